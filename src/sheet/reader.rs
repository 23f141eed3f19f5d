//! Opening a file of any format, and handing over its rows.

use std::{
    fs::File,
    io::{Read, Seek},
};

use super::{
    cells::{Conventions, DateOrder, DecimalMark, Units, text::trimmed},
    columns::{Header, Layout, Mapping, Subject},
    encoding::Encoding,
    files::{
        MAX_BYTES, Result, SheetError, Table, decode,
        json::{self, Object},
        workbook,
    },
    outline::Outline,
    rows::{Entry, Note, PriceRow, SubscriptionRow},
    stripe,
    tabular::{self, Cells, Survey},
};

/// What the caller says of a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub encoding: Option<Encoding>,
    pub amounts: Option<Units>,
    pub map: Vec<Mapping>,
}

pub(crate) struct Sheet {
    source: Source,
    pub outline: Outline,
}

enum Source {
    Table(Box<(Table, Header, Survey)>),
    Stripe(File),
}

fn max_rows(subject: Subject) -> (u64, SheetError) {
    match subject {
        Subject::Subscriptions => (1_000_000, SheetError::OVER_THE_LIMITS),
        // A catalog is held whole while it is compared with the stored one.
        Subject::Prices => (10_000, SheetError::TooLarge("an import takes up to 10,000 prices; split the file")),
    }
}

fn wrong_import(holds: Subject) -> SheetError {
    SheetError::Unreadable(match holds {
        Subject::Prices => "the file holds prices: send it to POST /plans/import, or import it with --plans".into(),
        Subject::Subscriptions => {
            "the file holds subscriptions: send it to POST /subscriptions/import, or import it without --plans".into()
        }
    })
}

impl Sheet {
    /// Reads the whole file once, so that the limits are enforced before any row is stored.
    pub fn open(mut file: File, subject: Subject, hints: &Hints) -> Result<Self> {
        if file.metadata()?.len() > MAX_BYTES {
            return Err(SheetError::OVER_THE_LIMITS);
        }
        let mut head = Vec::new();
        file.rewind()?;
        (&file).take(4096).read_to_end(&mut head)?;
        if head.starts_with(b"\xD0\xCF\x11\xE0") {
            let detail = "this workbook is an old .xls or has a password; save it as .xlsx without one, or as CSV";
            return Err(SheetError::Unreadable(detail.into()));
        }
        let fit = |cells: &_| Header::fit(cells, subject, &hints.map);
        let comma = hints.decimal_mark == Some(DecimalMark::Comma);
        if head.starts_with(b"PK\x03\x04") {
            let (transcript, name) = workbook::transcribe(&file, comma)?;
            let mut sheet = Self::of_table(Table::transcribed(transcript, fit)?, subject, hints)?;
            name.into_iter()
                .for_each(|name| sheet.outline.guess("sheet", name, "only the workbook's first sheet is read"));
            return Ok(sheet);
        }
        let (text, guessed) = decode::to_utf8(&file, &head, hints.encoding.map(|stated| stated.0))?;
        let mut sheet = if !json::is_json(&text)? {
            Self::of_table(Table::delimited(text, fit)?, subject, hints)?
        } else if is_stripes(&text)? {
            Self::of_stripe(text, subject, hints)?
        } else {
            Self::of_table(Table::transcribed(json::transcribe(&text, comma)?, fit)?, subject, hints)?
        };
        guessed.into_iter().for_each(|guessed| sheet.outline.add_encoding(guessed));
        Ok(sheet)
    }

    fn of_table(table: Table, subject: Subject, hints: &Hints) -> Result<Self> {
        let (header, faults) = Header::new(&table.header, subject, &hints.map);
        if let Some(holds) = header.layout.subject().filter(|holds| *holds != subject) {
            return Err(wrong_import(holds));
        }
        if !faults.is_empty() {
            let seen = table.header.iter().map(trimmed).filter(|cell| !cell.is_empty()).map(String::from).collect();
            return Err(SheetError::Header { line: table.header_line.max(1), seen, faults });
        }
        let stated = Conventions {
            stated_order: hints.date_order,
            stated_mark: hints.decimal_mark,
            minor_units: hints.amounts == Some(Units::Minor),
            ..Conventions::default()
        };
        let (most, too_many) = max_rows(subject);
        let survey = Survey::of(&table, &header, stated, most)?;
        if survey.rows > most {
            return Err(too_many);
        }
        let mut outline = Outline::new(header.layout, survey.rows);
        outline.add_header(&header, table.header_line.max(1), table.header_line > 1);
        outline.add_survey(&survey);
        Ok(Self { source: Source::Table(Box::new((table, header, survey))), outline })
    }

    fn of_stripe(text: File, subject: Subject, hints: &Hints) -> Result<Self> {
        if !hints.map.is_empty() {
            return Err(SheetError::Unreadable("Stripe's JSON has no columns for the map option to name".into()));
        }
        let ((most, too_many), mut rows, mut stranger) = (max_rows(subject), 0, None);
        let has_more = json::each_object(&text, |number, object| {
            rows = number;
            stranger = match (object.kind(), subject) {
                (Some("subscription"), Subject::Subscriptions) | (Some("price" | "plan"), Subject::Prices) => None,
                (Some("subscription"), _) => Some(wrong_import(Subject::Subscriptions)),
                (Some("price" | "plan"), _) => Some(wrong_import(Subject::Prices)),
                _ => Some(SheetError::Line(number, "the object is neither a Stripe subscription nor a price")),
            };
            stranger.is_none() && rows <= most
        })?;
        if let Some(error) = stranger.or((rows > most).then_some(too_many)) {
            return Err(error);
        }
        let mut outline = Outline::new(Layout::StripeApi, rows);
        if has_more {
            outline
                .notes
                .push((rows, Note::on("has_more", "Stripe has more pages than the file holds; import those too")));
        }
        Ok(Self { source: Source::Stripe(text), outline })
    }

    /// Hands over each subscription with its size in the file, for as long as `take` returns true.
    pub fn subscriptions(self, mut take: impl FnMut(Entry<SubscriptionRow>, usize) -> bool) -> Result<()> {
        if self.outline.layout != Layout::StripeSubscriptions {
            return self.each(tabular::subscription, stripe::subscription, take);
        }
        let mut held: Option<(Entry<SubscriptionRow>, usize)> = None;
        self.each(tabular::subscription, stripe::subscription, |entry, size| {
            let next = match &mut held {
                Some((above, _)) => tabular::join_items(above, entry),
                None => Some(entry),
            };
            next.and_then(|next| held.replace((next, size))).is_none_or(|(whole, size)| take(whole, size))
        })?;
        held.map(|(last, size)| take(last, size));
        Ok(())
    }

    pub fn prices(self) -> Result<Vec<Entry<PriceRow>>> {
        let mut entries = Vec::new();
        self.each(tabular::price, stripe::price, |entry, _| {
            entries.push(entry);
            true
        })?;
        Ok(entries)
    }

    fn each<T>(
        self,
        from_cells: fn(Cells) -> Entry<T>,
        from_object: fn(u64, &Object) -> Entry<T>,
        mut take: impl FnMut(Entry<T>, usize) -> bool,
    ) -> Result<()> {
        let (table, header, survey) = match self.source {
            Source::Table(parts) => *parts,
            Source::Stripe(text) => {
                return json::each_object(&text, |line, object| take(from_object(line, &object), object.size()))
                    .map(drop);
            }
        };
        table.each_row(|line, row| {
            let read = || from_cells(Cells::new(&header, &survey, line, row, table.delimiter.is_some()));
            Survey::is_filler(&header, row)
                || take(survey.set_aside(&table, &header, line, row).unwrap_or_else(read), row.as_slice().len())
        })
    }
}

/// Stripe's objects say what they are. An empty list may as well be Stripe's.
fn is_stripes(text: &File) -> Result<bool> {
    let mut is_stripes = true;
    json::each_object(text, |_, object| {
        is_stripes = object.kind().is_some();
        false
    })?;
    Ok(is_stripes)
}
