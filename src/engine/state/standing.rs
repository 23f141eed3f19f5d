//! Reading a subscription: where it stands now, and the bills to come.

use super::{contract::Contract, rate_plan::RatePlan, snapshot::State, subscription::Subscription, walk::Walk};
use crate::engine::{
    catalog::{price::BillingTiming, terms::BillingCadence},
    record::{bill::Bill, line::LineKind},
    request::accepted::Statement,
    time::{
        grid::{BillingCycle, Interval},
        instant::{Instant, within_years},
    },
    values::{
        keyword::keywords,
        money::Money,
        quantity::Quantity,
        text::{Id, Label},
    },
};

keywords! {
    /// Where a subscription is in its life.
    pub enum Status {
        Future = "future",
        Trialing = "trialing",
        Active = "active",
        Ended = "ended",
        Paused = "paused",
    }
}

/// A subscription as of one instant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standing {
    pub status: Status,
    /// Carried credit left: zero or negative.
    pub balance: Money,
    /// Carried tax credit left: zero or negative.
    pub tax_balance: Money,
    /// The next bill that charges for something, aware of waiting changes.
    pub next_bill: Option<Bill>,
    /// The base plan, then the add-ons.
    pub rate_plans: Vec<Holding>,
    /// It rises when a change is made, cancelled, reverted or falls due; not on a renewal.
    pub version: i64,
    /// When a pause will be over, by its own date or by a `resume` that waits.
    pub resume_at: Option<Instant>,
    pub(crate) state: State,
}

/// A plan as a subscription holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holding {
    pub plan_id: Id,
    /// Its number on the subscription.
    pub number: Label,
    pub quantity: Quantity,
    /// What one seat costs.
    pub unit_amount: Money,
    /// What all its seats cost for a period that starts when this one did, less any discount.
    pub period_amount: Money,
    pub interval: Interval,
    pub cycle: BillingCycle,
    pub cadence: BillingCadence,
    pub timing: BillingTiming,
    /// The trial or pause while there is one; otherwise the span last billed, or the first.
    pub period_start: Instant,
    pub period_end: Instant,
    /// When the period began. A change in the middle of it starts a new span, and leaves this as it is.
    pub period_started_at: Instant,
    /// What was paid for that span, before tax.
    pub paid: Money,
}

impl Holding {
    fn new(contract: &Contract, state: &State, held: &RatePlan) -> Self {
        let RatePlan { key, terms, span, .. } = held;
        let (start, end) = match state.pause {
            Some(pause) => (pause.since, pause.resume_at.unwrap_or(pause.since)),
            None if !span.begun && contract.start < span.start => (contract.start, span.start),
            None => (span.start, span.end),
        };
        let first_billed = state.trial_end.unwrap_or(contract.start);
        let on_grid = held.grid(contract.calendar).cell_holding(span.end.plus(-1)).start.max(first_billed);
        Self {
            period_started_at: if span.begun { on_grid.min(start) } else { start },
            plan_id: held.plan.id.clone(),
            number: held.number.clone(),
            quantity: terms.quantity,
            unit_amount: terms.price.amount,
            period_amount: terms.period_amount(state.conditions.off(*key, span.start)),
            interval: terms.price.interval,
            cycle: terms.cycle,
            cadence: terms.cadence,
            timing: terms.price.timing,
            period_start: start,
            period_end: state.ended_at.map_or(end, |ended| ended.min(end).max(start)),
            paid: held.paid(contract),
        }
    }
}

impl Subscription {
    /// The subscription after every renewal and waiting change up to `now`.
    pub fn standing(&self, now: Instant) -> Standing {
        let settled = self.settled(now);
        let state = settled.state.advanced(&self.contract, settled.now);
        let status = match (state.ended_at, state.pause) {
            (Some(_), _) => Status::Ended,
            (_, Some(_)) => Status::Paused,
            _ if settled.now < self.contract.start => Status::Future,
            _ if state.is_billing() => Status::Active,
            _ => Status::Trialing,
        };
        let charges =
            |bill: &Bill| bill.lines.iter().any(|line| matches!(line.kind, LineKind::Charge | LineKind::Arrears));
        let resumes = settled.waiting.iter().find(|waiting| waiting.order.states(Statement::Resume));
        let pause = state.pause.filter(|_| state.ended_at.is_none());
        Standing {
            resume_at: pause.and_then(|pause| pause.resume_at.into_iter().chain(resumes.map(|it| it.at())).min()),
            status,
            balance: state.balance.amount,
            tax_balance: state.balance.tax,
            next_bill: self.upcoming(now).find(charges),
            rate_plans: state.rate_plans.iter().map(|held| Holding::new(&self.contract, &state, held)).collect(),
            version: settled.version.0,
            state,
        }
    }

    /// The bills after `now`, in order, until the subscription or the year 2200 ends.
    pub fn upcoming(&self, now: Instant) -> impl Iterator<Item = Bill> {
        let (contract, settled) = (&self.contract, self.settled(now));
        let mut walk =
            Walk { contract, state: settled.state.advanced(contract, settled.now), waiting: settled.waiting };
        let stops = std::iter::from_fn(move || {
            let at = walk.next_stop().filter(|at| within_years(contract.calendar.date_of(*at)).is_ok())?;
            Some(walk.step(at))
        });
        stops.flatten()
    }
}
