//! What every kind of change shares: when it takes effect, the state that it starts from, and its settlement.

use super::{
    Amounts, ChangeKind, ChangeType, Contract, EffectivePolicy, Id, Instant, Label, Line, LineKind, Moment, Money,
    Pending, ProrationBehavior, RatePlan, Record, Refusal, Rounding, Selector, State, SubType, Subscription, Terms,
    proration,
};

/// A change that has been priced.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    pub record: Record,
    /// The subscription with the change applied or scheduled.
    pub next: Subscription,
}

/// A change being worked out.
pub(super) struct Draft<'a> {
    subscription: &'a Subscription,
    /// The state as stored, which stays in force while the change waits.
    stored: &'a State,
    pub now: Instant,
    /// The version that the change makes.
    pub version: i64,
    pub state: State,
    pub effective_at: Instant,
    pub lines: Vec<Line>,
    pub warnings: Vec<String>,
    pub credit_days: i32,
}

/// What a record says beside its amounts.
pub(super) struct Heading {
    pub kind: ChangeKind,
    pub from_plan_id: Option<Id>,
    pub to_plan_id: Option<Id>,
    pub sub_type: SubType,
    pub change_type: ChangeType,
    pub policy: EffectivePolicy,
    pub slot: i32,
    pub revision: i64,
    pub terms: Terms,
    pub first_interval: (chrono::NaiveDate, chrono::NaiveDate),
}

impl<'a> Draft<'a> {
    /// Starts from the subscription as it stands now, taking effect now.
    pub fn open(subscription: &'a Subscription, now: Instant, replace_pending: bool) -> Result<Self, Refusal> {
        let settled = subscription.settled(now);
        let mut state = settled.state.advanced(&subscription.contract, settled.now);
        if state.ended_at.is_some() {
            return Err(Refusal::SubscriptionEnded);
        }
        if settled.pending.is_some() && !replace_pending {
            return Err(Refusal::ChangePending);
        }
        state.priced_through = settled.now;
        Ok(Self {
            subscription,
            stored: settled.state,
            now: settled.now,
            version: settled.version + 1,
            state,
            effective_at: subscription.contract.calendar.cut(settled.now),
            lines: Vec::with_capacity(2),
            warnings: Vec::new(),
            credit_days: 0,
        })
    }

    pub fn contract(&self) -> &'a Contract {
        &self.subscription.contract
    }

    pub fn select(&self, selector: &Selector) -> Result<RatePlan, Refusal> {
        let index = selector.select(&self.subscription.id, self.version - 1, &self.state.rate_plans)?;
        Ok(self.state.rate_plans[index].clone())
    }

    /// The rate plan in this slot, unless time has run it out.
    pub fn held(&mut self, slot: i32) -> Result<&mut RatePlan, Refusal> {
        let held = self.state.rate_plans.iter_mut().find(|held| held.slot == slot);
        held.ok_or_else(|| Refusal::invalid("/effective_date", "the one-time add-on has ended by then"))
    }

    pub fn is_scheduled(&self) -> bool {
        self.effective_at > self.now
    }

    /// A date may go back to the start of the current period, but not before the last change.
    pub fn checked_date(&self, moment: Moment, rate_plan: &RatePlan) -> Result<Instant, Refusal> {
        let Contract { calendar, start, .. } = *self.contract();
        let at = calendar.resolve(moment).map_err(|refusal| refusal.under("/effective_date"))?;
        let period_start = if rate_plan.span.begun { rate_plan.span.start } else { start.min(self.effective_at) };
        for (limit, what) in
            [(Some(period_start), "the current period's start"), (self.state.last_change_at, "the last change")]
        {
            if let Some(limit) = limit.filter(|limit| at < *limit) {
                let detail = format!("{} is before {what}, {}", calendar.spell(at), calendar.spell(limit));
                return Err(Refusal::invalid("/effective_date", detail));
            }
        }
        Ok(at)
    }

    /// A later instant bills what renews before it, and no more: a change on a boundary replaces that renewal.
    pub fn take_effect_at(&mut self, at: Instant) -> Result<(), Refusal> {
        self.effective_at = at;
        if self.is_scheduled() {
            self.state.priced_through = at.plus(-1);
            self.state.advance(self.contract(), at.plus(-1));
        }
        if self.state.ended_at.is_some() { Err(Refusal::SubscriptionEnded) } else { Ok(()) }
    }

    /// An add-on cannot start at the instant a one-time base plan ends.
    pub fn check_base_continues(&self) -> Result<(), Refusal> {
        match self.state.base().ends_at() {
            Some(end) if end <= self.effective_at => Err(Refusal::SubscriptionEnded),
            _ => Ok(()),
        }
    }

    pub fn check_number_is_free(&self, number: &Label, slot: i32, pointer: &str) -> Result<(), Refusal> {
        if self.state.rate_plans.iter().any(|held| held.slot != slot && held.number == *number) {
            return Err(Refusal::invalid(pointer, format!("another rate plan has the number {:?}", &**number)));
        }
        Ok(())
    }

    /// Adds the lines for a rate plan that leaves, and returns its credit.
    pub fn leave(&mut self, rate_plan: &RatePlan, behavior: ProrationBehavior, round: Option<Rounding>) -> Money {
        let contract = self.contract();
        let first = self.lines.len();
        proration::leave(contract, rate_plan, self.effective_at, round.unwrap_or(Rounding::Up), &mut self.lines);
        // A credit comes before any line for arrears.
        let credit = self.lines.get(first).filter(|line| line.kind == LineKind::Credit).map(|line| line.amount);
        match (credit, behavior) {
            (Some(credit), ProrationBehavior::CreateProrations) => return credit,
            (Some(credit), ProrationBehavior::None) => {
                let name = self.lines.remove(first).plan_name;
                self.warnings.push(format!(
                    "Unused time on {name} worth {credit} {} is given up, because proration_behavior is none.",
                    contract.currency
                ));
            }
            (None, _) => {}
        }
        Money::zero(contract.currency)
    }

    pub fn finish(self, heading: Heading) -> Decision {
        let scheduled = self.is_scheduled();
        let Self { subscription, stored, now, version, mut state, effective_at, lines, mut warnings, credit_days } =
            self;
        let amounts = Amounts::settle(&lines, state.balance, credit_days > 0);
        let prior_state = std::mem::replace(&mut state.version, version);
        state.balance = amounts.carry_forward;
        state.last_change_at = Some(effective_at);
        if state.moves_by(now) {
            let due = state.clone().advance(&subscription.contract, now);
            warnings.push(format!(
                "The first interval is already over. The periods since then count as billed: after carried credit they come to {due} {}, which is not in these amounts.",
                due.currency()
            ));
        }
        let record = Record {
            kind: heading.kind,
            from_plan_id: heading.from_plan_id,
            to_plan_id: heading.to_plan_id,
            sub_type: heading.sub_type,
            change_type: heading.change_type,
            effective_policy: heading.policy,
            effective_at,
            first_interval_starts: heading.first_interval.0,
            next_interval_starts: heading.first_interval.1,
            credit_days,
            amounts,
            lines,
            warnings,
            billing_started: state.billing_has_started(),
            version,
            prior_state,
            calendar: subscription.contract.calendar,
            slot: heading.slot,
            revision: heading.revision,
            terms: heading.terms,
        };
        let mut next = if scheduled {
            subscription.successor(version, now, stored.clone(), Some(Pending { record: record.clone(), state }))
        } else {
            subscription.successor(version, now, state, None)
        };
        next.slots_used = next.slots_used.max(heading.slot + 1);
        Decision { record, next }
    }
}
