//! The checks that look at one record at a time, and the run over all subscriptions.

use super::replay;
use crate::{
    engine::{ChangeKind, Id},
    model::{ChangeStatus, EventType},
    service::error::Result,
    store::{
        Store,
        audit::{Entry, History},
    },
};

#[derive(Default)]
pub(crate) struct Tally {
    pub subscriptions: u64,
    pub changes: u64,
    pub bills: u64,
    pub differences: u64,
}

/// Reads one snapshot and writes nothing, so it can run beside a busy service or on a standby. `report` gets each
/// difference.
pub(crate) async fn verify(store: &Store, mut report: impl FnMut(&Id, &str)) -> Result<Tally> {
    let (mut snapshot, mut tally) = (store.snapshot().await?, Tally::default());
    loop {
        let histories = snapshot.next().await?;
        if histories.is_empty() {
            return Ok(tally);
        }
        for (id, history) in histories {
            let differences = history.as_ref().map_or_else(|error| vec![error.to_string()], differences);
            tally.subscriptions += 1;
            tally.changes += history.as_ref().map_or(0, |history| history.changes.len() as u64);
            tally.bills += history.map_or(0, |history| history.bills.len() as u64);
            tally.differences += differences.len() as u64;
            differences.iter().for_each(|difference| report(&id, difference));
        }
    }
}

fn differences(history: &History) -> Vec<String> {
    let subscription = &history.stored.subscription;
    let mut found = replay::differences(history);
    for entry in &history.changes {
        let (change, record) = (&entry.change, &entry.change.record);
        let open = subscription.waiting.iter().chain(&subscription.hold).find(|open| open.record.id == record.id);
        let is_open = matches!(change.status, ChangeStatus::Scheduled | ChangeStatus::Held);
        let is_paired = |other: &Entry| {
            (other.change.reverts, Some(other.change.record.id)) == (Some(record.id), change.reverted_by)
        };
        let checks = [
            (events_fit(entry), "does not have the events of its status"),
            (open.is_some() == is_open, "waits, or does not, against what the subscription says"),
            (
                open.is_none_or(|open| open.record.amounts == record.amounts),
                "waits with other figures than the subscription has",
            ),
            (
                entry.turn.is_some() == matches!(change.status, ChangeStatus::Applied | ChangeStatus::Reverted),
                "has no place in the order of applied changes",
            ),
            (
                change.status != ChangeStatus::Reverted || history.changes.iter().any(is_paired),
                "is reverted but has no compensating record",
            ),
            (record.version <= subscription.version, "is ahead of the subscription's version"),
        ];
        found.extend(
            checks.into_iter().filter(|(holds, _)| !holds).map(|(_, fault)| format!("change {} {fault}", record.id)),
        );
    }
    let has_record = |id| history.changes.iter().any(|entry| entry.change.record.id == id);
    if !subscription.waiting.iter().chain(&subscription.hold).all(|open| has_record(open.record.id)) {
        found.push("a change that waits has no record".into());
    }
    if !history.bills.iter().map(|(bill, _)| bill.number).eq(1..=history.stored.bills_issued) {
        found.push("its bills are not numbered from 1 to its count of them".into());
    }
    let unannounced = history.bills.iter().filter(|(_, events)| *events != 1);
    found.extend(unannounced.map(|(bill, events)| format!("bill {} has {events} events", bill.number)));
    found
}

/// Whether its events, one after the other, lead to its status.
fn events_fit(Entry { change, events, .. }: &Entry) -> bool {
    use {ChangeStatus as Status, EventType as Event};
    if change.record.kind == ChangeKind::Reversal {
        return change.status == Status::Applied && events.is_empty();
    }
    let last = events.iter().try_fold(Status::Preview, |status, event| {
        let follows = matches!(
            (status, event),
            (Status::Preview, Event::Scheduled | Event::Applied | Event::Held)
                | (Status::Scheduled, Event::Repriced | Event::Cancelled | Event::Applied)
                | (Status::Cancelled, Event::Scheduled)
                | (Status::Held, Event::Applied | Event::Released | Event::Expired)
                | (Status::Applied, Event::Reverted)
        );
        follows.then(|| event.status())
    });
    last == Some(change.status)
}
