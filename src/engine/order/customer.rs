//! What a customer may do: no sequence of its requests creates credit, or escapes a price that staff have set.

use std::sync::Arc;

use super::draft::Context;
use crate::engine::{
    catalog::{
        plan::{self, Plan},
        price::BillingTiming,
    },
    record::{change::Record, line::LineKind},
    request::{
        action::{Action, ChangeAction},
        intent::Step,
        options::{EffectivePolicy, ProrationBehavior, Timing},
        order::{Author, Order, Slot},
    },
    state::{
        rate_plan::RatePlan,
        snapshot::State,
        subscription::{Priced, Subscription},
    },
    time::instant::Instant,
    values::refusal::Refusal,
};

/// How far past its end a customer's change may carry a discount: as far as a monthly period can.
const DISCOUNT_OVERRUN_SECONDS: i64 = 31 * 86_400;

fn refuse(pointer: &str, detail: &str) -> Result<(), Refusal> {
    Err(Refusal::forbidden(pointer, detail))
}

fn none_set<const N: usize>(fields: [(&str, bool); N]) -> Result<(), Refusal> {
    fields
        .into_iter()
        .find(|(_, set)| *set)
        .map_or(Ok(()), |(pointer, _)| refuse(pointer, "a customer token cannot set this"))
}

/// A customer changes plan, and never on its own price or terms.
pub(super) fn may_ask(order: &Order) -> Result<(), Refusal> {
    let Author::Customer { may_end } = order.author else { return Ok(()) };
    for (index, action) in order.actions.iter().enumerate() {
        may_ask_for(action, may_end).map_err(|refusal| order.kind.blame(index, refusal))?;
    }
    none_set([
        ("/proration_behavior", order.proration == ProrationBehavior::None),
        ("/effective_date", matches!(order.timing, Timing::On(_))),
        ("/not_before", order.not_before.is_some()),
        ("/round", order.round.is_some()),
    ])?;
    if order.actions.contains(&Action::End) && (order.timing == Timing::Immediately || order.actions.len() > 1) {
        return refuse("/change_at", "a customer's ending waits for the period's end, and stands alone");
    }
    Ok(())
}

fn may_ask_for(action: &Action, may_end: bool) -> Result<(), Refusal> {
    match action {
        Action::Change(ChangeAction { price, number, sub_type, end_trial, billing_anchor, .. }) => none_set([
            (price.map_or("", |price| price.pointer()), price.is_some()),
            ("/number", number.is_some()),
            ("/sub_type", sub_type.is_some()),
            ("/end_trial", *end_trial),
            ("/billing_anchor", billing_anchor.is_some()),
        ]),
        Action::End if may_end => Ok(()),
        _ => refuse("", "a customer token can only change plan, or end if it was made with may_end"),
    }
}

fn listed<'a>(context: Context<'a>, id: &str) -> Option<&'a Plan> {
    plan::find(context.catalog, id).filter(|plan| plan.self_serve)
}

/// A customer's ending leaves alone a pending change that it may not replace.
pub(super) fn slot_for(
    context: Context,
    order: &Order,
    actions: &[Action],
    current: &Subscription,
) -> Result<Slot, Refusal> {
    if !order.author.is_customer() {
        return Ok(order.slot);
    }
    if let Some(index) = actions.iter().position(|action| action.plan().is_some_and(|id| listed(context, id).is_none()))
    {
        return Err(order.kind.blame(index, Refusal::forbidden("/plan_id", "this plan is not self-serve")));
    }
    let replaced = current.settled(context.now).pending().filter(|_| order.slot == Slot::Replace);
    match replaced.map_or(Ok(()), |replaced| may_cancel(context, order.author, current, replaced)) {
        Err(_) if actions == [Action::End] => Ok(Slot::Ignore),
        verdict => verdict.map(|()| order.slot),
    }
}

/// A customer cancels what a token made, or what one could have made from terms that anyone can have.
pub(super) fn may_cancel(
    context: Context,
    author: Author,
    current: &Subscription,
    open: &Priced,
) -> Result<(), Refusal> {
    let Author::Customer { may_end } = author else { return Ok(()) };
    let intent = &open.intent;
    let is_plain = |step: &Step| {
        let target = open.state.held(step.slot).is_some_and(|new| listed(context, &new.plan.id).is_some());
        target && current.state.held(step.slot).is_some_and(|held| is_on_offer(context, held))
    };
    let could_have_made = match intent.author {
        Author::Customer { .. } => true,
        Author::Batch => false,
        Author::Staff => {
            let terms = (intent.policy, intent.not_before, intent.proration, intent.round, open.record.expires_at);
            terms == (EffectivePolicy::EndOfPeriod, None, ProrationBehavior::CreateProrations, None, None)
                && intent.steps.iter().all(is_plain)
        }
    };
    if !could_have_made || intent.actions().any(|action| may_ask_for(action, may_end).is_err()) {
        return refuse("", "a customer token can only cancel or replace a change that a token could have made");
    }
    Ok(())
}

/// What the catalog asks for the same seats and interval, if a customer may choose that.
fn catalog_cost(context: Context, held: &RatePlan) -> Option<i128> {
    let plan = listed(context, &held.plan.id).filter(|plan| !plan.archived)?;
    let price = plan.price(context.contract.currency, held.terms.price.interval, None).ok()?;
    Some(price.cost(held.terms.quantity).minor_units())
}

fn own_cost(held: &RatePlan) -> i128 {
    held.terms.period_amount(None).minor_units()
}

fn is_on_offer(context: Context, held: &RatePlan) -> bool {
    catalog_cost(context, held).is_some_and(|cost| cost <= own_cost(held))
}

fn is_above_catalog(context: Context, held: &RatePlan) -> bool {
    catalog_cost(context, held).is_some_and(|cost| cost < own_cost(held))
}

/// The limits that show only once a request is priced. `made` is the change that it made, if it made one.
pub(super) fn may_take(
    context: Context,
    before: &Subscription,
    next: &Subscription,
    made: Option<(&Record, &State)>,
) -> Result<(), Refusal> {
    let now = context.now;
    if let Some((record, state)) = made.filter(|(_, state)| state.ended_at.is_none()) {
        let mut changed = state.rate_plans.iter().filter(|held| held.revision == record.version);
        changed.try_for_each(|new| may_hold(context, before, record, new))?;
    }
    let is_new_to_customer =
        |waiting: &&Arc<Priced>| waiting.intent.author.is_customer() && waiting.intent.revision == next.version;
    if next
        .waiting
        .iter()
        .filter(is_new_to_customer)
        .flat_map(|it| &it.record.lines)
        .any(|line| line.kind == LineKind::Credit)
    {
        return refuse(
            "/change_at",
            "a waiting change would leave a rate plan in the middle of its period, which would create credit",
        );
    }
    let (was, is) = (before.settled(now).final_state(), next.settled(now).final_state());
    if closing_credit(context, is) > closing_credit(context, was) {
        return refuse("/billing_cadence", "the end of the one-time plan would refund an add-on");
    }
    if made.is_some() && is.rate_plans.iter().any(|held| stretches_discount(context, was, is, held)) {
        return refuse("/billing_period", "the new period would carry a discount well past its end");
    }
    let ends = made.is_some_and(|(_, state)| state.ended_at.is_some());
    let mut of_staff = before
        .waiting
        .iter()
        .filter(|waiting| !ends && may_cancel(context, Author::Customer { may_end: true }, before, waiting).is_err());
    of_staff.try_for_each(|was| leaves_standing(context, was, next))
}

fn may_hold(context: Context, before: &Subscription, record: &Record, new: &RatePlan) -> Result<(), Refusal> {
    let Some(plan) = listed(context, &new.plan.id) else { return refuse("", "this plan is not self-serve") };
    let price = &new.terms.price;
    // Any count has a price, so in arrears a large one would put off payment for decades.
    let mut offered = plan.prices.iter().chain(before.state.rate_plans.iter().map(|held| &held.terms.price));
    let is_offered =
        offered.any(|it| (it.interval, it.timing, it.currency()) == (price.interval, price.timing, price.currency()));
    if price.timing == BillingTiming::Arrears && !is_offered {
        return refuse("/billing_period_count", "in arrears, a customer takes an interval that the plan lists");
    }
    // Neither another interval, nor leaving the plan and coming back, may lead from a higher price to the catalog's.
    let states = || before.waiting.iter().map(|waiting| &waiting.state).chain([&before.state]);
    let own = || states().filter_map(|state| state.held(new.slot)).filter(|old| old.plan.id == new.plan.id);
    let keeps_own = states()
        .find(|state| state.version == record.prior_state)
        .and_then(|state| state.held(new.slot))
        .is_some_and(|old| (&old.plan.id, &old.terms.price) == (&new.plan.id, price));
    if !keeps_own && own().any(|old| is_above_catalog(context, old)) {
        return refuse("", "this would leave a price that staff have set above the catalog's");
    }
    Ok(())
}

fn closing_credit(context: Context, state: &State) -> i128 {
    let Some(end) = state.ends_at().filter(|_| state.ended_at.is_none()) else { return 0 };
    let lines = state.advanced(context.contract, end.plus(-1)).closing_lines(context.contract, end);
    lines.iter().filter(|line| line.kind == LineKind::Credit).map(|line| line.amount.minor_units()).sum()
}

fn stretches_discount(context: Context, was: &State, is: &State, new: &RatePlan) -> bool {
    let Some(ends_at) = is.conditions.discount.and_then(|discount| discount.ends_at) else { return false };
    let covered_until = |held: &RatePlan| held.period_end_from(context.contract.calendar, ends_at).unwrap_or(ends_at);
    let allowed =
        was.held(new.slot).map(covered_until).into_iter().fold(ends_at.plus(DISCOUNT_OVERRUN_SECONDS), Instant::max);
    is.conditions.off(new.slot, new.span.start).is_some() && covered_until(new) > allowed
}

/// What staff have scheduled is neither put off nor dropped. A new price may lapse with the plan that it was for, if
/// the catalog would not sell that plan back for less.
fn leaves_standing(context: Context, was: &Priced, next: &Subscription) -> Result<(), Refusal> {
    let is = next.waiting.iter().find(|waiting| waiting.intent.id == was.intent.id);
    let is_lost = |index: &usize| !was.dropped.contains(index) && is.is_none_or(|is| is.dropped.contains(index));
    let may_lapse = |step: &Step| {
        let is_price_alone =
            matches!(&step.action, Action::Change(change) if change.price.is_some() && change.plan.is_none());
        let left =
            |held: &RatePlan| step.meant_for.as_ref() != Some(&(held.plan.id.clone(), held.terms.price.interval));
        let mut states = next.waiting.iter().map(|waiting| &waiting.state).chain([&next.state]);
        is_price_alone
            && states.any(|state| state.held(step.slot).is_some_and(left))
            && was.state.held(step.slot).is_some_and(|held| !is_above_catalog(context, held))
    };
    if !(0..was.intent.steps.len()).filter(is_lost).all(|index| may_lapse(&was.intent.steps[index])) {
        return refuse("", "this would cancel a change that staff have scheduled");
    }
    if is.is_some_and(|is| is.at() > was.at()) {
        return refuse("/anchor", "this would put off a change that staff have scheduled; keep the billing day");
    }
    Ok(())
}
