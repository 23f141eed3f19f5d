//! Undoing the latest change with a compensating record.

use uuid::Uuid;

use super::{apply::Decision, draft::Context, schedule::Schedule};
use crate::engine::{
    catalog::{
        classify::{ChangeType, SubType},
        plan::Plan,
    },
    record::{
        amounts::Amounts,
        bill::Bill,
        change::Record,
        line::{Line, LineKind},
    },
    request::{
        accepted::AcceptedOrder,
        options::EffectivePolicy,
        order::{Author, ChangeKind},
    },
    state::{
        contract::Contract,
        passage::{Effect, Fate},
        snapshot::State,
        subscription::Subscription,
    },
    time::instant::Instant,
    values::{money::Money, refusal::Refusal},
};

/// What history has kept of an applied change.
pub(crate) struct Past {
    pub record: Record,
    /// The state that it built on, and the one that it left.
    pub before: State,
    pub after: State,
    pub cancelled: Vec<AcceptedOrder>,
}

impl State {
    /// This state, which a change built on, as it is once that change is reverted, and the renewal that comes back if
    /// the change replaced one.
    pub fn restored(&self, contract: &Contract, undone: &Record, after: &State) -> (State, Vec<Line>) {
        let at = contract.calendar.realigned(undone.effective_at);
        let waited = after.priced_through < undone.effective_at;
        let mut restored = self.advanced(contract, if waited { at.plus(-1) } else { after.priced_through });
        let (renewal, _) = restored.turn(contract, at);
        (restored, renewal)
    }
}

impl Subscription {
    pub(crate) fn revert(&self, past: Past, id: Uuid, catalog: &[&Plan], now: Instant) -> Result<Decision, Refusal> {
        let (contract, current, undone) = (&self.contract, self.as_of(now), &past.record);
        let context = self.context(catalog, now, Author::Staff);
        current.check_not_held()?;
        if current.state.version != undone.version {
            return Err(Refusal::NotRevertible("only the latest applied change can be reverted"));
        }
        let (restored, renewal) = past.before.restored(contract, undone, &past.after);
        // Any later boundary of the old plan counts too: its span is over, so it cannot be as it was.
        if past.after.moves_by(context.now) || restored.moves_by(context.now) {
            return Err(Refusal::NotRevertible("a period of the old or the new plan has ended since the change"));
        }

        let lines = [mirrored_lines(undone), undone.supersedes.clone(), renewal].concat();
        let (opening, closing) = (current.state.balance, restored.balance);
        let amounts = mirrored_amounts(undone, &lines, opening.amount, closing.amount);
        let version = current.version.next();
        let mut record = Record { id, version, lines, amounts, ..reversal(context, undone, &restored) };
        let bills = Vec::from_iter(Bill::of(&record, opening, closing));
        record.due_now = bills.first().map_or(contract.zero(), |bill| bill.total);
        let taken_back = closing.amount - opening.amount;
        if past.after.ended_at.is_some() && taken_back.exceeds(contract.zero()) {
            record.warnings.push(format!(
                "The ending left {taken_back} {} of credit, which is taken back from the balance. If it was paid out without a pay_out order, collect it again: no bill does.",
                contract.currency
            ));
        }

        let mut schedule = Schedule::new(context, current.next_version(restored.clone()));
        schedule.undo(undone.version, past.cancelled);
        let (next, mut others) = schedule.lay_out().map_err(|fault| fault.refusal)?;
        others.effects.insert(0, Effect { version: undone.version, revision: undone.version, fate: Fate::Reverted });
        record.displaces = others.displaces;
        Ok(Decision { record, bills, next, state: restored, effects: others.effects, cancelled: Vec::new() })
    }
}

/// All of a reversal but its identity and its money.
fn reversal(context: Context, undone: &Record, restored: &State) -> Record {
    let (calendar, held) = (context.contract.calendar, restored.held(undone.key));
    let effective_at = calendar.cut(context.now);
    Record {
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
        first_interval_starts: calendar.date_of(effective_at),
        next_interval_starts: calendar.date_of(held.map_or(effective_at, |held| held.span.end)),
        credit_days: 0,
        due_now: context.contract.zero(),
        warnings: Vec::new(),
        billing_started: undone.billing_started || restored.is_billing(),
        actions: Vec::new(),
        displaces: Vec::new(),
        expires_at: None,
        prior_state: undone.version,
        revision: held.map_or(undone.revision, |held| held.revision),
        terms: held.map_or(&undone.terms, |held| &held.terms).clone(),
        is_pending: false,
        supersedes: Vec::new(),
        ..undone.clone()
    }
}

/// Each credit becomes a charge and each charge a credit. What had not fallen due needs no line.
fn mirrored_lines(undone: &Record) -> Vec<Line> {
    let mirrored = undone.billed_lines().map(|line| {
        let kind = match line.kind {
            LineKind::Credit => LineKind::Charge,
            LineKind::PayOut => LineKind::PayOut,
            _ => LineKind::Credit,
        };
        Line { kind, ..line.clone() }
    });
    // Credit that became days of the new plan goes back with those days.
    let days = undone.lines.iter().filter(|line| line.as_days).filter_map(|credit| {
        let bought = undone.lines.iter().rfind(|line| line.key == credit.key)?;
        let (basis, amount, tax) = (credit.priced(), credit.amount, credit.tax);
        Some(Line { kind: LineKind::Credit, basis, amount, tax, part: 1, whole: 1, working: None, ..bought.clone() })
    });
    mirrored
        .chain(days)
        .map(|line| Line { reverses: true, as_days: false, ..line }.described(undone.calendar))
        .collect()
}

/// What the customer paid goes back as a refund. The rest of the credit lines returns to the balance, which leaves it
/// as it was before the change.
fn mirrored_amounts(undone: &Record, lines: &[Line], opening: Money, closing: Money) -> Amounts {
    let (sums, zero) = (Amounts::settle(lines, opening), Money::zero(opening.currency()));
    let net = sums.first_billing + sums.carry_forward - closing;
    let paid = if undone.billing_started { undone.amounts.first_billing } else { zero };
    let refund = paid.max(-net);
    Amounts {
        refund,
        credit: sums.credit - refund,
        first_billing: net + refund,
        credit_applied: (sums.charge + sums.arrears - net - refund).max(zero),
        carry_forward: closing,
        ..sums
    }
}
