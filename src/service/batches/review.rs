//! What a priced row shows, and the digest that holds the commit to it.

use uuid::Uuid;

use crate::{
    engine::{Decision, Instant, Money, Outcome, RatePlan, RatePlanKey, State, Subscription},
    model::batches::{BatchOrder, BatchRow, Review, RowOutcome, Side},
    wire::fingerprint,
};

/// `before` is the state that the change builds on.
pub(super) fn priced_row(
    batch: &BatchOrder,
    subscription: &Subscription,
    before: &State,
    decision: &Decision,
) -> BatchRow {
    let (record, amounts, after) = (&decision.record, &decision.record.amounts, &decision.state);
    let (at, zero) = (record.effective_at, subscription.contract.zero());
    let named =
        |state: &State| state.held(record.key).filter(|_| state.ended_at.is_none()).map(|held| side(state, held, at));
    let kept = || before.rate_plans.iter().filter_map(|old| Some((old, after.held(old.key)?)));
    BatchRow {
        from_plan_id: record.from_plan_id.clone(),
        effective_at: Some(at),
        pinned: at <= decision.next.updated_at,
        credit: Some(amounts.credit.to_decimal()),
        charge: Some((amounts.charge + amounts.arrears).to_decimal()),
        amount_due: Some(amounts.first_billing.to_decimal()),
        carry_forward: Some(amounts.carry_forward.to_decimal()),
        mrr_change: Some((monthly_revenue(after, at, zero) - monthly_revenue(before, at, zero)).to_decimal()),
        digest: Some(digest(before, decision)),
        review: Review { before: named(before), after: named(after), due_now: Some(record.due_now.minor_units()) },
        moves_interval: kept().any(|(old, new)| old.terms.price.interval != new.terms.price.interval),
        moves_billing_day: !after.is_at_rest() && kept().any(|(old, new)| moves_billing_day(subscription, old, new)),
        not_billed: !record.billing_started,
        stacked: stacked_with(before, decision).next().is_some(),
        displaced: displaced(decision).count() as i16,
        ..BatchRow::blank(batch.id, subscription.id.clone(), RowOutcome::Priced)
    }
}

/// Of all that a row shows. The subscription's version is left out, so a customer cannot shake off a row by making a
/// change and taking it back. The same order committed by another batch does alter it: that change comes before this
/// one and moves its figures, or it waits behind and is counted.
pub(super) fn digest(before: &State, decision: &Decision) -> [u8; 16] {
    let (record, zero) = (&decision.record, decision.next.contract.zero());
    let at = record.effective_at;
    let revenue = [before, &decision.state].map(|state| monthly_revenue(state, at, zero).minor_units());
    let price = before.held(record.key).map_or(0, |held| side(before, held, at).period);
    let behind = stacked_with(before, decision).filter(|other| *other > at).count();
    let displaced = displaced(decision).map(|id| id.as_u128() as i128);
    let shown = [revenue[0], revenue[1], price, record.billing_started.into(), behind as i128];
    fingerprint::batch_row(decision, shown.into_iter().chain(displaced))
}

/// The waiting changes that the decision cancels.
fn displaced(decision: &Decision) -> impl Iterator<Item = Uuid> {
    decision.record.displaces.iter().filter(|it| it.outcome != Outcome::Repriced).map(|it| it.change_id)
}

/// When each of the other waiting changes takes effect that alters a price which the decision alters.
fn stacked_with(before: &State, decision: &Decision) -> impl Iterator<Item = Instant> {
    let others = decision.next.waiting.iter().filter(|other| other.record.id != decision.record.id);
    let stacks = move |from: &State, to: &State| {
        let mut keys = before.rate_plans.iter().map(|held| held.key);
        keys.any(|key| alters_price(key, before, &decision.state) && alters_price(key, from, to))
    };
    let built_on = |version| {
        let mut states = decision.next.waiting.iter().map(|waiting| &waiting.state);
        states.find(|state| state.version == version).unwrap_or(&decision.next.state)
    };
    others.filter(move |other| stacks(built_on(other.record.prior_state), &other.state)).map(|other| other.at())
}

/// On the same plan and interval.
fn alters_price(key: RatePlanKey, before: &State, after: &State) -> bool {
    before.held(key).zip(after.held(key)).is_some_and(|(old, new)| {
        let (from, to) = (&old.terms.price, &new.terms.price);
        old.plan.id == new.plan.id && from.interval == to.interval && from != to
    })
}

pub(super) fn side(state: &State, held: &RatePlan, at: Instant) -> Side {
    Side {
        plan: held.plan.id.clone(),
        interval: held.terms.price.interval,
        seats: held.terms.quantity,
        unit: held.terms.price.amount.minor_units(),
        period: held.terms.period_amount(state.conditions.off(held.key, at)).minor_units(),
    }
}

/// Of all its rate plans; nothing while it is paused, or once it has ended.
fn monthly_revenue(state: &State, at: Instant, zero: Money) -> Money {
    let is_paused = state.pause.is_some_and(|pause| pause.resume_at.is_none_or(|resume| at < resume));
    let billed = state.rate_plans.iter().filter(|_| state.ended_at.is_none() && !is_paused);
    billed.fold(zero, |sum, held| sum + held.terms.monthly_revenue(state.conditions.off(held.key, at)))
}

/// Periods that start afresh on a day that would have been billed anyway move nothing. Between two different
/// intervals of months, only the day of the month counts.
fn moves_billing_day(subscription: &Subscription, old: &RatePlan, new: &RatePlan) -> bool {
    let (from, to) = (old.terms.price.interval, new.terms.price.interval);
    let leaves_grid = || old.grid(subscription.contract.calendar).cell_holding(new.anchor.at).start != new.anchor.at;
    if old.anchor == new.anchor {
        false
    } else if from.is_month_based() && to.is_month_based() {
        old.anchor.day_of_month != new.anchor.day_of_month || (from == to && leaves_grid())
    } else {
        leaves_grid()
    }
}
