//! One row's cells as a new subscription, with every bad cell named.

use std::{collections::BTreeMap, str::FromStr};

use csv::StringRecord;

use crate::{
    engine::{BillingCadence, BillingCycle, BillingPeriod, Currency, Metadata, ProrationUnit, Refusal, Zone},
    sheet::{
        Conventions,
        columns::{Column, Header, REQUIRED, same_word, trimmed},
        dates, numbers,
    },
    wire::signup::NewSubscription,
};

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

pub(super) fn read(
    header: &Header,
    row: &StringRecord,
    conventions: &Conventions,
) -> Result<NewSubscription, Vec<Refusal>> {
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
            discount: None,
            tax_inclusive: None,
        }),
        _ => Err(cells.faults),
    }
}
