//! Issuing the bills that time has brought, and what became of earlier changes on the way.

use std::sync::Arc;

use super::{
    subscription::{PricedOrder, Subscription},
    walk::Walk,
};
use crate::engine::{
    record::bill::Bill, request::accepted::AcceptedOrder, time::instant::Instant, values::counters::Version,
};

/// What became of an earlier change. Where it has new figures, they come with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// Its instant came. These are the figures that it took effect with.
    FellDue(Arc<PricedOrder>),
    Repriced(Arc<PricedOrder>),
    /// It was cancelled, and waits again.
    Restored(Arc<PricedOrder>),
    Cancelled,
    /// The three ends of a hold.
    Confirmed,
    Released,
    Expired,
    Reverted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The version that accepted the change, and the one that last gave it other figures.
    pub version: Version,
    pub revision: Version,
    pub fate: Fate,
}

impl AcceptedOrder {
    pub fn meets(&self, fate: Fate) -> Effect {
        Effect { version: self.version, revision: self.revision, fate }
    }
}

/// A subscription that has moved on with no new record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// Oldest first.
    pub bills: Vec<Bill>,
    pub next: Subscription,
    pub(crate) effects: Vec<Effect>,
}

impl Subscription {
    /// The bills that have fallen due by `now` and have not been issued, up to `most` of them. Keep `next`, and each
    /// bill is issued once.
    pub fn issue_bills(&self, now: Instant, most: usize) -> Passage {
        let now = now.max(self.updated_at);
        let mut walk = Walk { contract: &self.contract, state: self.state.clone(), waiting: &self.waiting };
        let expiry = self.hold.as_ref().and_then(|hold| hold.record.expires_at).filter(|expiry| *expiry <= now);
        let (mut bills, mut reached) = (Vec::new(), expiry.unwrap_or(self.updated_at));
        while let Some(at) = walk.next_stop().filter(|at| *at <= now && bills.len() < most) {
            bills.extend(walk.step(at));
            reached = reached.max(at);
        }
        // The clock stops at the last thing that happened, so that the subscription is the same whenever this runs.
        let (state, updated_at) = (walk.state, reached.max(self.updated_at));
        self.passage(bills, Self { state, ..self.as_of(updated_at) })
    }

    /// Moves on as [`Self::issue_bills`] does, over time that another system has billed.
    pub(crate) fn skip_bills(&self, through: Instant) -> Passage {
        let mut next = self.as_of(through);
        let expiry = self.hold.as_ref().and_then(|hold| hold.record.expires_at);
        let passed = self.waiting.iter().map(|due| due.at()).chain(expiry).chain(next.state.ended_at);
        let passed = passed.chain(next.state.rate_plans.iter().map(|held| held.span.start));
        next.updated_at = passed.filter(|at| *at <= through).fold(self.updated_at, Instant::max);
        self.passage(Vec::new(), next)
    }

    fn passage(&self, bills: Vec<Bill>, next: Self) -> Passage {
        let expired = self.hold.as_deref().filter(|_| next.hold.is_none());
        let mut effects = Vec::from_iter(expired.map(|hold: &PricedOrder| hold.order.meets(Fate::Expired)));
        let due = &self.waiting[..self.waiting.len() - next.waiting.len()];
        // Each raises the version by one, after any hold has.
        let before = self.version.plus(effects.len());
        effects.extend(due.iter().enumerate().map(|(place, due)| Effect {
            revision: before.plus(place + 1),
            ..due.order.meets(Fate::FellDue(due.clone()))
        }));
        Passage { bills, next, effects }
    }
}
