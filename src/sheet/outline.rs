//! What was made of a file as a whole.

use super::{
    cells::{
        DateOrder, DecimalMark,
        dates::Count,
        text::{quoted, same_word},
    },
    columns::{Column, Header, Layout},
    files::GuessedEncoding,
    rows::Note,
    tabular::Survey,
};

/// Something that the file did not state, and how it was settled.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub subject: &'static str,
    pub value: String,
    pub detail: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub layout: Layout,
    pub rows: u64,
    /// Each header, and the field that it gives unless it is dropped.
    pub columns: Vec<(String, Option<String>)>,
    pub guesses: Vec<Guess>,
    /// By line.
    pub notes: Vec<(u64, Note)>,
    pub encoding: Option<GuessedEncoding>,
}

impl Outline {
    pub(super) fn new(layout: Layout, rows: u64) -> Self {
        Self { layout, rows, columns: Vec::new(), guesses: Vec::new(), notes: Vec::new(), encoding: None }
    }

    /// What to call a field's column: its header, unless that is only another spelling of the field's name.
    pub fn column_of<'a>(&'a self, field: &'a str) -> &'a str {
        let giving = |field| self.columns.iter().find(|(_, given)| given.as_deref() == Some(field));
        let stand_in = match field {
            "ends_at" => "canceled_at",
            "start_date" => "created_at",
            "plan_id" | "period_amount" => "items",
            other => other,
        };
        let column = giving(field).or_else(|| giving(stand_in));
        let is_other = |header: &&String| self.layout.is_vendors() || !same_word(header, field);
        column.map(|(header, _)| header).filter(is_other).map_or(field, |header| header)
    }

    pub fn guess(&mut self, subject: &'static str, value: impl ToString, detail: impl Into<String>) {
        self.guesses.push(Guess { subject, value: value.to_string(), detail: detail.into() });
    }

    pub(super) fn add_encoding(&mut self, guessed: GuessedEncoding) {
        let (encoding, (line, sample)) = (guessed.encoding.name(), &guessed.sample);
        let detail = format!(
            "the file is read as {encoding}, which gives {}; if that is wrong, set the encoding option",
            quoted(sample)
        );
        self.notes.push((*line, Note::general(&detail)));
        self.guess("encoding", encoding, detail);
        self.encoding = Some(guessed);
    }

    /// `is_titled` says that something stands above the header.
    pub(super) fn add_header(&mut self, header: &Header, line: u64, is_titled: bool) {
        if is_titled {
            self.guess("header", line, format!("the header is on line {line}, and what is above it is passed over"));
        }
        for column @ Column { header, role, .. } in &header.columns {
            self.columns.push((header.clone(), role.name()));
            if column.is_unknown() {
                let advice = "to keep it, give it a field or metadata.NAME with the map option";
                self.notes
                    .push((line, Note::on(header, format!("the column {} is dropped; {advice}", quoted(header)))));
            } else if let Some(field) = role.name().filter(|_| column.is_synonym()) {
                self.guess("column", &field, format!("the column {} is read as {field}", quoted(header)));
            }
        }
    }

    pub(super) fn add_survey(&mut self, survey: &Survey) {
        let conventions = survey.conventions;
        let short: Vec<DateOrder> = conventions.short_orders.left().collect();
        let shown = conventions.shown_order.or(short.first().copied().filter(|_| short.len() == 1));
        if let Some(order) = shown.filter(|_| conventions.stated_order.is_none()) {
            self.guess("date_order", order, "some of the file's dates can be read in no other order");
        }
        if conventions.stated_mark.is_none() && conventions.shown_mark == Some(DecimalMark::Comma) {
            self.guess("decimal_mark", DecimalMark::Comma, "some of the file's numbers can be read with no other mark");
        }
        if let Some(count) = survey.counted_date {
            let (value, unit) = match count {
                Count::UnixSeconds => ("unix_seconds", "seconds since 1970"),
                Count::UnixMilliseconds => ("unix_milliseconds", "milliseconds since 1970"),
                Count::SpreadsheetDays => ("spreadsheet_days", "a spreadsheet's days since 1899-12-30"),
            };
            self.guess("dates", value, format!("a date that is one number is read as {unit}"));
        }
        if let Some((name, offset)) = survey.shared_abbreviation {
            self.guess("timezone", offset, format!("{name} is read as UTC{offset}, though other countries use it too"));
        }
    }
}
