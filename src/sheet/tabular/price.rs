//! A table's row as a price.

use super::cells::Cells;
use crate::{
    engine::{BillingTiming, Currency, Interval, Refusal},
    sheet::{
        cells::{
            numbers,
            text::{json, same_word},
            words,
        },
        columns::Field,
        rows::{Cost, Entry, PriceRow, TierRow},
    },
};

pub(crate) fn read(mut cells: Cells) -> Entry<PriceRow> {
    let is = |field, word| cells.text(field).is_some_and(|cell| same_word(cell, word));
    let is_inclusive = is(Field::TaxBehavior, "inclusive");
    if is(Field::UsageType, "metered") {
        return cells.skip(Field::UsageType, PriceRow::METERED);
    }
    if cells.header.layout.is_vendors() && cells.text(Field::BillingPeriod).is_none() {
        return cells.skip(Field::BillingPeriod, PriceRow::ONE_TIME);
    }
    if is(Field::BillingScheme, "tiered") && cells.text(Field::Tiers).is_none() {
        return cells.skip(Field::BillingScheme, PriceRow::NO_TIERS);
    }
    if is_inclusive {
        cells.note("tax_behavior", PriceRow::INCLUSIVE);
    }
    [Field::PlanId, Field::Currency, Field::BillingPeriod].into_iter().for_each(|field| cells.require(field));

    let (plan_id, currency) = (cells.reference(Field::PlanId), cells.read(Field::Currency, str::parse));
    let (period, count) = cells.interval();
    let interval = period.map(|period| Interval::new(period, count.unwrap_or(1)));
    let interval = interval.and_then(|it| {
        it.map_err(|refusal| cells.fault(Field::BillingPeriodCount, Refusal::invalid("", refusal.to_string()))).ok()
    });
    let cost = cost(&mut cells, currency);
    let grade = cells.read(Field::Grade, |cell| cell.parse().map_err(|_| Refusal::unreadable(cell, "a whole number")));
    let [name, number, catalog_group, external_id] =
        [Field::Name, Field::Number, Field::CatalogGroup, Field::ExternalId].map(|field| cells.reference(field));
    let self_serve = cells.read(Field::SelfServe, words::flag);
    let timing = cells.keyword(Field::BillingTiming, BillingTiming::ALL, BillingTiming::as_str);
    let created = cells.hint_of_date(Field::CreatedAt);
    let row = || {
        Some(PriceRow {
            plan_id: plan_id?,
            name,
            number,
            catalog_group,
            grade,
            self_serve,
            external_id,
            currency: currency?,
            interval: interval?,
            cost: cost?,
            timing,
            is_retired: false,
            created,
        })
    };
    cells.finish(row())
}

fn cost(cells: &mut Cells, currency: Option<Currency>) -> Option<Cost> {
    if cells.text(Field::Tiers).is_none() {
        cells.require(Field::Amount);
        return cells.amount(Field::Amount, currency).map(Cost::PerSeat);
    }
    if cells.text(Field::Amount).is_some() {
        cells.fault(Field::Amount, Refusal::invalid("", "give an amount or tiers, not both"));
    }
    cells.require(Field::TiersMode);
    let digits = currency.filter(|_| cells.survey.conventions.minor_units).map_or(0, Currency::digits);
    let tiers = cells.read(Field::Tiers, |cell| {
        let shifted = |amount: Option<_>| amount.map(|amount| numbers::shifted(amount, digits)).transpose();
        let tier = |tier: TierRow| {
            Ok(TierRow { unit_amount: shifted(tier.unit_amount)?, flat_amount: shifted(tier.flat_amount)?, ..tier })
        };
        json::<Vec<TierRow>>(cell)?.into_iter().map(tier).collect()
    })?;
    cells.read(Field::TiersMode, |mode| Cost::tiered(mode, tiers))
}
