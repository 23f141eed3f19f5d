//! A subscription: what is fixed for its life, its state, and the change that is waiting.
//!
//! A state is stored as the last change left it. Renewals and a scheduled change are worked out from it on every
//! read, so time alone moves a subscription.

use std::sync::Arc;

use super::{
    Amount, Calendar, Currency, Decision, Id, Instant, Label, Line, Money, Percent, RatePlan, Record, Refusal,
    Rounding, proration,
};

/// What no change alters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Contract {
    pub currency: Currency,
    pub calendar: Calendar,
    pub start: Instant,
    pub discount: Percent,
    pub tax: Percent,
}

impl Contract {
    /// A negotiated amount, given in the field that `pointer` names, in this contract's currency.
    pub(super) fn agreed(&self, amount: Option<Amount>, pointer: &str) -> Result<Option<Money>, Refusal> {
        amount
            .map(|amount| Money::from_amount(amount, self.currency).map_err(|refusal| refusal.under(pointer)))
            .transpose()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// The subscription version that made this state.
    pub version: i64,
    /// Boundaries up to here had been billed when the change was priced.
    pub priced_through: Instant,
    /// Carried credit: zero or negative.
    pub balance: Money,
    pub trial_end: Option<Instant>,
    pub last_change_at: Option<Instant>,
    pub ended_at: Option<Instant>,
    /// The base plan, then the add-ons. Never empty.
    pub rate_plans: Vec<RatePlan>,
}

impl State {
    pub(crate) fn base(&self) -> &RatePlan {
        &self.rate_plans[0]
    }

    pub(super) fn billing_has_started(&self) -> bool {
        self.base().span.begun
    }

    /// The next instant at which time alone bills or ends something.
    pub(super) fn next_boundary(&self) -> Option<Instant> {
        self.rate_plans.iter().map(RatePlan::next_boundary).min().filter(|_| self.ended_at.is_none())
    }

    pub(super) fn moves_by(&self, at: Instant) -> bool {
        self.next_boundary().is_some_and(|boundary| boundary <= at)
    }

    pub(crate) fn advanced(&self, contract: &Contract, through: Instant) -> Self {
        let mut state = self.clone();
        state.advance(contract, through);
        state
    }

    /// Bills every boundary up to and including `through`. Returns what they left to pay after carried credit.
    pub(super) fn advance(&mut self, contract: &Contract, through: Instant) -> Money {
        let mut due = Money::zero(contract.currency);
        if !self.moves_by(through) {
            return due;
        }
        let end = self.base().ends_at().filter(|end| *end <= through);
        // Nothing renews at the very instant the subscription ends.
        let through = end.map_or(through, |end| end.plus(-1));
        let mut billed = due;
        self.rate_plans.retain_mut(|rate_plan| {
            billed += rate_plan.renew(contract, through);
            rate_plan.ends_at().is_none_or(|end| through < end)
        });
        due += self.bill(billed);
        if let Some(end) = end {
            let closing = self.closing_lines(contract, end);
            due += self.bill(closing.iter().fold(Money::zero(contract.currency), |sum, line| sum + line.signed()));
            self.ended_at = Some(end);
        }
        due
    }

    /// When a one-time base plan runs out, add-ons end with it and are settled as in any other ending.
    pub(super) fn closing_lines(&self, contract: &Contract, end: Instant) -> Vec<Line> {
        let mut lines = Vec::new();
        self.rate_plans
            .iter()
            .for_each(|rate_plan| proration::leave(contract, rate_plan, end, Rounding::Up, &mut lines));
        lines
    }

    /// A bill uses up carried credit first.
    fn bill(&mut self, amount: Money) -> Money {
        let net = amount + self.balance;
        self.balance = net.min(Money::zero(net.currency()));
        net - self.balance
    }
}

/// A scheduled change: priced when it was accepted, and in force from its instant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pending {
    pub record: Record,
    pub state: State,
}

/// A subscription with its base plan, add-ons, carried credit and any scheduled change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subscription {
    pub(crate) id: Id,
    pub(crate) contract: Contract,
    pub(crate) version: i64,
    /// The subscription never reads an earlier time than this, whatever a replica's clock says.
    pub(crate) updated_at: Instant,
    pub(crate) slots_used: i32,
    pub(crate) state: State,
    pub(crate) pending: Option<Arc<Pending>>,
}

/// A subscription with its scheduled change applied if that has fallen due. Renewals are not yet billed.
#[derive(Clone, Copy)]
pub(crate) struct Settled<'a> {
    pub now: Instant,
    pub version: i64,
    pub state: &'a State,
    pub pending: Option<&'a Pending>,
}

impl Subscription {
    pub(crate) fn settled(&self, now: Instant) -> Settled<'_> {
        let now = now.max(self.updated_at);
        match self.pending.as_deref() {
            Some(due) if due.record.effective_at <= now => {
                Settled { now, version: self.version + 1, state: &due.state, pending: None }
            }
            pending => Settled { now, version: self.version, state: &self.state, pending },
        }
    }

    /// This subscription with its pending change, which has not fallen due, cancelled.
    pub(crate) fn without_pending(&self, now: Instant) -> Self {
        self.successor(self.version + 1, now.max(self.updated_at), self.state.clone(), None)
    }

    pub(super) fn successor(&self, version: i64, now: Instant, state: State, pending: Option<Pending>) -> Self {
        let slots_used = self.slots_used;
        let (id, pending) = (self.id.clone(), pending.map(Arc::new));
        Self { id, contract: self.contract, version, updated_at: now, slots_used, state, pending }
    }

    /// What a change of plan adds to monthly recurring revenue.
    pub(crate) fn monthly_revenue_change(&self, decision: &Decision) -> Money {
        let mut held = self.settled(decision.next.updated_at).state.rate_plans.iter();
        let old =
            held.find(|held| held.slot == decision.record.slot).map(|held| held.terms.monthly_revenue(&self.contract));
        decision.record.terms.monthly_revenue(&self.contract) - old.unwrap_or(Money::zero(self.contract.currency))
    }

    /// Whether time alone has renewed or ended anything, or applied a scheduled change, in `(from, to]`.
    pub(crate) fn moves_between(&self, from: Instant, to: Instant) -> bool {
        self.settled(from).pending.is_some_and(|pending| pending.record.effective_at <= to)
            || self.renews_between(from, to)
    }

    /// Whether a period turns in `(from, to]`, before or after any scheduled change.
    pub(crate) fn renews_between(&self, from: Instant, to: Instant) -> bool {
        let then = self.settled(from);
        let renews = |state: &State| state.moves_by(to) && state.advanced(&self.contract, then.now).moves_by(to);
        renews(then.state) || then.pending.is_some_and(|pending| renews(&pending.state))
    }
}

/// Rate plan ids are derived, not drawn, so that a preview shows the id that the commit will have.
impl Id {
    pub(crate) fn rate_plan_id(&self, slot: i32, revision: i64) -> String {
        format!("rp_{:012x}_{slot}_{revision}", self.tag())
    }

    /// The slot and revision in one of this subscription's rate plan ids.
    pub(super) fn parse_rate_plan_id(&self, text: &str) -> Option<(i32, i64)> {
        let mut parts = text.rsplit('_');
        let (revision, slot) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        (self.rate_plan_id(slot, revision) == text).then_some((slot, revision))
    }

    pub(super) fn rate_plan_number(&self, slot: i32) -> Label {
        Label::generated(format!("SRP-{:012X}-{slot}", self.tag()))
    }

    /// 48 bits of FNV-1a. Callers hold ids made from it, so it must never change.
    fn tag(&self) -> u64 {
        let hash = self
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        (hash ^ (hash >> 48)) & 0xffff_ffff_ffff
    }
}
