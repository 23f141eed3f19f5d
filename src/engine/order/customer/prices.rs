//! Prices above the catalog's. Any move takes the catalog's price, so a move must not be a way out of a higher one.

use super::refuse;
use crate::engine::{
    catalog::{
        classify::ChangeType,
        plan::{self, Plan},
        price::Tariff,
    },
    order::draft::Context,
    state::{
        rate_plan::RatePlan,
        subscription::{OwnPrice, Subscription},
    },
    values::{counters::Version, money::Money, quantity::Quantity, refusal::Refusal},
};

pub(super) fn listed<'a>(context: Context<'a>, id: &str) -> Option<&'a Plan> {
    plan::find(context.catalog, id).filter(|plan| plan.self_serve)
}

/// What the catalog asks for these seats at the interval of `price`, if a customer may choose that.
fn catalog_cost(context: Context, plan: &str, price: &Tariff, seats: Quantity) -> Option<Money> {
    let plan = listed(context, plan).filter(|plan| !plan.archived)?;
    Some(plan.price(context.contract.currency, price.interval, None).ok()?.cost(seats))
}

pub(super) fn is_on_offer(context: Context, held: &RatePlan) -> bool {
    let cost = catalog_cost(context, &held.plan.id, &held.terms.price, held.terms.quantity);
    cost.is_some_and(|cost| !cost.exceeds(held.terms.period_amount(None)))
}

fn is_above_catalog(context: Context, plan: &str, price: &Tariff, seats: Quantity) -> bool {
    catalog_cost(context, plan, price, seats).is_some_and(|cost| price.cost(seats).exceeds(cost))
}

fn is_for(own: &OwnPrice, held: &RatePlan) -> bool {
    (&own.plan, own.price.interval) == (&held.plan.id, held.terms.price.interval)
}

/// Those that the timelines have, and those that were left behind and are not held again.
fn higher_prices(context: Context, granted: [&Subscription; 2]) -> Vec<OwnPrice> {
    let mut prices = granted[0].prices_left.clone();
    prices.retain(|own| !granted[0].state.rate_plans.iter().any(|held| is_for(own, held)));
    for held in granted.into_iter().flat_map(Subscription::states).flat_map(|state| &state.rate_plans) {
        let (price, seats) = (&held.terms.price, held.terms.quantity);
        let is_known = |own: &OwnPrice| is_for(own, held) && !price.cost(seats).exceeds(own.price.cost(seats));
        if is_above_catalog(context, &held.plan.id, price, seats) && !prices.iter().any(is_known) {
            prices.retain(|own| !is_for(own, held));
            prices.push(OwnPrice { plan: held.plan.id.clone(), price: price.clone() });
        }
    }
    prices
}

/// At every instant, each rate plan has the price that it was to have then, or costs no less a year than any higher
/// price for its plan.
pub(super) fn check(context: Context, granted: [&Subscription; 2], is: &Subscription) -> Result<(), Refusal> {
    let higher = higher_prices(context, granted);
    let turns = granted.into_iter().chain([is]).flat_map(|it| &it.waiting).map(|waiting| waiting.at());
    for at in turns.chain([context.now]).filter(|_| !higher.is_empty()) {
        let state = is.settled(at).state;
        for held in state.rate_plans.iter().filter(|_| state.ended_at.is_none()) {
            let (price, seats) = (&held.terms.price, held.terms.quantity);
            let is_granted = granted
                .iter()
                .map(|it| it.settled(at).state)
                // What lies behind an ending was never checked.
                .filter_map(|state| state.held(held.key).filter(|_| state.ended_at.is_none()))
                .any(|old| (&old.plan.id, &old.terms.price) == (&held.plan.id, price));
            let is_escaped = |own: &OwnPrice| {
                let direction = own.price.rate(seats).direction_to(price.rate(seats));
                own.plan == held.plan.id
                    && direction == ChangeType::Downgrade
                    && is_above_catalog(context, &own.plan, &own.price, seats)
            };
            if !is_granted && higher.iter().any(is_escaped) {
                return refuse("", "this would leave a price that staff have set above the catalog's");
            }
        }
    }
    Ok(())
}

/// Keeps the higher prices that a customer leaves behind, or is going to.
pub fn remember_prices(context: Context, was: &Subscription, is: &mut Subscription) {
    let is_asking = context.asker.is_customer();
    if is_asking || is.waiting.iter().any(|waiting| waiting.order.author.is_customer()) {
        let granted = if is_asking { was } else { &*is };
        let mut prices = higher_prices(context, [granted, &granted.without_own_changes(context, Version::NONE)]);
        let kept = || is.final_state().rate_plans.iter().filter(|held| !held.terms.is_one_time());
        prices.retain(|own| !kept().any(|held| is_for(own, held)));
        is.prices_left = prices;
    }
}

/// The plans that a customer has left, at the prices that it comes back to.
pub fn with_remembered_prices(context: Context, current: &Subscription) -> Vec<Plan> {
    let mut plans: Vec<Plan> = Vec::new();
    let seats = current.state.base().terms.quantity;
    let is_due = |own: &&OwnPrice| {
        context.asker.is_customer()
            && !current.state.rate_plans.iter().any(|held| is_for(own, held))
            && is_above_catalog(context, &own.plan, &own.price, seats)
    };
    for own in current.prices_left.iter().filter(is_due) {
        let earlier = plans.iter().position(|plan| plan.listing.id == own.plan).map(|place| plans.remove(place));
        let Some(mut plan) = earlier.or_else(|| listed(context, &own.plan).cloned()) else { continue };
        plan.prices.retain(|price| price.currency() == own.price.currency() && price.interval != own.price.interval);
        plan.prices.push(own.price.clone());
        plans.push(plan);
    }
    plans
}
