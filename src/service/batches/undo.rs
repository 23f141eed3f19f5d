//! Undoing one chunk of a batch: each row is cancelled or reverted as the routes of a single change would.

use std::collections::BTreeSet;

use uuid::Uuid;

use super::work::{found, up_to_date};
use crate::{
    engine::{Author, Id, Instant},
    model::ChangeStatus,
    service::{
        changes::{cancellation, plans_to_revert, reversal, withdrawal},
        commit::Reading,
        error::{Error, Result},
    },
    store::{
        Transaction, Write,
        batches::{Chunk, RowResult},
    },
};

/// The cause for a row whose change was cancelled or reverted before the undo reached it.
const ALREADY_UNDONE: &str = "already_undone";

pub(super) async fn undo(mut transaction: Transaction, chunk: &Chunk, now: Instant) -> Result<()> {
    let (ids, change_ids): (Vec<Id>, Vec<Uuid>) = transaction.committed_rows(chunk).await?.into_iter().unzip();
    let loaded = up_to_date(&mut transaction, &ids, &[], now).await?;
    let mut changes = transaction.changes(&change_ids).await?;

    let (mut writes, mut left, mut applied) = (Vec::new(), Vec::new(), Vec::new());
    let refused = |subscription: &Id, change, error: Error| {
        RowResult::not_undone(subscription.clone(), change, error.code.as_str(), error.detail)
    };
    for (subscription, id) in ids.iter().zip(change_ids) {
        let mut take_back = || {
            let change = changes.remove(&id).ok_or_else(|| Error::not_found("change", id))?;
            let (reading, change) = (Reading::new(found(&loaded, subscription)?, loaded.catalog.clone(), now), change?);
            match change.status {
                ChangeStatus::Applied => applied.push((reading.stored, change)),
                ChangeStatus::Scheduled => writes.push(cancellation(&reading, &change, Author::Staff, &chunk.actor)?),
                status => {
                    writes.extend((status == ChangeStatus::Cancelled).then(|| withdrawal(&reading, &change)));
                    let detail = format!("the change had already been {status}");
                    left.push(RowResult::not_undone(subscription.clone(), id, ALREADY_UNDONE, detail));
                }
            }
            Ok(())
        };
        if let Err(error) = take_back() {
            left.push(refused(subscription, id, error));
        }
    }

    let pasts = transaction.pasts(&applied.iter().map(|(_, change)| change).collect::<Vec<_>>()).await?;
    let mut plans = BTreeSet::new();
    for ((stored, _), past) in applied.iter().zip(&pasts) {
        plans.extend(past.iter().flat_map(|past| plans_to_revert(stored, past)));
    }
    let catalog = transaction.load(&[], &Vec::from_iter(plans)).await?.catalog;
    for ((stored, change), past) in applied.into_iter().zip(pasts) {
        let reading = Reading::new(stored, catalog.clone(), now);
        match past.map_err(Error::from).and_then(|past| reversal(reading, &change, past, chunk.actor.clone())) {
            Ok(it) => writes.push(Write::decision(&it.before, &it.decision, it.change)),
            Err(error) => left.push(refused(&change.subscription_id, change.record.id, error)),
        }
    }
    transaction.write_locked(&writes).await?;
    Ok(transaction.finish_undo(chunk, ids.len(), &left).await?)
}
