//! What staff have scheduled is not lost, put off, overridden or made worth more.

use super::{refuse, requests::is_plain_wish};
use crate::engine::{
    order::draft::Context,
    record::line::LineKind,
    request::{
        accepted::{AcceptedOrder, Step},
        action::{Action, ChangeAction},
    },
    state::{
        rate_plan::RatePlan,
        snapshot::State,
        subscription::{PricedOrder, Subscription},
    },
    time::{grid::Interval, instant::Instant},
    values::{
        counters::{RatePlanKey, Version},
        refusal::Refusal,
    },
};

const WORTH_MORE: &str = "this would make a change that staff have scheduled worth more than they gave";

/// Each change is judged on the timeline that results, and again without what the customer has scheduled since. It
/// must come out no worse than it stood, or than staff saw it.
pub(super) fn check(context: Context, was: &Subscription, is: &Subscription, taken: &[Version]) -> Result<(), Refusal> {
    let is_protected = |order: &&AcceptedOrder| {
        let is_ending = order.actions().any(|action| *action == Action::End);
        !order.author.is_customer()
            && !taken.contains(&order.version)
            && (is_ending || !is_plain_wish(context, &was.state, order, |_| false))
    };
    for version in was.open_orders().filter(is_protected).map(|order| order.version) {
        let [as_seen, taken_back] = [was, is].map(|it| it.without_own_changes(context, version));
        let granted: Vec<Place> =
            [was, &as_seen].into_iter().filter_map(|it| Place::of(context, it, version)).collect();
        for timeline in [is, &taken_back] {
            let verdicts = granted.iter().map(|granted| compare(context, granted, timeline));
            verdicts.reduce(Result::or).unwrap_or_else(|| check_return(context, timeline, version))?;
        }
    }
    let (before, after) = (discounts(was), discounts(is));
    if !before.iter().filter(|it| after.contains(it)).eq(after.iter().filter(|it| before.contains(it))) {
        return refuse("/billing_period", "this would reorder the discounts that staff have scheduled");
    }
    Ok(())
}

/// A change that had nothing to do may get something to do again, but not for free.
fn check_return(context: Context, timeline: &Subscription, version: Version) -> Result<(), Refusal> {
    let is_free = |place: Place| place.before.rate_plans.iter().any(|held| place.free_ride(held.key) > 0);
    if Place::of(context, timeline, version).is_some_and(is_free) { refuse("", WORTH_MORE) } else { Ok(()) }
}

/// The waiting changes that set or end a discount, in their order. The last one stands.
fn discounts(timeline: &Subscription) -> Vec<Version> {
    let sets_discount =
        |action: &Action| matches!(action, Action::SetTerms(it) if it.discount.is_some() || it.remove_discount);
    let orders = timeline.waiting.iter().map(|waiting| &waiting.order);
    orders.filter(|order| order.actions().any(sets_discount)).map(|order| order.version).collect()
}

/// A waiting change in its timeline.
struct Place<'a> {
    change: &'a PricedOrder,
    before: State,
    /// Once everything that waits for the same instant has taken effect.
    last: &'a State,
}

impl<'a> Place<'a> {
    fn of(context: Context, timeline: &'a Subscription, version: Version) -> Option<Self> {
        let place = timeline.waiting.iter().position(|waiting| waiting.order.version == version)?;
        let change = &*timeline.waiting[place];
        let before = timeline.states().nth(place)?.advanced(context.contract, change.at().plus(-1));
        Some(Self { change, before, last: timeline.settled(change.at()).state })
    }

    fn steps(&self) -> impl Iterator<Item = (usize, &'a Step)> {
        self.change.order.steps.iter().enumerate().filter(|(index, _)| !self.change.dropped.contains(index))
    }

    /// What the change itself adds to the worth of a discount on this rate plan.
    fn discount(&self, context: Context, key: RatePlanKey, from: Instant) -> i128 {
        let (before, after) = (&self.before, &self.change.state);
        let worth = |state: &State| state.discount_worth(context.contract.calendar, key, from);
        let is_as_before = before.conditions.discount == after.conditions.discount && worth(after) <= worth(before);
        let off = |state: &State| state.conditions.discount.map(|discount| discount.off);
        if is_as_before || off(self.last) != off(after) { 0 } else { worth(self.last) }
    }

    /// What it leaves uncharged, where it alters a rate plan and lets the span run on.
    fn free_ride(&self, key: RatePlanKey) -> i128 {
        let (at, after) = (self.change.at(), &self.change.state);
        let Some((old, new)) = self.before.held(key).zip(after.held(key)) else { return 0 };
        let amount = |state: &State, held: &RatePlan| held.terms.period_amount(state.conditions.off(key, at));
        let (more, (times, over)) =
            (amount(after, new) - amount(&self.before, old), old.terms.price.interval.per_year());
        let seconds = if old.span == new.span && old.span.begun { old.span.end.seconds() - at.seconds() } else { 0 };
        more.minor_units().max(0) * i128::from(seconds.max(0)) * i128::from(times) / i128::from(over)
    }

    /// Whether it pays back the rest of this rate plan's period, and does not charge that time again.
    fn cuts_short(&self, old: &RatePlan) -> bool {
        let lines = || self.change.record.lines.iter().filter(|line| line.key == old.key);
        let is_charged_again = lines().any(|line| line.end == old.span.end && line.kind != LineKind::Credit);
        // A pause or an end has no line if an earlier change of the same instant has already paid the period back.
        let stops = |state: &State| !state.is_billing() || state.ended_at.is_some();
        let is_paid_back = lines().next().is_some() || (stops(&self.change.state) && !stops(&self.before));
        is_paid_back && old.span.begun && self.change.at() < old.span.end && !is_charged_again
    }
}

fn compare(context: Context, granted: &Place, timeline: &Subscription) -> Result<(), Refusal> {
    let (at, place) = (granted.change.at(), Place::of(context, timeline, granted.change.order.version));
    let has_left = timeline
        .waiting
        .iter()
        .any(|waiting| waiting.order.author.is_customer() && waiting.state.ended_at.is_some_and(|end| end <= at));
    if has_left && place.is_none() {
        return Ok(());
    }
    let met = place.as_ref().map_or(timeline.settled(at).state, |place| &place.before);
    let is_lost = |index| place.as_ref().is_none_or(|place| place.change.dropped.contains(&index));
    if granted.steps().any(|(index, step)| is_lost(index) && !lapses(step, met)) {
        return refuse("", "this would cancel a change that staff have scheduled");
    }
    let Some(place) = place else { return Ok(()) };
    if place.change.at() > at {
        return refuse("/anchor", "this would put off a change that staff have scheduled; keep the billing day");
    }
    if granted.steps().any(|(_, step)| is_overridden(step, granted.last, place.last)) {
        return refuse("", "this would override a change that staff have scheduled for the same day");
    }
    let is_worth_more = |held: &RatePlan| {
        // The price of a longer period is for those who see it through.
        let is_longer = |old: &RatePlan| {
            let exceeds = |interval| held.terms.price.interval.cmp_length(interval).is_gt();
            exceeds(old.terms.price.interval) || (exceeds(Interval::MONTH) && !granted.cuts_short(old))
        };
        place.free_ride(held.key) > granted.free_ride(held.key)
            || (place.cuts_short(held) && granted.before.held(held.key).is_some_and(is_longer))
    };
    let stretches = |held: &RatePlan| {
        let given = granted.discount(context, held.key, at);
        // A discount may come sooner, unless it was to be worth nothing.
        place.discount(context, held.key, if given == 0 { place.change.at() } else { at }) > given
    };
    if place.before.rate_plans.iter().any(is_worth_more) || place.change.state.rate_plans.iter().any(stretches) {
        return refuse("/billing_period", WORTH_MORE);
    }
    Ok(())
}

/// A new price, and nothing more, goes with the plan and interval that it was for.
fn lapses(step: &Step, met: &State) -> bool {
    let Action::Change(ChangeAction { price: Some(_), plan: None, period: None, count: None, quantity: None, .. }) =
        &step.action
    else {
        return false;
    };
    met.held(step.key).is_some_and(|held| step.meant_for != Some(held.product()))
}

fn is_overridden(step: &Step, granted: &State, last: &State) -> bool {
    let Some((was, is)) = granted.held(step.key).zip(last.held(step.key)).filter(|_| last.ended_at.is_none()) else {
        return false;
    };
    let (plan, interval, seats, cadence) = match &step.action {
        Action::Change(it) => {
            (it.plan.is_some(), it.period.is_some() || it.count.is_some(), it.quantity.is_some(), it.cadence.is_some())
        }
        Action::Add(_) => (true, true, true, true),
        _ => return false,
    };
    (plan && was.plan.id != is.plan.id)
        || (interval && was.terms.price.interval != is.terms.price.interval)
        || (seats && is.terms.quantity < was.terms.quantity)
        || (cadence && was.terms.cadence != is.terms.cadence)
}
