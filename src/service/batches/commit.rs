//! Committing one chunk of a batch.

use uuid::Uuid;

use super::{
    chunk::{found, order_of, up_to_date},
    pricing::digest,
};
use crate::{
    engine::{Decision, Id, Instant, Order, Plan, Subscription},
    model::{Change, Code},
    service::{
        commit::change_of,
        error::{Error, Result},
    },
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
    let (order, catalog) = (order_of(batch, &loaded), loaded.catalog.plans());

    let mut writes = Vec::with_capacity(ids.len());
    let mut apply = |row: &Reviewed| {
        let (stored, id) = (found(&loaded, &row.subscription_id)?, Uuid::now_v7());
        let order = Order { id: Some(id), ..order.clone()? };
        let decision = as_reviewed(row, &stored.subscription, (&order, &catalog), batch.created_at, now)?;
        let change = change_of(
            &stored,
            &decision,
            batch.metadata.clone(),
            chunk.actor.clone(),
            now.max(decision.next.updated_at),
        );
        writes.push(Write::decision(&stored, &decision, Change { batch_id: Some(batch.id), ..change }));
        Ok::<_, Error>(id)
    };
    let results = reviewed.iter().map(|row| match apply(row) {
        Ok(change) => RowResult::committed(row.subscription_id.clone(), change),
        Err(error) => RowResult::skipped(row.subscription_id.clone(), error.code.as_str(), error.detail),
    });
    let results: Vec<_> = results.collect();
    transaction.write_locked(&writes).await?;
    Ok(transaction.finish_with(chunk, &results).await?)
}

/// The change that was reviewed, if it still comes out the same. One that takes effect at once is priced at the
/// batch's instant, as a quote is.
fn as_reviewed(
    row: &Reviewed,
    before: &Subscription,
    (order, catalog): (&Order, &[&Plan]),
    priced_at: Instant,
    now: Instant,
) -> Result<Decision> {
    let decision = before.apply_ahead(order, catalog, if row.pinned { priced_at } else { now })?;
    let built_on = decision.built_on(before.settled(now).state);
    // The second release kept a digest of the figures alone, with the version.
    let is_same = row.digest == digest(built_on, &decision) || row.digest == figures(&decision);
    if !is_same || !decision.still_holds(before, now) {
        let detail =
            "the subscription or the price has changed, or a billing period has turned, since the batch was priced";
        return Err(Error::new(Code::QuoteStale, detail));
    }
    Ok(decision)
}
