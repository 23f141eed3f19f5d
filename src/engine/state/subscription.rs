//! A subscription: what is fixed for its life, its state, and the changes that wait.
//!
//! Renewals and waiting changes are worked out from the saved state on every read, so time alone moves a subscription.

use std::sync::Arc;

use super::{contract::Contract, snapshot::State};
use crate::engine::{
    catalog::price::Tariff,
    record::change::Record,
    request::{accepted::AcceptedOrder, action::Action},
    time::instant::Instant,
    values::{
        counters::{RatePlanKey, Version},
        currency::Currency,
        refusal::Refusal,
        text::Id,
    },
};

/// A change that has been priced but is not in force yet: it waits for its instant, or is held until it is paid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PricedOrder {
    pub order: AcceptedOrder,
    pub record: Record,
    /// The state that it leaves.
    pub state: State,
    /// The steps that no longer apply, by their place in the order.
    pub dropped: Vec<usize>,
    /// Whether it alters nothing.
    pub idle: bool,
    /// The last of its record's warnings, which are about the changes that waited behind it.
    pub later_warnings: Vec<String>,
    /// Whether an earlier release worked out its figures.
    pub is_inherited: bool,
}

/// A price above the catalog's, on a plan or an interval that a customer has left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OwnPrice {
    pub plan: Id,
    pub price: Tariff,
}

impl PricedOrder {
    pub fn new(order: AcceptedOrder, record: Record, state: State) -> Self {
        Self { order, record, state, dropped: Vec::new(), idle: false, later_warnings: Vec::new(), is_inherited: false }
    }

    /// The same figures, for the order that they were a trial of.
    pub fn standing_for(mut self, order: AcceptedOrder) -> Self {
        self.record.effective_policy = order.policy;
        Self { order, ..self }
    }

    pub fn warn(&mut self, later_warnings: Vec<String>) {
        self.record.warnings.extend_from_slice(&later_warnings);
        self.later_warnings = later_warnings;
    }

    pub fn check_has_effect(&self) -> Result<(), Refusal> {
        match self.idle {
            true if self.order.actions().all(|action| *action == Action::PayOut) => Err(Refusal::NoCredit),
            true => Err(Refusal::NoChange),
            false => Ok(()),
        }
    }

    pub fn at(&self) -> Instant {
        self.record.effective_at
    }
}

/// A subscription with its base plan, add-ons, carried credit and waiting changes. serde saves and loads it whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subscription {
    pub(crate) id: Id,
    pub(crate) contract: Contract,
    pub(crate) version: Version,
    /// The subscription never reads an earlier time than this, whatever a replica's clock says.
    pub(crate) updated_at: Instant,
    pub(crate) next_key: RatePlanKey,
    pub(crate) state: State,
    /// In the order in which they take effect.
    pub(crate) waiting: Vec<Arc<PricedOrder>>,
    /// Changes that were cancelled because of one that waited. They come back if it is cancelled or reverted.
    pub(crate) displaced: Vec<AcceptedOrder>,
    pub(crate) hold: Option<Arc<PricedOrder>>,
    pub(crate) prices_left: Vec<OwnPrice>,
}

/// A subscription with the changes that have fallen due applied. Renewals are not yet billed.
#[derive(Clone, Copy)]
pub(crate) struct Settled<'a> {
    pub now: Instant,
    pub version: Version,
    pub state: &'a State,
    pub waiting: &'a [Arc<PricedOrder>],
    pub hold: Option<&'a Arc<PricedOrder>>,
}

impl<'a> Settled<'a> {
    /// The waiting change that an adapter has marked.
    pub fn pending(&self) -> Option<&'a Arc<PricedOrder>> {
        self.waiting.iter().find(|waiting| waiting.order.is_pending)
    }
}

impl Subscription {
    pub fn id(&self) -> &Id {
        &self.id
    }

    pub fn currency(&self) -> Currency {
        self.contract.currency
    }

    /// The records of the changes that still wait at `now`, soonest first.
    pub fn waiting(&self, now: Instant) -> impl Iterator<Item = &Record> {
        self.settled(now).waiting.iter().map(|waiting| &waiting.record)
    }

    /// The record of the change that is held at `now`.
    pub fn held(&self, now: Instant) -> Option<&Record> {
        self.settled(now).hold.map(|hold| &hold.record)
    }

    /// The present state, and then the one that each waiting change leaves.
    pub(crate) fn states(&self) -> impl Iterator<Item = &State> {
        std::iter::once(&self.state).chain(self.waiting.iter().map(|waiting| &waiting.state))
    }

    pub(crate) fn final_state(&self) -> &State {
        self.waiting.last().map_or(&self.state, |last| &last.state)
    }

    /// The changes that wait, and those that may come back.
    pub(crate) fn open_orders(&self) -> impl Iterator<Item = &AcceptedOrder> {
        self.waiting.iter().map(|waiting| &waiting.order).chain(&self.displaced)
    }

    /// The version rises when a change falls due or a hold expires, but not on a renewal.
    pub(crate) fn settled(&self, now: Instant) -> Settled<'_> {
        let now = now.max(self.updated_at);
        let (due, waiting) = self.waiting.split_at(self.waiting.partition_point(|waiting| waiting.at() <= now));
        let hold = self.hold.as_ref().filter(|hold| hold.record.expires_at.is_some_and(|expiry| now < expiry));
        let version = self.version.plus(due.len() + usize::from(self.hold.is_some() != hold.is_some()));
        Settled { now, version, state: due.last().map_or(&self.state, |last| &last.state), waiting, hold }
    }

    /// The same subscription, moved on to `now` with no account of the bills on the way.
    pub(crate) fn as_of(&self, now: Instant) -> Self {
        let Settled { now, version, state, waiting, hold } = self.settled(now);
        let displaced = self.displaced.iter().filter(|order| now < order.at);
        Self {
            id: self.id.clone(),
            version,
            updated_at: now,
            state: state.advanced(&self.contract, now),
            waiting: waiting.to_vec(),
            displaced: displaced.cloned().collect(),
            hold: hold.cloned(),
            prices_left: self.prices_left.clone(),
            ..*self
        }
    }

    /// The subscription that a request makes, before its waiting changes are laid out again.
    pub(crate) fn next_version(&self, state: State) -> Self {
        Self {
            id: self.id.clone(),
            version: self.version.next(),
            state,
            waiting: self.waiting.clone(),
            displaced: self.displaced.clone(),
            hold: self.hold.clone(),
            prices_left: self.prices_left.clone(),
            ..*self
        }
    }

    /// The next instant at which time alone does something, whether or not that is past.
    pub(crate) fn next_due(&self) -> Option<Instant> {
        let expiry = self.hold.as_ref().and_then(|hold| hold.record.expires_at);
        [self.state.next_boundary(), self.waiting.first().map(|first| first.at()), expiry].into_iter().flatten().min()
    }

    /// Whether time alone renews or ends anything, or applies a waiting change, in `(from, to]`.
    pub(crate) fn moves_between(&self, from: Instant, to: Instant) -> bool {
        let may_move = self.next_due().is_some_and(|due| due <= to);
        may_move && self.as_of(from).next_due().is_some_and(|due| due <= to)
    }
}
