//! One row's cells as a new subscription, with every bad cell named.

use std::{collections::BTreeMap, str::FromStr};

use csv::StringRecord;

use super::{
    DateOrder, DecimalMark,
    columns::{Column, DELIMITERS, Header, REQUIRED, same_word, trimmed},
    dates, numbers,
};
use crate::{
    engine::{BillingCadence, BillingCycle, BillingPeriod, Currency, Metadata, ProrationUnit, Refusal, Zone},
    service::NewSubscription,
};

/// How this file writes its values, as far as that is stated or shown.
pub(super) struct Conventions {
    pub stated_order: Option<DateOrder>,
    pub shown_order: Option<DateOrder>,
    pub stated_mark: Option<DecimalMark>,
    pub shown_mark: Option<DecimalMark>,
    /// Comma-separated, with nothing to suggest a decimal comma.
    pub plain_csv: bool,
    /// The most cells that a row may have.
    pub width: usize,
    /// The line in the middle of which the file stops.
    pub cut_short: Option<u64>,
}

struct Cells<'a> {
    header: &'a Header,
    row: &'a StringRecord,
    faults: Vec<Refusal>,
}

impl Cells<'_> {
    fn read<T>(&mut self, column: Column, parse: impl FnOnce(&str) -> Result<T, Refusal>) -> Option<T> {
        let parsed = match self.header.cell(self.row, column) {
            None if REQUIRED.contains(&column) => Err(Refusal::invalid("", format!("{column} is required"))),
            None => return None,
            Some(cell) => parse(cell),
        };
        parsed.map_err(|refusal| self.faults.push(refusal.under(&format!("/{column}")))).ok()
    }

    /// `Half yearly` is `HALF_YEARLY`.
    fn keyword<T: Copy + FromStr<Err = Refusal>>(
        &mut self,
        column: Column,
        all: &[T],
        spell: fn(T) -> &'static str,
    ) -> Option<T> {
        self.read(column, |cell| {
            all.iter().copied().find(|value| same_word(spell(*value), cell)).map_or_else(|| cell.parse(), Ok)
        })
    }

    fn metadata(&mut self) -> Option<Metadata> {
        let mut entries: BTreeMap<String, String> = self.read(Column::Metadata, json).unwrap_or_default();
        for (key, place) in &self.header.metadata {
            let value = self.row.get(*place).map(trimmed).filter(|value| !value.is_empty());
            entries.extend(value.map(|value| (key.clone(), value.to_owned())));
        }
        entries.try_into().map_err(|refusal: Refusal| self.faults.push(refusal.under("/metadata"))).ok()
    }
}

fn json<T: serde::de::DeserializeOwned>(cell: &str) -> Result<T, Refusal> {
    serde_json::from_str(cell)
        .map_err(|error| Refusal::invalid("", format!("the cell's JSON does not fit: {error:.300}")))
}

/// The ways in which cells end up under the wrong column, or rows inside a cell.
fn check_shape(header: &Header, line: u64, row: &StringRecord, conventions: &Conventions) -> Result<(), &'static str> {
    // Every row has a billing period, so a later line of a cell that has one among its delimiters is a row.
    let is_period = |word: &str| BillingPeriod::ALL.iter().any(|period| same_word(period.as_str(), word));
    let is_row = |line: &str| line.contains(DELIMITERS) && line.split(DELIMITERS).any(is_period);
    if row.as_slice().contains('\n') && row.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
        return Err("a value runs on into the rows below; is a quote left open?");
    }
    if conventions.cut_short == Some(line) {
        return Err("the file stops in the middle of this row; was it cut short?");
    }
    let unnamed = |(place, cell): (usize, &str)| {
        !trimmed(cell).is_empty() && header.cells.get(place).is_none_or(|name| trimmed(name).is_empty())
    };
    if row.len() > conventions.width || row.iter().enumerate().any(unnamed) {
        return Err("the row has a cell under no column; put quotes around a value that holds the delimiter");
    }
    Ok(())
}

pub(super) fn read(
    header: &Header,
    line: u64,
    row: &StringRecord,
    conventions: &Conventions,
) -> Result<NewSubscription, Vec<Refusal>> {
    check_shape(header, line, row, conventions).map_err(|detail| vec![Refusal::invalid("", detail)])?;
    let mut cells = Cells { header, row, faults: Vec::new() };
    let currency: Option<Currency> = cells.read(Column::Currency, str::parse);
    let timezone: Option<Zone> =
        cells.read(Column::Timezone, |cell| cell.replace(" / ", "/").replace(' ', "_").parse());
    let date = |cell: &str| dates::read(cell, timezone.unwrap_or(Zone::UTC), conventions);
    let amount = |cell: &str| numbers::amount(cell, currency, conventions);
    let whole = |cell: &str| numbers::whole(cell, conventions);

    let plan_id = cells.read(Column::PlanId, str::parse);
    let billing_period = cells.keyword(Column::BillingPeriod, BillingPeriod::ALL, BillingPeriod::as_str);
    let id = cells.read(Column::Id, str::parse);
    let customer_id = cells.read(Column::CustomerId, str::parse);
    let billing_period_count = cells.read(Column::BillingPeriodCount, whole);
    let billing_cycle = cells.keyword(Column::BillingCycle, BillingCycle::ALL, BillingCycle::as_str);
    let billing_cadence = cells.keyword(Column::BillingCadence, BillingCadence::ALL, BillingCadence::as_str);
    let proration_unit = cells.keyword(Column::ProrationUnit, ProrationUnit::ALL, ProrationUnit::as_str);
    let [start_date, billing_anchor, trial_end] =
        [Column::StartDate, Column::BillingAnchor, Column::TrialEnd].map(|column| cells.read(column, date));
    let quantity = cells.read(Column::Quantity, |cell| whole(cell)?.try_into());
    let [unit_amount, current_period_paid] =
        [Column::UnitAmount, Column::CurrentPeriodPaid].map(|column| cells.read(column, amount));
    let [discount_percent, tax_percent] =
        [Column::DiscountPercent, Column::TaxPercent].map(|column| cells.read(column, numbers::percent));
    let subscription_rate_plan_number = cells.read(Column::RatePlanNumber, str::parse);
    let add_ons = cells.read(Column::AddOns, json);
    let metadata = cells.metadata();

    match (plan_id, currency, billing_period) {
        (Some(plan_id), Some(currency), Some(billing_period)) if cells.faults.is_empty() => Ok(NewSubscription {
            id,
            customer_id,
            plan_id,
            currency,
            billing_period,
            billing_period_count,
            billing_cycle,
            billing_cadence,
            start_date,
            billing_anchor,
            trial_end,
            timezone,
            proration_unit,
            quantity,
            unit_amount,
            current_period_paid,
            discount_percent,
            tax_percent,
            subscription_rate_plan_number,
            add_ons,
            metadata,
        }),
        _ => Err(cells.faults),
    }
}
