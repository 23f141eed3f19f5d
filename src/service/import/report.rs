//! What an import has to say of its rows, in bounded memory.

use std::collections::BTreeMap;

use crate::{
    engine::{Money, Refusal},
    model::{Code, Fault},
    service::error::Error,
    sheet::{Entry, Note, Outcome, Outline, SheetError},
    wire::import::{ImportColumn, ImportGuess, ImportWarning, Reading},
};

pub(super) const ROWS_SHOWN: usize = 20;
const MAX_FAULTS_LISTED: usize = 10_000;
/// So that one warning on every row does not hide another on a few.
const MAX_WARNINGS_OF_A_COLUMN: u64 = 100;
const MAX_WARNINGS_LISTED: usize = 5000;

pub(super) struct Report {
    pub outline: Outline,
    pub skipped: u64,
    warnings: Vec<ImportWarning>,
    /// By column, the warnings that are listed, those that are not, and the line of the first of these.
    counts: BTreeMap<Option<String>, (u64, u64, u64)>,
    totals: BTreeMap<&'static str, Money>,
    faults: Vec<Fault>,
    bad_rows: u64,
}

impl Report {
    pub fn new(mut outline: Outline) -> Self {
        let notes = std::mem::take(&mut outline.notes).into_iter();
        let warnings = notes.map(|(line, Note { column, detail })| ImportWarning { line, column, detail }).collect();
        let (counts, totals) = (BTreeMap::new(), BTreeMap::new());
        Self { outline, skipped: 0, warnings, counts, totals, faults: Vec::new(), bad_rows: 0 }
    }

    pub fn is_sound(&self) -> bool {
        self.bad_rows == 0
    }

    /// Takes account of an entry, and gives its line and row if it has one.
    pub fn admit<T>(&mut self, Entry { line, outcome, notes }: Entry<T>) -> Option<(u64, T)> {
        self.warn(line, notes);
        match outcome {
            Outcome::Read(row) => return Some((line, row)),
            Outcome::Skipped => self.skipped += 1,
            Outcome::Refused(refusals) => self.refuse(line, &refusals),
        }
        None
    }

    pub fn warn(&mut self, line: u64, notes: impl IntoIterator<Item = Note>) {
        for Note { column, detail } in notes {
            let column = column.map(|column| self.outline.column_of(&column).to_owned());
            let (listed, unlisted, from) = self.counts.entry(column.clone()).or_default();
            if *listed == 0 || (*listed < MAX_WARNINGS_OF_A_COLUMN && self.warnings.len() < MAX_WARNINGS_LISTED) {
                *listed += 1;
                self.warnings.push(ImportWarning { line, column, detail });
            } else {
                (*from, *unlisted) = (if *unlisted == 0 { line } else { *from }, *unlisted + 1);
            }
        }
    }

    pub fn refuse(&mut self, line: u64, refusals: &[Refusal]) {
        self.bad_rows += 1;
        for refusal in refusals.iter().take(MAX_FAULTS_LISTED.saturating_sub(self.faults.len())) {
            let column = refusal.pointer().split('/').nth(1).map(|field| self.outline.column_of(field).to_owned());
            self.faults.push(Fault {
                pointer: refusal.pointer().into(),
                detail: refusal.to_string(),
                line: Some(line),
                column,
            });
        }
    }

    /// Says, once, what becomes of rows that give no date to go by.
    pub fn guess_start(&mut self, is_billed: bool) {
        if self.outline.guesses.iter().all(|guess| guess.subject != "start_date") {
            let bill = if is_billed { "counts as billed for its first period" } else { "is billed at once" };
            let advice = "give current_period_end if another system has been billing it";
            self.outline.guess(
                "start_date",
                "today",
                format!("a row with no start date starts today and {bill}; {advice}"),
            );
        }
    }

    pub fn add_monthly(&mut self, amount: Money) {
        *self.totals.entry(amount.currency().code()).or_insert(Money::zero(amount.currency())) += amount;
    }

    pub fn finish(mut self) -> Result<Reading, Error> {
        self.faults.sort_by_key(|fault| fault.line);
        if let Some(first) = self.faults.first() {
            let rows = if self.bad_rows == 1 { "1 row is".into() } else { format!("{} rows are", self.bad_rows) };
            let listed = if self.faults.len() == MAX_FAULTS_LISTED { " 10,000 faults are listed." } else { "" };
            let (line, cause) = (first.line.unwrap_or_default(), &first.detail);
            let detail = format!("{rows} at fault, so nothing was stored.{listed} Line {line}: {cause}");
            return Err(Error { faults: self.faults, ..Error::new(Code::InvalidRequest, detail) });
        }
        for (column, (_, unlisted, line)) in self.counts.into_iter().filter(|(_, (_, unlisted, _))| *unlisted > 0) {
            let detail = format!("{unlisted} more warnings about this column, from this line on, are not listed");
            self.warnings.push(ImportWarning { line, column, detail });
        }
        self.warnings.sort_by_key(|warning| warning.line);
        let Outline { layout, columns, guesses, .. } = self.outline;
        Ok(Reading {
            warnings: self.warnings,
            layout,
            guessed: guesses
                .into_iter()
                .map(|it| ImportGuess { subject: it.subject, value: it.value, detail: it.detail })
                .collect(),
            columns: columns.into_iter().map(|(header, field)| ImportColumn { header, field }).collect(),
            recurring_totals: self.totals.into_iter().map(|(code, total)| (code.into(), total)).collect(),
        })
    }
}

impl From<SheetError> for Error {
    fn from(error: SheetError) -> Self {
        let unreadable = |line: u64, faults: Vec<Fault>, more: &str| {
            let first = faults.first().map_or("", |fault| &fault.detail);
            let detail = format!("The file cannot be read, so nothing was stored. Line {line}: {first}{more}");
            Self { faults, ..Self::new(Code::InvalidRequest, detail) }
        };
        match error {
            SheetError::TooLarge(limit) => Self::new(Code::BodyTooLarge, limit),
            SheetError::Disk(error) => Self::new(Code::Unavailable, format!("the file could not be buffered: {error}")),
            SheetError::Unreadable(detail) => Self::invalid("", detail),
            SheetError::Line(line, detail) => unreadable(
                line,
                vec![Fault { pointer: String::new(), detail: detail.into(), line: Some(line), column: None }],
                "",
            ),
            SheetError::Header { line, seen, faults } => {
                let faults = faults.into_iter().map(|fault| Fault {
                    pointer: format!("/{:.60}", fault.name),
                    detail: fault.detail,
                    line: Some(line),
                    column: fault.is_column.then_some(fault.name),
                });
                let seen: Vec<_> =
                    seen.iter().take(100).map(|header| format!("{:?}", format!("{header:.60}"))).collect();
                unreadable(line, faults.collect(), &format!(". The headers seen are {}", seen.join(", ")))
            }
        }
    }
}
