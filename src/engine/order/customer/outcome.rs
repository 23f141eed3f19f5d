//! Judging the timeline that a customer's request would leave, against the one that it found.

use std::borrow::Cow;

use super::{prices, refuse, staff_changes};
use crate::engine::{
    catalog::price::BillingTiming,
    order::{draft::Context, schedule::Schedule},
    record::line::{Line, LineKind},
    request::{accepted::AcceptedOrder, order::Author},
    state::{rate_plan::RatePlan, snapshot::State, subscription::Subscription},
    values::{counters::Version, refusal::Refusal},
};

/// Of the 12 places for waiting changes, the rest are staff's.
const MAX_OWN_CHANGES: usize = 8;

/// `taken` lists the versions of the waiting changes that the request itself cancels or withdraws from, as it may.
pub fn judge(context: Context, was: &Subscription, is: &Subscription, taken: &[Version]) -> Result<(), Refusal> {
    let Author::Customer { may_end } = context.asker else { return Ok(()) };
    let own = |subscription: &Subscription| subscription.open_orders().filter(|it| it.author.is_customer()).count();
    if own(is) > own(was).max(MAX_OWN_CHANGES) {
        return refuse("", &format!("at most {MAX_OWN_CHANGES} of a customer's changes can wait; cancel one first"));
    }
    // It may always go back to what it would have without its own waiting changes.
    let bare = was.without_own_changes(context, Version::NONE);
    let granted = [was, &bare];
    for (granted, is) in [(granted, is), ([&*bare; 2], &is.without_own_changes(context, Version::NONE))] {
        let is_last = |subscription: &Subscription| subscription.final_state().base().terms.is_one_time();
        if !may_end && is_last(is) && !granted.into_iter().any(is_last) {
            return refuse("/billing_cadence", "a one-time base plan ends the subscription, so it needs may_end");
        }
        check_credit(context, granted, is)?;
    }
    check_purchases(context, was, is)?;
    prices::check(context, granted, is)?;
    staff_changes::check(context, was, is, taken)
}

impl Subscription {
    /// As it would be if the customer took back its waiting changes that are newer than this version.
    pub(super) fn without_own_changes(&self, context: Context, version: Version) -> Cow<'_, Self> {
        let is_taken_back = |order: &AcceptedOrder| order.author.is_customer() && order.version > version;
        if !self.open_orders().any(is_taken_back) {
            return Cow::Borrowed(self);
        }
        let mut next = self.clone();
        next.displaced.retain(|order| !is_taken_back(order));
        let mut schedule = Schedule::new(context, next);
        schedule.cancel(is_taken_back);
        schedule.lay_out().map_or(Cow::Borrowed(self), |(next, _)| Cow::Owned(next))
    }
}

/// What the request changes must be for sale.
fn check_purchases(context: Context, was: &Subscription, is: &Subscription) -> Result<(), Refusal> {
    let is_bought = |held: &&RatePlan| held.revision == is.version;
    for bought in
        is.states().filter(|state| state.version == is.version).flat_map(|it| &it.rate_plans).filter(is_bought)
    {
        let Some(plan) = prices::listed(context, &bought.plan.id) else {
            return refuse("", "this plan is not self-serve");
        };
        let price = &bought.terms.price;
        // Any count has a price, so in arrears a large one would put off payment for decades.
        let mut offered = plan.prices.iter().chain(was.state.rate_plans.iter().map(|held| &held.terms.price));
        let is_offered = offered
            .any(|it| (it.interval, it.timing, it.currency()) == (price.interval, price.timing, price.currency()));
        if price.timing == BillingTiming::Arrears && !is_offered {
            return refuse("/billing_period_count", "in arrears, a customer takes an interval that the plan lists");
        }
    }
    Ok(())
}

/// Time that is paid for runs out: a customer gets none of it back.
fn check_credit(context: Context, granted: [&Subscription; 2], is: &Subscription) -> Result<(), Refusal> {
    let credits = |subscription: &Subscription, version| {
        let lines =
            subscription.waiting.iter().filter(|it| it.order.version == version).flat_map(|it| &it.record.lines);
        credit(lines) > 0
    };
    let mut own = is.waiting.iter().map(|waiting| &waiting.order).filter(|order| order.author.is_customer());
    if own.any(|order| credits(is, order.version) && !credits(granted[0], order.version)) {
        let detail = "a waiting change would leave a rate plan in the middle of its period, which would create credit";
        return refuse("/change_at", detail);
    }
    let closing = closing_credit(context, is.final_state());
    if granted.iter().all(|granted| closing > closing_credit(context, granted.final_state())) {
        return refuse("/billing_cadence", "the end of the one-time plan would refund an add-on");
    }
    Ok(())
}

fn credit<'a>(lines: impl Iterator<Item = &'a Line>) -> i128 {
    lines.filter(|line| line.kind == LineKind::Credit).map(|line| line.amount.minor_units()).sum()
}

fn closing_credit(context: Context, state: &State) -> i128 {
    let Some(end) = state.ends_at().filter(|_| state.ended_at.is_none()) else { return 0 };
    credit(state.advanced(context.contract, end.plus(-1)).closing_lines(context.contract, end).iter())
}
