//! Undoing the latest change with a compensating record.

use super::{
    Amounts, ChangeKind, ChangeType, Decision, EffectivePolicy, Instant, Line, LineKind, Record, Refusal, State,
    SubType, Subscription,
};

impl Subscription {
    /// Puts back `prior`, the state that `undone` built on.
    pub(crate) fn revert(&self, undone: &Record, prior: &State, now: Instant) -> Result<Decision, Refusal> {
        let (contract, current) = (&self.contract, self.settled(now));
        if current.pending.is_some() {
            return Err(Refusal::NotRevertible("a change is pending: cancel it first"));
        }
        if current.state.version != undone.version {
            return Err(Refusal::NotRevertible("only the latest applied change can be reverted"));
        }
        let mut before = prior.advanced(contract, current.state.priced_through);
        let mut lines = mirrored_lines(undone);
        let mut amounts = mirrored_amounts(undone, &lines);
        // A change on a boundary replaced that renewal, so the renewal comes back and is billed here.
        let (renewal, _) = before.turn(contract, undone.effective_at);
        amounts = amounts.then(Amounts::settle(&renewal, amounts.carry_forward, false));
        lines.extend(renewal);
        // Any later boundary of the old plan counts too: its span is over, so it cannot be as it was.
        if current.state.moves_by(current.now) || before.moves_by(current.now) {
            return Err(Refusal::NotRevertible("a period of the old or the new plan has ended since the change"));
        }

        let restored = before.rate_plans.iter().find(|held| held.slot == undone.slot);
        let effective_at = contract.calendar.cut(current.now);
        let date = contract.calendar.date_of(effective_at);
        let record = Record {
            kind: ChangeKind::Reversal,
            from_plan_id: undone.to_plan_id.clone(),
            to_plan_id: undone.from_plan_id.clone(),
            sub_type: match undone.sub_type {
                SubType::Upgrade => SubType::Downgrade,
                SubType::Downgrade => SubType::Upgrade,
                level => level,
            },
            change_type: match undone.change_type {
                ChangeType::Upgrade => ChangeType::Downgrade,
                ChangeType::Downgrade => ChangeType::Upgrade,
                level => level,
            },
            effective_policy: EffectivePolicy::Immediately,
            effective_at,
            first_interval_starts: date,
            next_interval_starts: restored.map_or(date, |held| contract.calendar.date_of(held.span.end)),
            credit_days: 0,
            amounts,
            lines,
            warnings: Vec::new(),
            billing_started: undone.billing_started || before.billing_has_started(),
            version: current.version + 1,
            prior_state: undone.version,
            calendar: contract.calendar,
            slot: undone.slot,
            revision: restored.map_or(undone.revision, |held| held.revision),
            terms: restored.map_or(undone.terms, |held| held.terms),
        };
        Ok(Decision { next: self.successor(record.version, current.now, prior.clone(), None), record })
    }
}

/// Each credit becomes a charge and each charge a credit. What had not fallen due needs no line.
fn mirrored_lines(undone: &Record) -> Vec<Line> {
    let mut lines = Vec::new();
    for line in undone.lines.iter().filter(|_| undone.billing_started) {
        match line.kind {
            LineKind::Credit => lines.push(Line { kind: LineKind::Charge, reverses: true, ..line.clone() }),
            LineKind::Charge | LineKind::Arrears => {
                lines.push(Line { kind: LineKind::Credit, reverses: true, ..line.clone() })
            }
            LineKind::DeferredCharge => {}
        }
    }
    // The credit became days of the new plan, and those go back too.
    if let Some(bought) = undone.lines.last().filter(|_| undone.credit_days > 0) {
        let (amount, tax) = (undone.amounts.credit, undone.amounts.credit_tax);
        lines.push(Line {
            kind: LineKind::Credit,
            basis: amount,
            amount,
            tax,
            part: 1,
            whole: 1,
            reverses: true,
            ..bought.clone()
        });
    }
    lines
}

/// What the customer paid goes back as a refund. The rest of the credit lines returns to the balance, which
/// leaves it as it was before the change.
fn mirrored_amounts(undone: &Record, lines: &[Line]) -> Amounts {
    let mut amounts = Amounts::settle(lines, undone.amounts.carry_forward, false);
    if undone.billing_started {
        amounts.refund = undone.amounts.first_billing;
        amounts.credit = amounts.credit - amounts.refund;
        amounts.carry_forward += amounts.refund;
    }
    amounts
}

impl Amounts {
    /// These amounts followed by `next`, which opens on their balance.
    fn then(self, next: Self) -> Self {
        Self {
            charge: self.charge + next.charge,
            deferred: self.deferred + next.deferred,
            arrears: self.arrears + next.arrears,
            credit: self.credit + next.credit,
            opening_balance: self.opening_balance,
            credit_applied: self.credit_applied + next.credit_applied,
            first_billing: self.first_billing + next.first_billing,
            carry_forward: next.carry_forward,
            refund: self.refund + next.refund,
            credit_tax: self.credit_tax + next.credit_tax,
            charge_tax: self.charge_tax + next.charge_tax,
        }
    }
}
