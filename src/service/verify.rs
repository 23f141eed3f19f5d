//! Checks every subscription's state against its history.

use super::{Result, Service};
use crate::{
    engine::{Amounts, ChangeKind, Contract, Id, LineKind, Record, State},
    store::{
        Change, ChangeStatus, EventType,
        audit::{History, Progress},
    },
};

#[derive(Default)]
pub(crate) struct Tally {
    pub subscriptions: u64,
    pub changes: u64,
    pub differences: u64,
}

impl Service {
    /// Reads one snapshot, so it can run beside a busy service. `report` gets each difference.
    pub async fn verify(&self, mut report: impl FnMut(&Id, &str)) -> Result<Tally> {
        let (mut snapshot, mut progress, mut tally) =
            (self.store.snapshot().await?, Progress::default(), Tally::default());
        loop {
            let histories = snapshot.next(&mut progress).await?;
            if histories.is_empty() {
                return Ok(tally);
            }
            for (id, history) in histories {
                let differences = history.as_ref().map_or_else(|error| vec![error.to_string()], differences);
                tally.subscriptions += 1;
                tally.changes += history.map_or(0, |history| history.changes.len() as u64);
                tally.differences += differences.len() as u64;
                differences.iter().for_each(|difference| report(&id, difference));
            }
        }
    }
}

/// Replays the records in order, and compares where they lead with where the subscription is.
fn differences(history: &History) -> Vec<String> {
    let subscription = &history.stored.subscription;
    let mut found = Vec::new();
    let (mut in_force, mut pending) = (1, None);
    for (change, events) in &history.changes {
        let record = &change.record;
        let mut faults = Vec::new();
        if pending.take().is_some() {
            faults.push("follows a change that is still scheduled");
        }
        if record.prior_state != in_force {
            faults.push("does not build on the state that was in force");
        }
        if !events_fit(change, events) {
            faults.push("does not have the events of its status");
        }
        if record.kind == ChangeKind::Reversal {
            let undone =
                history.changes.iter().map(|(change, _)| change).find(|it| it.record.version == record.prior_state);
            faults.extend(reversal_faults(history, change, undone));
            in_force = undone.map_or(in_force, |undone| undone.record.prior_state);
        } else {
            match (history.states.get(&record.prior_state), history.states.get(&record.version)) {
                (Some(before), Some(after)) => {
                    faults.extend(state_faults(&subscription.contract, record, before, after))
                }
                _ => faults.push("lacks the state before or after it"),
            }
            match change.status {
                ChangeStatus::Scheduled => pending = Some(record.version),
                ChangeStatus::Cancelled => {}
                _ => in_force = record.version,
            }
        }
        if change.status == ChangeStatus::Reverted
            && !history.changes.iter().any(|(other, _)| other.reverts == Some(change.id))
        {
            faults.push("is reverted but has no compensating record");
        }
        found.extend(faults.into_iter().map(|fault| format!("change {} {fault}", change.id)));
    }

    if subscription.state.version != in_force {
        found.push(format!(
            "state {} is in force, but its history leads to state {in_force}",
            subscription.state.version
        ));
    }
    if subscription.pending.as_ref().map(|pending| pending.record.version) != pending {
        found.push("its pending change is not the one that its history has scheduled".into());
    }
    if history.changes.last().is_some_and(|(last, _)| subscription.version < last.record.version) {
        found.push("its version is behind its history".into());
    }
    let records = history.changes.iter().filter(|(change, _)| change.record.kind != ChangeKind::Reversal).count();
    if history.states.len() != records + 1 {
        found.push(format!("it has {} states for {records} changes", history.states.len()));
    }
    found
}

fn events_fit(change: &Change, events: &[EventType]) -> bool {
    use EventType::{Applied, Cancelled, Reverted, Scheduled};
    match (change.record.kind, change.status, events) {
        (ChangeKind::Reversal, status, events) => status == ChangeStatus::Applied && events.is_empty(),
        (_, ChangeStatus::Scheduled, [Scheduled])
        | (_, ChangeStatus::Cancelled, [Scheduled, Cancelled])
        | (_, ChangeStatus::Applied, [Applied] | [Scheduled, Applied])
        | (_, ChangeStatus::Reverted, [Applied, Reverted] | [Scheduled, Applied, Reverted]) => true,
        _ => false,
    }
}

fn state_faults(
    contract: &Contract,
    record: &Record,
    before: &State,
    after: &State,
) -> impl Iterator<Item = &'static str> {
    let amounts = &record.amounts;
    let before = before.advanced(contract, after.priced_through);
    let in_slot = |state: &State| state.rate_plans.iter().find(|held| held.slot == record.slot).cloned();
    let (old, new) = (in_slot(&before), in_slot(after));
    let holds_result = match record.kind {
        ChangeKind::AddOnRemoved => new.is_none(),
        ChangeKind::SubscriptionEnded => after.ended_at == Some(record.effective_at),
        _ => new
            .as_ref()
            .is_some_and(|new| Some(&new.plan.id) == record.to_plan_id.as_ref() && new.terms == record.terms),
    };
    let charged = record.lines.iter().find(|line| matches!(line.kind, LineKind::Charge | LineKind::DeferredCharge));
    let span_value = match charged {
        Some(line) if record.credit_days > 0 => Some(line.amount + amounts.credit),
        Some(line) => Some(line.amount),
        None => old.as_ref().map(|old| old.span.paid + old.span.owed),
    };
    let others =
        |state: &State| state.rate_plans.iter().filter(|held| held.slot != record.slot).cloned().collect::<Vec<_>>();
    [
        (amounts.opening_balance == before.balance, "opens on a balance that its history does not give"),
        (amounts.carry_forward == after.balance, "carries forward another amount than the balance after it"),
        (
            *amounts == Amounts::settle(&record.lines, amounts.opening_balance, record.credit_days > 0),
            "has lines that do not add up to its amounts",
        ),
        (
            old.as_ref().map(|old| &old.plan.id) == record.from_plan_id.as_ref(),
            "leaves a plan that the subscription was not on",
        ),
        (holds_result, "is not reflected in the state after it"),
        (
            new.is_none_or(|new| Some(new.span.paid + new.span.owed) == span_value),
            "left a span whose value is not what it charged",
        ),
        // Ending a trial starts the other rate plans too.
        (before.trial_end != after.trial_end || others(&before) == others(after), "altered another rate plan"),
    ]
    .into_iter()
    .filter_map(|(holds, fault)| (!holds).then_some(fault))
}

fn reversal_faults(history: &History, reversal: &Change, undone: Option<&Change>) -> Option<&'static str> {
    let Some(undone) =
        undone.filter(|undone| reversal.reverts == Some(undone.id) && undone.reverted_by == Some(reversal.id))
    else {
        return Some("is not paired with the change that it reverts");
    };
    let (back, forth) = (&reversal.record.amounts, &undone.record.amounts);
    let refunded =
        if undone.record.billing_started { back.refund == forth.first_billing } else { back.refund.is_zero() };
    let restored = history.states.get(&undone.record.prior_state);
    let balance =
        restored.map(|state| state.advanced(&history.stored.subscription.contract, reversal.created_at).balance);
    let mirrored = refunded && (back.opening_balance, Some(back.carry_forward)) == (forth.carry_forward, balance);
    (!mirrored).then_some("does not give back what the reverted change took")
}
