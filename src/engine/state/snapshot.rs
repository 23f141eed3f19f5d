//! A subscription's rate plans and credit at one moment, and the renewals that follow from them.

use super::{
    contract::{Conditions, Contract, SharedTerms},
    proration::FirstPeriod,
    rate_plan::RatePlan,
};
use crate::engine::{
    catalog::price::BillingTiming,
    record::{
        balance::{Balance, Payment},
        line::Line,
    },
    time::instant::Instant,
    values::{
        counters::{RatePlanKey, Version},
        rounding::Rounding,
    },
};

/// While it lasts, every span is one that has not begun. Without `resume_at`, none ever does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pause {
    pub since: Instant,
    pub resume_at: Option<Instant>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// The version of the change that made it; 1 for a new subscription.
    pub version: Version,
    /// Boundaries up to here had been billed when that change was priced.
    pub priced_through: Instant,
    pub balance: Balance,
    pub conditions: Conditions,
    pub trial_end: Option<Instant>,
    pub last_change_at: Option<Instant>,
    /// When the latest one-time add-on ran out. Nothing dated before then can settle it any more.
    pub lapsed_at: Option<Instant>,
    pub ended_at: Option<Instant>,
    pub pause: Option<Pause>,
    /// In order of key: the base plan, then the add-ons. Never empty.
    pub rate_plans: Vec<RatePlan>,
}

impl State {
    pub fn base(&self) -> &RatePlan {
        &self.rate_plans[0]
    }

    pub fn held(&self, key: RatePlanKey) -> Option<&RatePlan> {
        self.rate_plans.iter().find(|held| held.key == key)
    }

    pub fn held_mut(&mut self, key: RatePlanKey) -> Option<&mut RatePlan> {
        self.rate_plans.iter_mut().find(|held| held.key == key)
    }

    pub fn shared<'a>(&'a self, contract: &'a Contract) -> SharedTerms<'a> {
        SharedTerms { contract, conditions: &self.conditions }
    }

    /// False in a trial or a pause, and before a future start.
    pub fn is_billing(&self) -> bool {
        self.base().span.begun
    }

    pub fn awaits_first_bill(&self) -> bool {
        !self.is_billing() && self.pause.is_none()
    }

    /// Ended, or paused with no date to resume: time alone does nothing more.
    pub fn is_at_rest(&self) -> bool {
        self.ended_at.is_some() || self.pause.is_some_and(|pause| pause.resume_at.is_none())
    }

    /// When the subscription ended, or when its one-time base plan will end it.
    pub fn ends_at(&self) -> Option<Instant> {
        if self.is_at_rest() { self.ended_at } else { self.base().ends_at() }
    }

    /// The next instant at which time alone bills or ends something.
    pub fn next_boundary(&self) -> Option<Instant> {
        self.rate_plans.iter().map(RatePlan::next_boundary).min().filter(|_| !self.is_at_rest())
    }

    pub fn moves_by(&self, at: Instant) -> bool {
        self.next_boundary().is_some_and(|boundary| boundary <= at)
    }

    pub fn advanced(&self, contract: &Contract, through: Instant) -> Self {
        let mut state = self.clone();
        state.advance(contract, through);
        state
    }

    /// Bills every boundary up to and including `through`, in constant time. Returns the sum of those bills.
    pub fn advance(&mut self, contract: &Contract, through: Instant) -> Payment {
        if !self.moves_by(through) {
            return Payment::nothing(contract.currency);
        }
        let end = self.ends_at().filter(|end| *end <= through);
        // Nothing renews at the very instant the subscription ends.
        let through = end.map_or(through, |end| end.plus(-1));
        let (mut billed, mut tax) = (contract.zero(), contract.zero());
        self.rate_plans.retain_mut(|held| {
            let renewed = held.renew(contract, &self.conditions, through);
            (billed, tax) = (billed + renewed.0, tax + renewed.1);
            let lapsed = held.ends_at().filter(|end| *end <= through);
            self.lapsed_at = self.lapsed_at.max(lapsed);
            lapsed.is_none()
        });
        if self.is_billing() {
            self.pause = None;
        }
        let mut payment = self.balance.pay(billed, tax);
        if let Some(end) = end {
            let (balance, closing) = self.balance.after(&self.closing_lines(contract, end));
            payment += closing;
            self.balance = balance;
            self.ended_at = Some(end);
        }
        payment
    }

    /// When a one-time base plan runs out, add-ons end with it and are settled as in any other ending.
    pub fn closing_lines(&self, contract: &Contract, end: Instant) -> Vec<Line> {
        let shared = self.shared(contract);
        let leave = |held: &RatePlan| [held.credit(shared, end, Rounding::Up), held.arrears(shared, end)];
        self.rate_plans.iter().flat_map(leave).flatten().collect()
    }

    /// Bills the boundary at `at`, if there is one and none is before it. Returns its lines and what is left to pay.
    pub fn turn(&mut self, contract: &Contract, at: Instant) -> (Vec<Line>, Payment) {
        if !self.moves_by(at) {
            return (Vec::new(), Payment::nothing(contract.currency));
        }
        let before = self.clone();
        let payment = self.advance(contract, at);
        if let Some(end) = self.ended_at {
            return (before.closing_lines(contract, end), payment);
        }
        let (shared, mut lines) = (self.shared(contract), Vec::new());
        for old in before.rate_plans.iter().filter(|old| old.next_boundary() == at) {
            lines.extend(old.arrears(shared, at));
            if let Some(new) = self.held(old.key).filter(|new| new.terms.price.timing == BillingTiming::Advance) {
                let period = FirstPeriod::of(shared, new, at);
                let period = if period.span(true).paid == new.span.paid { period } else { period.unprorated() };
                lines.push(period.line(shared, new));
            }
        }
        (lines, payment)
    }
}
