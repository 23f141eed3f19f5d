//! Finding an item's plan and interval in the catalog.

use chrono::NaiveDate;

use super::catalog::Catalog;
use crate::{
    engine::{Currency, Interval, Money, Plan, Quantity, Refusal, Tariff},
    sheet::{
        Charge, Item, Note,
        periods::{self, Length},
    },
};

pub(super) struct Found<'a> {
    pub plan: &'a Plan,
    pub currency: Currency,
    pub interval: Interval,
    /// The item names this very price, by its external id.
    pub is_named: bool,
}

/// What a row says besides its items.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub currency: Option<Currency>,
    /// The two ends of the item's period, unless that is a trial.
    pub period: Option<(NaiveDate, NaiveDate)>,
}

/// Nothing, for an item that names no plan and is like no one price.
pub(super) fn find<'a>(
    catalog: &'a Catalog,
    item: &Item,
    known: Known,
    notes: &mut Vec<Note>,
) -> Result<Option<Found<'a>>, Refusal> {
    let by_price = |id: Option<&str>| match id.map(|id| catalog.prices(id, known.currency)).unwrap_or_default()[..] {
        [] => Ok(None),
        [(plan, price)] => named(item, known, plan, price).map(Some),
        _ => Err(Refusal::invalid("/external_id", "several prices have this external id")),
    };
    let (plan_id, external_id) = (item.plan_id.as_deref(), item.external_id.as_deref());
    if let Some(found) = by_price(external_id)? {
        return Ok(Some(found));
    }
    // Stripe's older plans have ids that people chose, and that are likely to be ours too.
    let Some(plan) = [plan_id, external_id].into_iter().flatten().find_map(|key| catalog.plan(key)) else {
        return match (by_price(plan_id)?, external_id, plan_id) {
            (Some(found), ..) => Ok(Some(found)),
            (None, Some(id), _) => {
                let detail = format!("no price has the external id {id:?}; import the prices first");
                Err(Refusal::UnknownPlan { pointer: "/external_id".into(), detail })
            }
            (None, None, Some(key)) => Err(Refusal::unknown_plan("/plan_id", key)),
            (None, None, None) => Ok(by_amount(catalog, item, known, notes)),
        };
    };
    let currency = known.currency.ok_or_else(|| Refusal::invalid("/currency", "currency is required"))?;
    Ok(Some(Found { plan, currency, interval: interval(item, known, plan, currency, notes)?, is_named: false }))
}

/// Whether the row's period and count, as far as it gives them, are those of the price.
fn agrees(item: &Item, price: &Tariff) -> bool {
    let count = item.billing_period.map(|period| Length::of(price.interval).counted_in(period));
    count.is_none_or(|count| count.is_some_and(|count| item.billing_period_count.is_none_or(|own| own.max(1) == count)))
}

fn named<'a>(item: &Item, known: Known, plan: &'a Plan, price: &Tariff) -> Result<Found<'a>, Refusal> {
    if !agrees(item, price) {
        let detail = format!("the row's period is not that of its price, which is {}", price.interval);
        return Err(Refusal::invalid("/billing_period", detail));
    }
    let currency = known.currency.unwrap_or(price.currency());
    Ok(Found { plan, currency, interval: price.interval, is_named: currency == price.currency() })
}

fn costs_the_same(item: &Item, price: &Tariff) -> bool {
    let is = |amount, cost| Money::from_amount(amount, price.currency()) == Ok(cost);
    let all_seats = price.cost(item.quantity.unwrap_or(Quantity::ONE));
    match item.charge {
        Some(Charge::PerSeat(amount)) => is(amount, price.amount),
        Some(Charge::AllSeats(amount)) => is(amount, all_seats),
        Some(Charge::Either(amount)) => is(amount, price.amount) || is(amount, all_seats),
        Some(Charge::Tiered) | None => false,
    }
}

fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}

fn by_amount<'a>(catalog: &'a Catalog, item: &Item, known: Known, notes: &mut Vec<Note>) -> Option<Found<'a>> {
    let fits = |(_, price): &(&Plan, &Tariff)| {
        let spans = known.period.is_none_or(|(start, end)| Length::of(price.interval).spans(start, end));
        Some(price.currency()) == known.currency && agrees(item, price) && spans && costs_the_same(item, price)
    };
    let found = only(catalog.open_prices().filter(fits));
    notes.push(Note::on(
        "external_id",
        match found {
            Some((plan, _)) => format!(
                "the row names no price; it is put on {}, the one plan with its amount and period",
                plan.listing.id
            ),
            None => {
                "the row names no price and is like no one price, so it is skipped; Stripe's JSON has its items".into()
            }
        },
    ));
    found.map(|(plan, price)| Found { plan, currency: price.currency(), interval: price.interval, is_named: false })
}

/// As stated; failing that, as the period's two ends show it; failing that, as the plan's one fitting price has it.
fn interval(
    item: &Item,
    known: Known,
    plan: &Plan,
    currency: Currency,
    notes: &mut Vec<Note>,
) -> Result<Interval, Refusal> {
    let prices = || plan.prices.iter().filter(|price| price.currency() == currency);
    let stated =
        item.billing_period.map(|period| Interval::new(period, item.billing_period_count.unwrap_or(1))).transpose()?;
    let spanned = known.period.and_then(|(start, end)| periods::spanned(start, end, item.billing_period));
    let spanned = spanned.filter(|spanned| item.billing_period_count.is_none() && Some(*spanned) != stated);
    if let Some(spanned) = spanned {
        let same_length = || prices().map(|price| price.interval).filter(|own| Length::of(*own) == Length::of(spanned));
        let listed = same_length().find(|own| *own == spanned).or(same_length().next());
        if stated.is_some() || listed.is_none() {
            notes.push(Note::on(
                "current_period_end",
                format!("the current period is {spanned}, so that is taken as the interval"),
            ));
        }
        return Ok(listed.unwrap_or(spanned));
    }
    if let Some(stated) = stated {
        return Ok(stated);
    }
    let price = only(prices()).or_else(|| only(prices().filter(|price| costs_the_same(item, price))));
    let price = price.ok_or_else(|| {
        let detail = "neither the row's dates nor the catalog show its interval; add a billing_period column";
        Refusal::invalid("/billing_period", detail)
    })?;
    notes.push(Note::on(
        "billing_period",
        format!("the row does not show its interval; it is taken from the catalog as {}", price.interval),
    ));
    Ok(price.interval)
}
