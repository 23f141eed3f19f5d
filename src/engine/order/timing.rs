//! When an order takes effect.

use super::{
    draft::Context,
    price::{Pass, price},
};
use crate::engine::{
    catalog::{
        classify::{self, ChangeType, SubType},
        plan,
    },
    record::{bill::DraftBill, line::Line},
    request::{
        accepted::{AcceptedOrder, Step},
        action::{Action, DefaultTiming},
        options::{EffectivePolicy, ProrationBehavior, Timing},
    },
    state::{rate_plan::RatePlan, snapshot::State, subscription::PricedOrder},
    time::{
        calendar::Calendar,
        instant::{Instant, Moment},
    },
    values::refusal::Refusal,
};

/// Sets the order's policy and instant. `state` is as of now.
///
/// A step up is told by pricing the order now. Where that is how it takes effect, the result is returned.
pub(super) fn decide(
    context: Context,
    timing: Timing,
    order: &mut AcceptedOrder,
    state: &State,
) -> Result<Option<PricedOrder>, Refusal> {
    let today = order.at;
    let ends_trial = state.awaits_first_bill()
        && order.actions().any(|action| matches!(action, Action::Change(change) if change.end_trial));
    if ends_trial && context.now < context.contract.start {
        return Err(Refusal::invalid("/end_trial", "the subscription has not started, so no trial is running"));
    }
    let mut trial = None;
    order.policy = match timing {
        Timing::ByGrade if order.not_before.is_some() => EffectivePolicy::EndOfPeriod,
        Timing::ByGrade if ends_trial => EffectivePolicy::Immediately,
        Timing::ByGrade => default_policy(context, order, state, &mut trial),
        Timing::Immediately => EffectivePolicy::Immediately,
        Timing::EndOfPeriod => EffectivePolicy::EndOfPeriod,
        Timing::On(_) => EffectivePolicy::SpecificDate,
    };
    if let Timing::On(moment) = timing {
        order.at = checked_date(context, order, state, moment)?;
    } else if order.policy == EffectivePolicy::EndOfPeriod {
        let end = period_end(context.contract.calendar, order, state, context.now);
        order.at = end.or(order.not_before.filter(|date| *date > context.now)).unwrap_or(today);
    }
    if ends_trial && order.at != today {
        return Err(Refusal::invalid("/end_trial", "end_trial starts billing now, so the change must be immediate"));
    }
    // Before billing starts the plan is swapped at once: waiting would change no amount.
    let is_before_billing = !state.is_billing() && order.at <= state.base().span.start;
    if is_before_billing && order.actions().all(Action::is_swap) && state.held(order.timed_by()).is_some() {
        order.at = today;
    }
    if order.author.is_customer() && timing == Timing::Immediately && state.is_billing() {
        trial = changes_made_now(context, order, state);
        if trial.as_ref().is_some_and(|trial| !is_step_up(state, trial)) {
            let detail = "this change is no step up, so a customer's waits for the period's end";
            return Err(Refusal::forbidden("/change_at", detail));
        }
    }
    Ok(trial.filter(|trial| order.at == today && order.prorates() && trial.order.steps.len() == order.steps.len()))
}

/// An order waits if any of its actions would.
fn default_policy(
    context: Context,
    order: &AcceptedOrder,
    state: &State,
    trial: &mut Option<PricedOrder>,
) -> EffectivePolicy {
    let mut needs_step_up = false;
    for step in &order.steps {
        match step.action.default_timing() {
            DefaultTiming::Now => {}
            DefaultTiming::PeriodEnd => return EffectivePolicy::EndOfPeriod,
            DefaultTiming::ByGrade if grade(context, step, state) == SubType::Downgrade => {
                return EffectivePolicy::EndOfPeriod;
            }
            DefaultTiming::ByGrade => needs_step_up |= order.author.is_customer(),
            DefaultTiming::ByStepUp => needs_step_up = true,
        }
    }
    if needs_step_up && state.is_billing() {
        *trial = changes_made_now(context, order, state).filter(|trial| is_step_up(state, trial));
        if trial.is_none() {
            return EffectivePolicy::EndOfPeriod;
        }
    }
    // Zuora's word for a change that is neither up nor down.
    let is_level = |step: &Step| {
        step.action.default_timing() == DefaultTiming::ByGrade && grade(context, step, state) != SubType::Upgrade
    };
    if order.policies.restates && order.steps.first().is_some_and(is_level) {
        return EffectivePolicy::SpecificDate;
    }
    EffectivePolicy::Immediately
}

fn grade(context: Context, step: &Step, state: &State) -> SubType {
    let stated = if let Action::Change(change) = &step.action { change.sub_type } else { None };
    let target = step.action.plan().and_then(|id| plan::find(context.catalog, id));
    let by_grade = state.held(step.key).zip(target).map(|(held, to)| classify::by_grade(&held.plan, &to.listing));
    stated.or(by_grade).unwrap_or(SubType::PlanChanged)
}

/// The order's `change` actions, prorated. `None` if they are refused, or alter nothing.
fn changes_made_now(context: Context, order: &AcceptedOrder, state: &State) -> Option<PricedOrder> {
    let mut changes = AcceptedOrder { proration: ProrationBehavior::CreateProrations, ..order.clone() };
    changes.steps.retain(|step| matches!(step.action, Action::Change(_)));
    price(context, changes, state, &DraftBill::new(state.balance), Pass::First).ok().filter(|priced| !priced.idle)
}

fn is_step_up(before: &State, trial: &PricedOrder) -> bool {
    let mut changed = trial.state.rate_plans.iter().filter(|new| new.revision == trial.order.version);
    changed.all(|new| before.held(new.key).is_some_and(|old| steps_up(old, new, &trial.record.lines)))
}

/// Nothing falls, it charges at least what it credits, and the amount per year or the interval rises. A charge in
/// arrears does not count, since the credit would be carried in the meantime.
fn steps_up(old: &RatePlan, new: &RatePlan, lines: &[Line]) -> bool {
    let length = new.terms.price.interval.cmp_length(old.terms.price.interval);
    let nothing_falls = classify::by_grade(&old.plan, &new.plan) != SubType::Downgrade
        && new.terms.quantity >= old.terms.quantity
        && length.is_ge();
    let net = |line: &Line| if line.as_days { -line.amount } else { line.signed() }.minor_units();
    let pays = lines.iter().filter(|line| line.key == old.key).map(net).sum::<i128>() >= 0;
    let rises = old.terms.rate(None).direction_to(new.terms.rate(None)) == ChangeType::Upgrade;
    nothing_falls && pays && (length.is_gt() || rises)
}

/// The end of the order's period that comes after `after`, and not before its date. A subscription at rest has none.
pub(super) fn period_end(calendar: Calendar, order: &AcceptedOrder, state: &State, after: Instant) -> Option<Instant> {
    let held = state.held(order.timed_by()).unwrap_or(state.base());
    let from = order.not_before.map_or(after.plus(1), |date| date.max(after.plus(1)));
    let end = held.period_end_from(calendar, from).filter(|_| !state.is_at_rest())?;
    // An add-on that is to be removed goes when the subscription does, if that is sooner.
    let removes = matches!(order.actions().next(), Some(Action::Remove(_)));
    Some(state.ends_at().filter(|last| removes && from <= *last).map_or(end, |last| last.min(end)))
}

/// A date may go back to the start of the current period of every rate plan that the order settles, but not before the
/// last change.
fn checked_date(context: Context, order: &AcceptedOrder, state: &State, moment: Moment) -> Result<Instant, Refusal> {
    let calendar = context.contract.calendar;
    let at = calendar.resolve(moment).map_err(|refusal| refusal.under("/effective_date"))?;
    let settles_all = order.actions().any(Action::settles_every_rate_plan);
    let is_settled = |held: &&RatePlan| {
        settles_all
            || order.steps.iter().any(|step| step.key == held.key || (held.key.is_base() && order.adds(step.key)))
    };
    let start = |held: &RatePlan| if held.span.begun { held.span.start } else { context.contract.start.min(order.at) };
    let limits = [
        (state.lapsed_at.filter(|_| settles_all), "the end of a one-time add-on"),
        (state.rate_plans.iter().filter(is_settled).map(start).max(), "the current period's start"),
        (state.last_change_at.max(state.ended_at), "the last change"),
    ];
    match limits.into_iter().max_by_key(|(limit, _)| *limit) {
        Some((Some(limit), what)) if at < limit => {
            let detail = format!("{} is before {what}, {}", calendar.spell(at), calendar.spell(limit));
            Err(Refusal::invalid("/effective_date", detail))
        }
        _ => Ok(at),
    }
}
