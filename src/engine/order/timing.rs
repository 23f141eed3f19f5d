//! When an order takes effect.

use super::{
    draft::{Context, Draft},
    settle::Settling,
};
use crate::engine::{
    catalog::classify::{self, ChangeType, SubType},
    catalog::plan,
    record::{bill::Tab, line::Line},
    request::{
        action::Action,
        intent::{Intent, Step},
        options::{EffectivePolicy, ProrationBehavior, Timing},
        order::{ChangeKind, Order},
    },
    state::{rate_plan::RatePlan, snapshot::State},
    time::{
        calendar::Calendar,
        instant::{Instant, Moment},
    },
    values::refusal::Refusal,
};

/// Sets the intent's policy and instant. `state` is as of now.
pub(super) fn decide(context: Context, order: &Order, intent: &mut Intent, state: &State) -> Result<(), Refusal> {
    let (calendar, today) = (context.contract.calendar, intent.at);
    let ends_trial = state.awaits_first_bill()
        && intent.actions().any(|action| matches!(action, Action::Change(change) if change.end_trial));
    if ends_trial && context.now < context.contract.start {
        return Err(Refusal::invalid("/end_trial", "the subscription has not started, so no trial is running"));
    }
    intent.not_before = calendar.resolve_field(order.not_before, "/not_before")?;
    intent.policy = match order.timing {
        Timing::ByGrade if intent.not_before.is_some() => EffectivePolicy::EndOfPeriod,
        Timing::ByGrade if ends_trial => EffectivePolicy::Immediately,
        Timing::ByGrade => default_policy(context, intent, state),
        Timing::Immediately => EffectivePolicy::Immediately,
        Timing::EndOfPeriod => EffectivePolicy::EndOfPeriod,
        Timing::On(_) => EffectivePolicy::SpecificDate,
    };
    intent.at = match (order.timing, intent.policy) {
        (Timing::On(moment), _) => checked_date(context, intent, state, moment)?,
        (_, EffectivePolicy::EndOfPeriod) => {
            let end = period_end(calendar, intent, state, context.now);
            end.or(intent.not_before.filter(|date| *date > context.now)).unwrap_or(today)
        }
        _ => today,
    };
    if ends_trial && intent.at != today {
        return Err(Refusal::invalid("/end_trial", "end_trial starts billing now, so the change must be immediate"));
    }
    // Before billing starts the plan is swapped at once: waiting would change no amount.
    if intent.actions().all(Action::is_swap)
        && !state.is_billing()
        && intent.at <= state.base().span.start
        && state.held(intent.timing_slot()).is_some()
    {
        intent.at = today;
    }
    if intent.author.is_customer()
        && intent.policy != EffectivePolicy::EndOfPeriod
        && !is_step_up(context, intent, state).unwrap_or(true)
    {
        return Err(Refusal::forbidden(
            "/change_at",
            "this change is no step up, so a customer's waits for the period's end",
        ));
    }
    Ok(())
}

/// An order waits if any of its actions would.
fn default_policy(context: Context, intent: &Intent, state: &State) -> EffectivePolicy {
    let grade = |step: &Step| {
        let Action::Change(change) = &step.action else { return None };
        let target = change.plan.as_ref().and_then(|key| plan::find(context.catalog, key));
        let by_grade =
            state.held(step.slot).zip(target).map(|(held, target)| classify::by_grade(&held.plan, &target.listing));
        change.by_grade.then(|| change.sub_type.or(by_grade).unwrap_or(SubType::PlanChanged))
    };
    let needs_step_up = |step: &Step| {
        matches!(step.action, Action::Change(_)) && (intent.author.is_customer() || grade(step).is_none())
    };
    let waits = |step: &Step| {
        matches!(step.action, Action::Remove(_) | Action::End | Action::Pause { .. })
            || grade(step) == Some(SubType::Downgrade)
    };
    if intent.steps.iter().any(waits)
        || (intent.steps.iter().any(needs_step_up) && !is_step_up(context, intent, state).unwrap_or(false))
    {
        return EffectivePolicy::EndOfPeriod;
    }
    match (intent.kind, intent.steps.first().and_then(grade)) {
        (ChangeKind::PlanChange, Some(SubType::Crossgrade | SubType::PlanChanged)) => EffectivePolicy::SpecificDate,
        _ => EffectivePolicy::Immediately,
    }
}

/// Whether every rate plan that the intent changes steps up, judged by making those changes now.
fn is_step_up(context: Context, intent: &Intent, state: &State) -> Result<bool, Refusal> {
    if !state.is_billing() {
        return Ok(true);
    }
    let mut draft =
        Draft::new(context, (intent.author, intent.version), intent.plans.clone(), state.clone(), context.today());
    for (index, step) in intent.steps.iter().enumerate() {
        if let Action::Change(change) = &step.action {
            draft.change((index, step), change)?;
        }
    }
    let prorated = Intent {
        proration: ProrationBehavior::CreateProrations,
        steps: Vec::new(),
        plans: Vec::new(),
        withdraws: Vec::new(),
        ..*intent
    };
    let settlement = Settling::run(&mut draft, &prorated, &Tab::new(state.purse))?;
    let steps_up = |slot: &i32| {
        state.held(*slot).zip(draft.state.held(*slot)).is_some_and(|(old, new)| steps_up(old, new, &settlement.lines))
    };
    if settlement.touched.is_empty() { Err(Refusal::NoChange) } else { Ok(settlement.touched.iter().all(steps_up)) }
}

/// Nothing falls, it charges at least what it credits, and the amount per year or the interval rises. A charge in
/// arrears does not count, since the credit would be carried in the meantime.
fn steps_up(old: &RatePlan, new: &RatePlan, lines: &[Line]) -> bool {
    let length = new.terms.price.interval.cmp_length(old.terms.price.interval);
    let nothing_falls = classify::by_grade(&old.plan, &new.plan) != SubType::Downgrade
        && new.terms.quantity >= old.terms.quantity
        && length.is_ge();
    let net = |line: &Line| if line.as_days { -line.amount } else { line.signed() }.minor_units();
    let pays = lines.iter().filter(|line| line.slot == old.slot).map(net).sum::<i128>() >= 0;
    nothing_falls && pays && (length.is_gt() || old.terms.direction_to(&new.terms) == ChangeType::Upgrade)
}

/// The end of the intent's period that comes after `after`, and not before its date. A subscription at rest has none.
pub(super) fn period_end(calendar: Calendar, intent: &Intent, state: &State, after: Instant) -> Option<Instant> {
    let held = state.held(intent.timing_slot()).unwrap_or(state.base());
    let from = intent.not_before.map_or(after.plus(1), |date| date.max(after.plus(1)));
    let end = held.period_end_from(calendar, from).filter(|_| !state.is_at_rest())?;
    // An add-on that is to be removed goes when the subscription does, if that is sooner.
    let removes = matches!(intent.actions().next(), Some(Action::Remove(_)));
    Some(state.ends_at().filter(|last| removes && from <= *last).map_or(end, |last| last.min(end)))
}

/// A date may go back to the start of the current period of every rate plan that the order settles, but not before the
/// last change.
fn checked_date(context: Context, intent: &Intent, state: &State, moment: Moment) -> Result<Instant, Refusal> {
    let calendar = context.contract.calendar;
    let at = calendar.resolve(moment).map_err(|refusal| refusal.under("/effective_date"))?;
    let settles_all =
        intent.actions().any(|action| matches!(action, Action::End | Action::Pause { .. } | Action::SetTerms(_)));
    let is_settled = |held: &&RatePlan| {
        settles_all
            || intent.steps.iter().any(|step| step.slot == held.slot || (held.slot == 0 && intent.adds(step.slot)))
    };
    let start = |held: &RatePlan| if held.span.begun { held.span.start } else { context.contract.start.min(intent.at) };
    let limits = [
        (state.lapsed_at.filter(|_| settles_all), "the end of a one-time add-on"),
        (state.rate_plans.iter().filter(is_settled).map(start).max(), "the current period's start"),
        (state.last_change_at.max(state.ended_at), "the last change"),
    ];
    match limits
        .into_iter()
        .filter_map(|(limit, what)| Some((limit.filter(|limit| at < *limit)?, what)))
        .max_by_key(|(limit, _)| *limit)
    {
        Some((limit, what)) => Err(Refusal::invalid(
            "/effective_date",
            format!("{} is before {what}, {}", calendar.spell(at), calendar.spell(limit)),
        )),
        None => Ok(at),
    }
}
