//! The first pass over a table: how many rows it has, and what they show of each other.

use csv::StringRecord;

use crate::{
    engine::{Currency, Refusal},
    sheet::{
        cells::{
            Conventions, DecimalMark, Orders,
            dates::{self, Count},
            numbers,
            text::{is_one_of, trimmed},
            words,
        },
        columns::{Field, Header},
        files::{Result, Table},
        rows::{Entry, Note},
    },
};

const DATES: [Field; 10] = [
    Field::StartDate,
    Field::BillingAnchor,
    Field::TrialEnd,
    Field::CurrentPeriodStart,
    Field::CurrentPeriodEnd,
    Field::EndsAt,
    Field::CanceledAt,
    Field::DiscountEndsAt,
    Field::CreatedAt,
    Field::TermEnd,
];
const NUMBERS: [Field; 7] = [
    Field::UnitAmount,
    Field::Amount,
    Field::PeriodAmount,
    Field::CurrentPeriodPaid,
    Field::DiscountPercent,
    Field::DiscountAmount,
    Field::TaxPercent,
];
const TOTALS: [&str; 9] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

/// The one convention that a file's unambiguous values all follow.
enum Evidence<T> {
    None,
    For(T),
    Mixed,
}

impl<T: Copy + PartialEq> Evidence<T> {
    fn add(&mut self, shown: T) {
        *self = match self {
            Self::None => Self::For(shown),
            Self::For(seen) if *seen == shown => return,
            _ => Self::Mixed,
        };
    }

    fn settled(&self) -> Option<T> {
        if let Self::For(shown) = self { Some(*shown) } else { None }
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    /// Up to one more than the limit.
    pub rows: u64,
    pub conventions: Conventions,
    /// Some row has a start date.
    pub has_starts: bool,
    /// The first date that is written as one number.
    pub counted_date: Option<Count>,
    pub shared_abbreviation: Option<(&'static str, &'static str)>,
    /// The most cells that a row may have.
    width: usize,
    /// The line in the middle of which the file stops.
    cut_short: Option<u64>,
}

impl Survey {
    /// `stated` has what the caller said of the file.
    pub fn of(table: &Table, header: &Header, stated: Conventions, max_rows: u64) -> Result<Self> {
        let (mut survey, mut short_orders) = (Self::default(), Orders::default());
        let (mut order, mut mark, mut width) = (Evidence::None, Evidence::<DecimalMark>::None, Evidence::None);
        // The last row's line, if it is the only one with cells missing.
        let (mut short_rows, mut short_last) = (0, None);
        table.each_row(|line, cells| {
            if Self::is_filler(header, cells) {
                return true;
            }
            survey.rows += 1;
            if !is_total(header, cells) {
                let is_short = cells.len() < header.cells.len();
                short_rows += u64::from(is_short);
                short_last = (is_short && short_rows == 1 && survey.rows > 1).then_some(line);
                width.add(cells.len());
                survey.has_starts |= header.cell(cells, Field::StartDate).is_some();
                for date in DATES.iter().filter_map(|field| header.cell(cells, *field)) {
                    dates::order_shown(date).into_iter().for_each(|shown| order.add(shown));
                    dates::narrow(&mut short_orders, date);
                    survey.counted_date = survey.counted_date.or_else(|| dates::count_shown(date));
                    survey.shared_abbreviation =
                        survey.shared_abbreviation.or_else(|| dates::shared_abbreviation(date));
                }
                let amounts = NUMBERS.iter().filter_map(|field| header.cell(cells, *field));
                amounts.filter_map(numbers::mark_shown).for_each(|shown| mark.add(shown));
            }
            survey.rows <= max_rows
        })?;
        if short_last.is_some() && table.delimiter.is_some() && !table.had_final_line_end()? {
            survey.cut_short = short_last;
        }
        // Every row may end in a spare delimiter. Among commas, that cannot be told from an unquoted decimal comma.
        let is_commas = table.delimiter.is_none_or(|delimiter| delimiter == b',');
        survey.width = header.cells.len().max(width.settled().filter(|_| !is_commas).unwrap_or(0));
        survey.conventions = Conventions {
            shown_order: order.settled(),
            short_orders,
            shown_mark: mark.settled(),
            plain_csv: is_commas && matches!(mark, Evidence::None),
            semicolons: table.delimiter == Some(b';'),
            ..stated
        };
        Ok(survey)
    }

    /// An empty row, or the header again.
    pub fn is_filler(header: &Header, row: &StringRecord) -> bool {
        row.iter().all(|cell| trimmed(cell).is_empty()) || header.is_repeated_by(row)
    }

    /// What becomes of a row that is not to be read: a total, or one whose cells may be under the wrong columns.
    pub fn set_aside<T>(&self, table: &Table, header: &Header, line: u64, row: &StringRecord) -> Option<Entry<T>> {
        let is_unnamed = |(place, cell): (usize, &str)| {
            !trimmed(cell).is_empty() && header.cells.get(place).is_none_or(|name| trimmed(name).is_empty())
        };
        let detail = match table.delimiter {
            Some(delimiter) if holds_rows(header, row, delimiter.into()) => {
                "a value runs on into the rows below; is a quote left open?"
            }
            _ if is_total(header, row) => {
                return Some(Entry::skipped(line, Note::general("the row is a total, so it is skipped")));
            }
            _ if self.cut_short == Some(line) => "the file stops in the middle of this row; was it cut short?",
            Some(_) if row.len() > self.width || row.iter().enumerate().any(is_unnamed) => {
                "the row has a cell under no column; put quotes around a value that holds the delimiter"
            }
            None if row.iter().enumerate().any(is_unnamed) => "the row has a cell under no column; give it a header",
            _ => return None,
        };
        Some(Entry::refused(line, Refusal::invalid("", detail)))
    }
}

/// It opens with a word such as `Total`, and has nothing else where a plan or a period belongs.
fn is_total(header: &Header, row: &StringRecord) -> bool {
    let Some(label) = row.iter().map(trimmed).find(|cell| !cell.is_empty()) else { return false };
    let is_spare = |field| header.cell(row, field).is_none_or(|cell| cell == label);
    [Field::BillingPeriod, Field::PlanId, Field::ExternalId].into_iter().all(is_spare)
        && is_one_of(label, &TOTALS)
        && header
            .cell(row, Field::Currency)
            .is_none_or(|cell| cell == label || header.place(Field::BillingPeriod).is_some())
}

/// A later line of a cell is a row if it has a row's currency and period, or failing those columns, its width.
fn holds_rows(header: &Header, row: &StringRecord, delimiter: char) -> bool {
    let is_row = |line: &str| {
        let cells = || line.split(delimiter).map(trimmed);
        let has = |field, fits: fn(&str) -> bool| header.place(field).map(|_| cells().any(fits));
        let currency = has(Field::Currency, |cell| cell.parse::<Currency>().is_ok());
        match (currency, has(Field::BillingPeriod, |cell| words::period(cell).is_ok())) {
            (None, None) => cells().count() >= header.cells.len(),
            (currency, period) => cells().count() >= 3 && currency != Some(false) && period != Some(false),
        }
    };
    row.as_slice().contains('\n') && row.iter().any(|cell| cell.lines().skip(1).any(is_row))
}
