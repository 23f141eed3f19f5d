//! A second set of books. It values time from the agreed prices on a calendar of its own, unrounded, and compares
//! that with what the engine billed.

use std::collections::HashMap;

use chrono::{DateTime, Datelike, Days, Months, NaiveDateTime, Offset, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;

use super::history::Action;
use crate::engine::*;

/// Values are kept in millionths of a minor unit.
const FINE: i128 = 1_000_000;

/// A rate plan's current span, as this ledger values it.
struct Holding {
    start: Instant,
    end: Instant,
    paid: i128,
    owed: i128,
}

pub struct Ledger {
    pub subscription: Subscription,
    through: Instant,
    holdings: HashMap<i32, Holding>,
    /// The action behind the pending change.
    scheduled: Option<Action>,
    /// Slots whose first span, not yet begun, is charged in full by `proration_behavior: none`.
    unprorated: HashMap<i32, bool>,
    billed: i128,
    /// The value of time used, and of time given up by unprorated changes.
    consumed: i128,
    /// Each may be off by up to one minor unit.
    roundings: i128,
}

impl Ledger {
    pub fn open(subscription: Subscription) -> Self {
        let (through, state) = (subscription.updated_at, subscription.state.clone());
        let mut ledger = Self {
            subscription,
            through,
            holdings: HashMap::new(),
            scheduled: None,
            unprorated: HashMap::new(),
            billed: 0,
            // A subscription that ended before it was created may carry credit from add-ons.
            consumed: state.balance.minor_units() * FINE,
            roundings: 0,
        };
        for held in state.rate_plans.iter().filter(|held| held.span.begun && state.ended_at.is_none()) {
            ledger.hold(held, held.span.start, false);
            ledger.billed += held.span.paid.minor_units();
        }
        ledger
    }

    /// Billed, less the credit left, is the value of the time used plus the time still paid for.
    pub fn assert_balanced(&self) {
        let credit_left = -self.subscription.standing(self.through).balance.minor_units();
        let value = self.consumed + self.holdings.values().map(|holding| holding.paid).sum::<i128>();
        let difference = (self.billed - credit_left) * FINE - value;
        assert!(
            difference.abs() <= self.roundings * FINE,
            "off by {} after {} roundings",
            difference / FINE,
            self.roundings
        );
    }

    pub fn enter(&mut self, decision: Decision, action: &Action) {
        self.subscription = decision.next;
        self.scheduled = Some(action.clone());
        if self.subscription.pending.is_none() {
            self.billed +=
                if decision.record.billing_started { decision.record.amounts.first_billing.minor_units() } else { 0 };
            self.apply(&decision.record, &self.subscription.state.clone());
            // A change may be dated back, past boundaries of the new plan.
            self.through = decision.record.effective_at;
        }
    }

    /// Walks from boundary to boundary, while the engine jumps to each from the stored state.
    pub fn pass_time(&mut self, to: Instant) {
        let subscription = Subscription { updated_at: self.through, ..self.subscription.clone() };
        for bill in subscription.upcoming(self.through).take_while(|bill| bill.at <= to) {
            let lines: i128 = bill.lines.iter().map(|line| line.signed().minor_units()).sum();
            let bought_days =
                bill.includes_pending_change && subscription.pending.as_ref().unwrap().record.credit_days > 0;
            assert!(
                bought_days || (bill.amount_due + bill.carry_forward - bill.opening_balance).minor_units() == lines
            );
            self.billed += bill.amount_due.minor_units();
        }
        loop {
            let pending = subscription.settled(self.through).pending;
            let boundary = subscription.standing(self.through).state.next_boundary();
            let next = boundary.into_iter().chain(pending.map(|pending| pending.record.effective_at)).min();
            let Some(at) = next.filter(|at| *at <= to) else { break };
            if let Some(due) = pending.filter(|pending| pending.record.effective_at == at) {
                self.apply(&due.record, &due.state);
            }
            self.turn(&subscription.standing(at).state, at);
            self.through = at;
        }
        self.through = to;
    }

    fn turn(&mut self, state: &State, at: Instant) {
        let over = |holding: &Holding| holding.end <= at || state.ended_at.is_some();
        for slot in self.holdings.iter().filter(|(_, holding)| over(holding)).map(|(slot, _)| *slot).collect::<Vec<_>>()
        {
            self.release(slot, at, false);
        }
        for held in state.rate_plans.iter().filter(|held| held.span.begun && state.ended_at.is_none()) {
            if !self.holdings.contains_key(&held.slot) {
                assert_eq!(held.span.start, at, "periods must tile with no gap or overlap");
                let in_full = self.unprorated.remove(&held.slot).unwrap_or(false);
                self.hold(held, at, in_full);
            }
            assert_eq!(self.holdings[&held.slot].end, held.span.end, "the period must end on its boundary");
        }
    }

    fn apply(&mut self, record: &Record, after: &State) {
        let (at, slot) = (record.effective_at, record.slot);
        let entering = after.rate_plans.iter().find(|held| held.slot == slot);
        match self.scheduled.take().unwrap() {
            Action::End(request) => {
                for slot in self.holdings.keys().copied().collect::<Vec<_>>() {
                    self.release(slot, at, request.proration == ProrationBehavior::None);
                }
            }
            Action::Remove(_, request) => drop(self.release(slot, at, request.proration == ProrationBehavior::None)),
            Action::Add(..) => {
                entering.filter(|held| held.span.begun).into_iter().for_each(|held| self.hold(held, at, false))
            }
            Action::Change { request, .. } => {
                let (entering, unprorated) = (entering.unwrap(), request.proration == ProrationBehavior::None);
                let keeps_anchor = request.anchor == AnchorMode::Keep && request.prorate == Prorate::Price;
                if !entering.span.begun {
                    self.unprorated.insert(slot, unprorated && !keeps_anchor);
                    return;
                }
                if unprorated && keeps_anchor && self.holdings.get(&slot).is_some_and(|holding| at < holding.end) {
                    return;
                }
                let starts_billing = !self.holdings.contains_key(&slot);
                let unused = self.release(slot, at, unprorated);
                if record.credit_days > 0 {
                    self.hold_bought_days(entering, unused);
                } else {
                    self.hold(entering, at, unprorated && !keeps_anchor);
                }
                if starts_billing {
                    self.unprorated.clear();
                    after
                        .rate_plans
                        .iter()
                        .filter(|held| held.slot != slot)
                        .for_each(|held| self.hold(held, at, false));
                }
            }
        }
    }

    /// Ends a holding at `at`, and returns the paid value that was not used.
    fn release(&mut self, slot: i32, at: Instant, give_up_rest: bool) -> i128 {
        let Some(Holding { start, end, paid, owed }) = self.holdings.remove(&slot) else { return 0 };
        let (used, whole) = (self.length(start, at.max(start)), self.length(start, end));
        let unused = if give_up_rest { 0 } else { paid - paid * used / whole };
        self.consumed += paid - unused + owed * used / whole;
        self.roundings += if used == whole { 0 } else { 2 };
        unused
    }

    fn hold(&mut self, held: &RatePlan, start: Instant, in_full: bool) {
        let (cell_start, end) = self.cell(held, start);
        let (part, whole) = (self.length(start, end), self.length(cell_start, end));
        let value = self.period_value(held) * if in_full { whole } else { part } / whole;
        self.roundings += i128::from(part != whole);
        self.holdings.insert(held.slot, Holding::new(held, start, end, value, 0));
    }

    fn hold_bought_days(&mut self, held: &RatePlan, credit: i128) {
        self.holdings
            .insert(held.slot, Holding::new(held, held.span.start, held.anchor.at, self.period_value(held), credit));
    }

    /// The contract fixes the period amount as a rounded figure, so it is no error of a bill.
    fn period_value(&self, held: &RatePlan) -> i128 {
        let list =
            rust_decimal::Decimal::from(held.terms.price.amount.minor_units() * i128::from(held.terms.quantity.get()));
        let kept = rust_decimal::Decimal::ONE
            - self.subscription.contract.discount.to_decimal() / rust_decimal::Decimal::ONE_HUNDRED;
        (list * kept).round_dp_with_strategy(0, rust_decimal::RoundingStrategy::MidpointAwayFromZero).mantissa() * FINE
    }

    fn zone(&self) -> Tz {
        self.subscription.contract.calendar.zone.name().parse().unwrap()
    }

    fn length(&self, start: Instant, end: Instant) -> i128 {
        let date = |at: Instant| DateTime::<Utc>::from(at).with_timezone(&self.zone()).date_naive();
        i128::from(match self.subscription.contract.calendar.unit {
            ProrationUnit::Day => (date(end) - date(start)).num_days(),
            ProrationUnit::Second => end.seconds() - start.seconds(),
        })
    }

    /// The period around an instant, found by bisection over chrono's own date arithmetic.
    fn cell(&self, held: &RatePlan, at: Instant) -> (Instant, Instant) {
        let (mut low, mut high) = (-4096, 4096);
        if held.terms.price.interval.period() == BillingPeriod::Daily {
            (low, high) = (-131_072, 131_072);
        }
        while high - low > 1 {
            let middle = (low + high) / 2;
            if self.boundary(held, middle) <= at { low = middle } else { high = middle }
        }
        (self.boundary(held, low), self.boundary(held, high))
    }

    fn boundary(&self, held: &RatePlan, index: i64) -> Instant {
        let (anchor, interval) = (held.anchor.wall_time(), held.terms.price.interval);
        let steps = index * i64::from(interval.count());
        let after_months = |months: i64| {
            let (first, shift) = (anchor.with_day(1).unwrap(), Months::new(months.unsigned_abs() as u32));
            let first = if months < 0 { first - shift } else { first + shift };
            first + Days::new(u64::from(held.anchor.day_of_month.min(first.num_days_in_month()) - 1))
        };
        let wall: NaiveDateTime = match interval.period() {
            _ if index == 0 => return held.anchor.at,
            BillingPeriod::Daily => anchor + TimeDelta::days(steps),
            BillingPeriod::Weekly => anchor + TimeDelta::weeks(steps),
            BillingPeriod::Monthly => after_months(steps),
            BillingPeriod::Quarterly => after_months(3 * steps),
            BillingPeriod::HalfYearly => after_months(6 * steps),
            BillingPeriod::Annual => after_months(12 * steps),
        };
        let offset = (0..30)
            .find_map(|hours| self.zone().offset_from_local_datetime(&(wall - TimeDelta::hours(hours))).earliest());
        Instant::from_seconds(wall.and_utc().timestamp() - i64::from(offset.unwrap().fix().local_minus_utc()))
    }
}

impl Holding {
    fn new(held: &RatePlan, start: Instant, end: Instant, value: i128, credit: i128) -> Self {
        let (paid, owed) = if held.terms.price.timing == BillingTiming::Advance { (value, 0) } else { (0, value) };
        Self { start, end, paid: paid + credit, owed }
    }
}
