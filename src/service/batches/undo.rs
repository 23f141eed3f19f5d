//! Undoing one chunk of a batch: each row is cancelled or reverted as the single routes would.

use std::{collections::BTreeSet, sync::Arc};

use uuid::Uuid;

use super::chunk::{found, up_to_date};
use crate::{
    engine::{Id, Instant, Label},
    model::{Change, ChangeStatus, StoredSubscription},
    service::{
        changes::{plans_to_revert, reversal, withdrawal},
        error::{Error, Result},
    },
    store::{
        Transaction, Write,
        batches::{Chunk, RowResult},
    },
};

/// The cause for a row whose change was cancelled or reverted before the undo reached it.
const ALREADY_UNDONE: &str = "already_undone";

/// What the chunk will write, and the rows that it leaves as they are.
#[derive(Default)]
struct Progress {
    writes: Vec<Write>,
    left: Vec<RowResult>,
}

impl Progress {
    fn note(&mut self, (subscription, change): (&Id, Uuid), outcome: Result<Write>) {
        match outcome {
            Ok(write) => self.writes.push(write),
            Err(error) => self.leave((subscription, change), error.code.as_str(), error.detail),
        }
    }

    fn leave(&mut self, (subscription, change): (&Id, Uuid), cause: &str, detail: String) {
        self.left.push(RowResult::not_undone(subscription.clone(), change, cause, detail));
    }
}

pub(super) async fn undo(mut transaction: Transaction, chunk: &Chunk, now: Instant) -> Result<()> {
    let (ids, change_ids): (Vec<Id>, Vec<Uuid>) = transaction.committed_rows(chunk).await?.into_iter().unzip();
    let loaded = up_to_date(&mut transaction, &ids, &[], now).await?;
    let (mut changes, catalog) = (transaction.changes(&change_ids).await?, loaded.catalog.plans());

    let (mut progress, mut applied) = (Progress::default(), Vec::new());
    for row @ (subscription, id) in ids.iter().zip(change_ids) {
        let change = changes.remove(&id).ok_or_else(|| Error::not_found("change", id));
        let (stored, change) = match change.and_then(|change| Ok((found(&loaded, subscription)?, change?))) {
            Ok(both) => both,
            Err(error) => {
                progress.note(row, Err(error));
                continue;
            }
        };
        let now = now.max(stored.subscription.updated_at);
        let version = change.record.version;
        let write = |passage| Write::passage(&stored, &passage, Some(&chunk.actor), now).withdrawing(version);
        match change.status {
            ChangeStatus::Applied => applied.push((stored, change)),
            ChangeStatus::Scheduled => {
                progress.note(row, stored.subscription.cancel(id, &catalog, now).map(write).map_err(Error::from))
            }
            status => {
                progress.writes.extend((status == ChangeStatus::Cancelled).then(|| withdrawal(&stored, &change, now)));
                progress.leave(row, ALREADY_UNDONE, format!("the change had already been {status}"));
            }
        }
    }
    revert_all(&mut transaction, &applied, (&chunk.actor, now), &mut progress).await?;
    transaction.write_locked(&progress.writes).await?;
    Ok(transaction.finish_with(chunk, &progress.left).await?)
}

async fn revert_all(
    transaction: &mut Transaction,
    applied: &[(Arc<StoredSubscription>, Change)],
    (actor, now): (&Label, Instant),
    progress: &mut Progress,
) -> Result<()> {
    let pasts = transaction.pasts(&applied.iter().map(|(_, change)| change).collect::<Vec<_>>()).await?;
    let mut plans = BTreeSet::new();
    for ((stored, _), past) in applied.iter().zip(&pasts) {
        plans.extend(past.iter().flat_map(|past| plans_to_revert(stored, past)));
    }
    let catalog = transaction.load(&[], &Vec::from_iter(plans)).await?.catalog;
    let catalog = catalog.plans();
    for ((stored, change), past) in applied.iter().zip(pasts) {
        let now = now.max(stored.subscription.updated_at);
        let outcome =
            past.map_err(Error::from).and_then(|past| reversal(stored, (change, past), &catalog, (actor, now)));
        let write = outcome.map(|(reversal, decision)| Write::decision(stored, &decision, reversal));
        progress.note((&change.subscription_id, change.record.id), write);
    }
    Ok(())
}
