//! Committing one chunk of a batch.

use tokio::task::block_in_place;
use uuid::Uuid;

use super::{
    review::digest,
    work::{found, request_of, up_to_date},
};
use crate::{
    engine::{Decision, Id, Instant, Subscription},
    model::{Change, Code},
    service::error::{Error, Result},
    store::{
        Transaction, Write,
        batches::{Chunk, Reviewed, RowResult},
    },
    wire::fingerprint::figures,
};

pub(super) async fn commit(mut transaction: Transaction, chunk: &Chunk, now: Instant) -> Result<()> {
    let batch = &chunk.order;
    let reviewed = transaction.reviewed_rows(chunk).await?;
    let ids: Vec<Id> = reviewed.iter().map(|row| row.subscription_id.clone()).collect();
    let loaded = up_to_date(&mut transaction, &ids, &batch.instruction.plans(), now).await?;
    let (mut request, catalog) = (request_of(batch, &loaded), loaded.catalog.plans());

    let mut writes = Vec::with_capacity(ids.len());
    let mut apply = |row: &Reviewed| {
        let stored = found(&loaded, &row.subscription_id)?;
        let request = request.as_mut().map_err(|error| error.clone())?;
        request.order.id = Some(Uuid::now_v7());
        // A change that takes effect at once is priced at the batch's instant, as a quote is.
        let decision =
            request.apply_ahead(&stored.subscription, &catalog, if row.pinned { batch.created_at } else { now })?;
        check_as_reviewed(row, &stored.subscription, &decision, now)?;
        let now = now.max(decision.next.updated_at);
        let mut change = Change::new(&stored, &decision, batch.metadata.clone(), chunk.actor.clone(), now);
        change.batch_id = Some(batch.id);
        writes.push(Write::decision(&stored, &decision, change));
        Ok::<_, Error>(decision.record.id)
    };
    let results = reviewed.iter().map(|row| match apply(row) {
        Ok(change) => RowResult::committed(row.subscription_id.clone(), change),
        Err(error) => RowResult::skipped(row.subscription_id.clone(), error.code.as_str(), error.detail),
    });
    let results: Vec<_> = block_in_place(|| results.collect());
    transaction.write_locked(&writes).await?;
    Ok(transaction.finish_commit(chunk, &results).await?)
}

fn check_as_reviewed(row: &Reviewed, before: &Subscription, decision: &Decision, now: Instant) -> Result<()> {
    let built_on = decision.built_on(before.settled(now).state);
    // The second release kept a digest of the figures alone, with the version.
    let is_same = row.digest == digest(built_on, decision) || row.digest == figures(decision);
    if !is_same || !decision.still_holds(before, now) {
        let detail =
            "the subscription or the price has changed, or a billing period has turned, since the batch was priced";
        return Err(Error::new(Code::QuoteStale, detail));
    }
    Ok(())
}
