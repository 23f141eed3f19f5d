//! One row's cells, read so that every bad one is named.

use std::str::FromStr;

use csv::StringRecord;

use super::survey::Survey;
use crate::{
    engine::{Amount, BillingPeriod, Currency, Moment, Percent, Refusal, Zone},
    sheet::{
        cells::{
            dates, numbers,
            text::{has_exponent, quoted, reference, trimmed},
            words,
        },
        columns::{Column, Field, Header, Layout, Role, Subject},
        rows::{Entry, Note, Outcome},
    },
};

pub(crate) struct Cells<'a> {
    pub(super) header: &'a Header,
    pub(super) row: &'a StringRecord,
    pub(super) survey: &'a Survey,
    line: u64,
    faults: Vec<Refusal>,
    notes: Vec<Note>,
}

impl<'a> Cells<'a> {
    /// In CSV, a row with cells missing may have lost them; elsewhere its last cells are just empty.
    pub fn new(header: &'a Header, survey: &'a Survey, line: u64, row: &'a StringRecord, is_csv: bool) -> Self {
        let is_lost = |column: &&Column| column.place >= row.len() && column.role != Role::Dropped;
        let lost = header.columns.iter().find(is_lost).filter(|_| is_csv).map(|column| {
            Note::on(&column.header, "the row stops before this column, so its remaining values are the defaults")
        });
        Self { header, row, survey, line, faults: Vec::new(), notes: lost.into_iter().collect() }
    }

    pub(super) fn text(&self, field: Field) -> Option<&'a str> {
        self.header.cell(self.row, field)
    }

    pub(super) fn fault(&mut self, field: Field, refusal: Refusal) {
        self.faults.push(refusal.under(&format!("/{field}")));
    }

    pub(super) fn note(&mut self, column: &str, detail: impl Into<String>) {
        self.notes.push(Note::on(column, detail));
    }

    pub(super) fn require(&mut self, field: Field) {
        if self.text(field).is_none() {
            self.fault(field, Refusal::invalid("", format!("{field} is required")));
        }
    }

    pub(super) fn read<T>(&mut self, field: Field, parse: impl FnOnce(&str) -> Result<T, Refusal>) -> Option<T> {
        parse(self.text(field)?).map_err(|refusal| self.fault(field, refusal)).ok()
    }

    /// A vendor fills in every price and quantity that it knows, so there a blank is no choice of the default.
    fn number<T>(&mut self, field: Field, parse: impl FnOnce(&str) -> Result<T, Refusal>) -> Option<T> {
        let is_expected = matches!(field, Field::Quantity | Field::UnitAmount | Field::Amount)
            && self.header.layout.subject() == Some(Subject::Subscriptions)
            && self.header.place(field).is_some();
        match self.text(field) {
            None if is_expected => {
                let default = if field == Field::Quantity { "one seat" } else { "the catalog's price" };
                self.note(field.as_str(), format!("the cell is blank, so the row takes {default}"));
            }
            Some(cell) if has_exponent(cell) => {
                self.note(field.as_str(), format!("{} is in a form that may have lost digits", quoted(cell)));
            }
            _ => {}
        }
        self.read(field, parse)
    }

    pub(super) fn reference<T: FromStr<Err = Refusal>>(&mut self, field: Field) -> Option<T> {
        self.read(field, reference)
    }

    pub(super) fn keyword<T: Copy + FromStr<Err = Refusal>>(
        &mut self,
        field: Field,
        all: &[T],
        spell: fn(T) -> &'static str,
    ) -> Option<T> {
        self.read(field, |cell| words::keyword(cell, all, spell))
    }

    pub(super) fn whole(&mut self, field: Field) -> Option<i64> {
        let conventions = &self.survey.conventions;
        self.number(field, |cell| numbers::whole(cell, conventions))
    }

    /// The period and its count, which `6 months` gives in one cell.
    pub(super) fn interval(&mut self) -> (Option<BillingPeriod>, Option<i64>) {
        let (period, within) = self.read(Field::BillingPeriod, words::period).unzip();
        match (within.flatten(), self.whole(Field::BillingPeriodCount)) {
            (Some(within), Some(count)) if within != count => {
                self.fault(
                    Field::BillingPeriodCount,
                    Refusal::invalid("", format!("the period says {within}, not {count}")),
                );
                (period, None)
            }
            (within, count) => (period, within.or(count)),
        }
    }

    /// A row whose currency is missing or bad is at fault for that, so its amounts are passed over.
    pub(super) fn amount(&mut self, field: Field, currency: Option<Currency>) -> Option<Amount> {
        let conventions = &self.survey.conventions;
        currency.and_then(|currency| self.number(field, |cell| numbers::amount(cell, currency, conventions)))
    }

    /// A spreadsheet holds 15% as 0.15.
    pub(super) fn percent(&mut self, field: Field) -> Option<Percent> {
        let (percent, cell) = (self.read(field, numbers::percent)?, self.text(field)?);
        let value = percent.to_decimal();
        if !value.is_zero() && value.trunc().is_zero() && !cell.ends_with('%') && !self.header.layout.is_vendors() {
            let meant = (value * rust_decimal::Decimal::ONE_HUNDRED).normalize();
            self.note(field.as_str(), format!("{cell} is read as {value}%; for {meant}%, write {meant}"));
        }
        Some(percent)
    }

    pub(super) fn date(&mut self, field: Field, zone: Option<Zone>) -> Option<Moment> {
        // WooCommerce writes 0 for no date.
        self.text(field).filter(|cell| self.header.layout != Layout::WooCommerce || !matches!(*cell, "0" | "0.0"))?;
        let header = self.header.cells.get(self.header.place(field)?)?;
        let is_utc = self.header.layout.is_vendors() || header.contains("(UTC)");
        let (zone, conventions) = (zone.filter(|_| !is_utc).unwrap_or(Zone::UTC), &self.survey.conventions);
        self.read(field, |cell| dates::read(cell, zone, conventions))
    }

    /// A date that the row can do without.
    pub(super) fn hint_of_date(&self, field: Field) -> Option<Moment> {
        dates::read(self.text(field)?, Zone::UTC, &self.survey.conventions).ok()
    }

    pub(super) fn skip<T>(self, field: Field, why: impl Into<String>) -> Entry<T> {
        Entry::skipped(self.line, Note::on(field.as_str(), why))
    }

    /// `value` may be missing only if a fault says why.
    pub(super) fn finish<T>(mut self, value: Option<T>) -> Entry<T> {
        for column in self.header.columns.iter().filter(|column| column.role == Role::Uncarried) {
            let cell = self.row.get(column.place).map(trimmed).unwrap_or_default();
            if !cell.chars().all(|letter| "0.,".contains(letter)) && words::flag(cell) != Ok(false) {
                self.note(&column.header, format!("{} changes what is owed, and is not carried over", quoted(cell)));
            }
        }
        let outcome = value.filter(|_| self.faults.is_empty()).map_or(Outcome::Refused(self.faults), Outcome::Read);
        Entry { line: self.line, outcome, notes: self.notes }
    }
}
