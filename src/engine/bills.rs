//! Reading a subscription: where it stands now, and the bills to come.

use chrono::NaiveDate;

use super::{
    BillingTiming, Contract, Instant, Line, LineKind, Money, Pending, RatePlan, Rounding, State, Subscription,
    instant::within_years,
    keywords,
    proration::{self, FirstPeriod},
    record,
};

keywords! {
    /// Where a subscription is in its life.
    pub enum Status {
        Future = "future",
        Trialing = "trialing",
        Active = "active",
        Ended = "ended",
    }
}

/// A subscription as of one instant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    pub status: Status,
    /// Carried credit left: zero or negative.
    pub balance: Money,
    /// The next bill that charges for something, aware of a pending change.
    pub next_bill: Option<Bill>,
    pub(crate) version: i64,
    pub(crate) state: State,
}

impl Standing {
    /// The trial while there is one to run; otherwise the span last billed, or the first.
    pub(crate) fn current_period(&self, contract: &Contract, rate_plan: &RatePlan) -> (Instant, Instant) {
        let span = rate_plan.span;
        let (start, end) = if !span.begun && contract.start < span.start {
            (contract.start, span.start)
        } else {
            (span.start, span.end)
        };
        (start, self.state.ended_at.map_or(end, |ended| ended.clamp(start, end)))
    }
}

/// Everything that falls due at one instant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bill {
    pub at: Instant,
    pub date: NaiveDate,
    pub lines: Vec<Line>,
    pub opening_balance: Money,
    /// Before tax, and net of carried credit.
    pub amount_due: Money,
    pub carry_forward: Money,
    /// Tax on the charges, less tax on the credits.
    pub net_tax: Money,
    /// Whether the pending change takes effect with this bill.
    pub includes_pending_change: bool,
}

impl Subscription {
    /// The subscription after every renewal, and any scheduled change, up to `now`.
    pub fn standing(&self, now: Instant) -> Standing {
        let (settled, mut bills) = (self.settled(now), self.bills(now));
        let state = bills.state.clone();
        let status = match state.ended_at {
            Some(_) => Status::Ended,
            None if settled.now < self.contract.start => Status::Future,
            None if state.billing_has_started() => Status::Active,
            None => Status::Trialing,
        };
        let next_bill = bills.find(|bill| bill.lines.iter().any(|line| line.kind != LineKind::Credit));
        Standing { status, balance: state.balance, next_bill, version: settled.version, state }
    }

    /// The bills after `now`, in order, until the subscription or the year 2200 ends.
    pub fn upcoming(&self, now: Instant) -> impl Iterator<Item = Bill> {
        self.bills(now)
    }

    fn bills(&self, now: Instant) -> Bills<'_> {
        let settled = self.settled(now);
        Bills {
            contract: &self.contract,
            state: settled.state.advanced(&self.contract, settled.now),
            pending: settled.pending,
        }
    }
}

struct Bills<'a> {
    contract: &'a Contract,
    state: State,
    pending: Option<&'a Pending>,
}

impl Iterator for Bills<'_> {
    type Item = Bill;

    fn next(&mut self) -> Option<Bill> {
        loop {
            let at =
                self.state.next_boundary().into_iter().chain(self.pending.map(|it| it.record.effective_at)).min()?;
            let date = within_years(self.contract.calendar.date_of(at)).ok()?;
            let opening_balance = self.state.balance;
            let zero = Money::zero(self.contract.currency);
            let (mut lines, mut amount_due, mut net_tax) = (Vec::new(), zero, zero);
            let change = self.pending.take_if(|pending| pending.record.effective_at == at);
            if let Some(Pending { record, state }) = change {
                lines.extend(record.lines.iter().filter(|line| line.kind != LineKind::DeferredCharge).cloned());
                (amount_due, net_tax) = (record.amounts.first_billing, record.net_tax());
                self.state = state.clone();
            }
            let (renewals, due) = self.state.turn(self.contract, at);
            amount_due += due;
            net_tax += record::net_tax(&renewals, self.contract.currency, false);
            lines.extend(renewals);
            if !lines.is_empty() {
                let (carry_forward, includes_pending_change) = (self.state.balance, change.is_some());
                return Some(Bill {
                    at,
                    date,
                    lines,
                    opening_balance,
                    amount_due,
                    carry_forward,
                    net_tax,
                    includes_pending_change,
                });
            }
        }
    }
}

impl State {
    /// Bills the boundary at `at`, if there is one and none is before it. Returns its lines and what is left to pay.
    pub(super) fn turn(&mut self, contract: &Contract, at: Instant) -> (Vec<Line>, Money) {
        let before = self.clone();
        let due = self.advance(contract, at);
        (renewal_lines(contract, &before, self, at), due)
    }
}

/// Explains what advancing from `before` to `after` billed at one boundary.
fn renewal_lines(contract: &Contract, before: &State, after: &State, at: Instant) -> Vec<Line> {
    match (before.ended_at, after.ended_at) {
        (Some(_), _) => return Vec::new(),
        (None, Some(end)) => return before.closing_lines(contract, end),
        (None, None) => {}
    }
    let mut lines = Vec::new();
    for old in before.rate_plans.iter().filter(|old| old.next_boundary() == at) {
        proration::leave(contract, old, at, Rounding::Up, &mut lines);
        let renewed = after.rate_plans.iter().find(|new| new.slot == old.slot);
        if let Some(new) = renewed.filter(|new| new.terms.price.timing == BillingTiming::Advance) {
            let period = FirstPeriod::new(contract, &new.terms, new.anchor, at);
            let period = if period.span(true).paid == new.span.paid { period } else { period.unprorated() };
            lines.push(period.line(contract, new));
        }
    }
    lines
}
