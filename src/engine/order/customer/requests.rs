//! What a customer may ask for, and which waiting changes are its own to take back.

use super::{
    prices::{is_on_offer, listed},
    refuse,
};
use crate::engine::{
    order::draft::Context,
    request::{
        accepted::{AcceptedOrder, Step},
        action::{Action, ChangeAction},
        options::{ProrationBehavior, Timing},
        order::{Author, Fault, Order},
    },
    state::snapshot::State,
    values::{counters::RatePlanKey, refusal::Refusal},
};

fn none_set<const N: usize>(fields: [(&str, bool); N]) -> Result<(), Refusal> {
    fields
        .into_iter()
        .find(|(_, set)| *set)
        .map_or(Ok(()), |(pointer, _)| refuse(pointer, "a customer token cannot set this"))
}

/// A customer changes plan, and never on its own price or terms.
pub fn may_ask(order: &Order) -> Result<(), Fault> {
    let Author::Customer { may_end } = order.author else { return Ok(()) };
    order.each_action(|action| may_ask_for(action, may_end))?;
    none_set([
        ("/proration_behavior", order.proration == ProrationBehavior::None),
        ("/effective_date", matches!(order.timing, Timing::On(_))),
        ("/not_before", order.not_before.is_some()),
        ("/round", order.round.is_some()),
    ])?;
    if order.actions.contains(&Action::End) && (order.timing == Timing::Immediately || order.actions.len() > 1) {
        refuse("/change_at", "a customer's ending waits for the period's end, and stands alone")?;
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

pub fn may_buy(context: Context, order: &Order) -> Result<(), Fault> {
    order.each_action(|action| match action.plan() {
        Some(plan) if order.author.is_customer() && listed(context, plan).is_none() => {
            refuse("/plan_id", "this plan is not self-serve")
        }
        _ => Ok(()),
    })
}

pub fn may_cancel(context: Context, state: &State, open: &AcceptedOrder) -> Result<(), Refusal> {
    let Author::Customer { may_end } = context.asker else { return Ok(()) };
    let is_own = open.author.is_customer() || is_plain_wish(context, state, open, |_| false);
    if !is_own || open.actions().any(|action| may_ask_for(action, may_end).is_err()) {
        return refuse("", "a customer token can only cancel or replace a change that a token could have made");
    }
    Ok(())
}

/// As for cancelling, except that an order which leaves a plan now gives up any bargain on it.
pub fn may_withdraw(context: Context, state: &State, order: &AcceptedOrder, wish: &AcceptedOrder) -> bool {
    let leaves = |step: &Step| {
        let plans = step.action.plan().zip(state.held(step.key));
        order.at <= context.now && plans.is_some_and(|(target, held)| **target != *held.plan.id)
    };
    let is_left = |key| order.steps.iter().any(|step| step.key == key && leaves(step));
    !order.author.is_customer() || wish.author.is_customer() || is_plain_wish(context, state, wish, is_left)
}

/// Whether staff only did what the customer could have done. A move that ends a bargain is more than that.
pub(super) fn is_plain_wish(
    context: Context,
    state: &State,
    order: &AcceptedOrder,
    is_left: impl Fn(RatePlanKey) -> bool,
) -> bool {
    let is_plain = |step: &Step| {
        let Some(held) = state.held(step.key) else { return false };
        let target = step.action.plan().map_or(&*held.plan.id, |target| target);
        let interval = held.terms.price.interval;
        let keeps_price = matches!(&step.action, Action::Change(change) if *target == *held.plan.id
            && interval.overridden(change.period, change.count) == Ok(interval)
            && change.cadence.is_none_or(|cadence| cadence == held.terms.cadence));
        may_ask_for(&step.action, true).is_ok()
            && listed(context, target).is_some()
            && (keeps_price || is_left(step.key) || is_on_offer(context, held))
    };
    let has_defaults = order.prorates() && order.round.is_none();
    !order.is_planned() && has_defaults && order.steps.iter().all(is_plain)
}
