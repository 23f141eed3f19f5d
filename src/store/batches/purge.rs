//! Deleting the rows of batches that nobody committed in time.

use uuid::Uuid;

use crate::{
    engine::Instant,
    store::{database::Store, error::Result, sql::statement},
};

statement! {
    fn cancel_one(now: Instant) -> Uuid =
        "UPDATE batches SET status = 'cancelled' WHERE id = (
             SELECT id FROM batches b
             WHERE purge_at <= {now} AND (status <> 'cancelled' OR EXISTS (SELECT FROM batch_chunks WHERE batch_id = b.id))
             LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
         ) RETURNING id";

    /// A worker that still holds a chunk waits for the batch's row, so this must not wait for the chunk.
    fn delete_chunk(batch: Uuid) -> () =
        "WITH gone AS (
             DELETE FROM batch_chunks WHERE batch_id = {batch}
                 AND chunk = (SELECT chunk FROM batch_chunks WHERE batch_id = {batch} LIMIT 1 FOR UPDATE SKIP LOCKED)
             RETURNING subscription_ids[1] AS first_id, subscription_ids[cardinality(subscription_ids)] AS last_id
         )
         DELETE FROM batch_rows
         WHERE batch_id = {batch} AND subscription_id BETWEEN (SELECT first_id FROM gone) AND (SELECT last_id FROM gone)";
}

impl Store {
    /// Cancels one such batch and deletes a chunk of its rows. True when there may be more. Its totals stay.
    pub async fn purge_batches(&self, now: Instant) -> Result<bool> {
        let mut transaction = self.begin().await?;
        let Some(batch) = cancel_one(now).optional(&mut transaction).await? else { return Ok(false) };
        transaction.plan_for_chunks().await?;
        delete_chunk(batch).run(&mut transaction).await?;
        transaction.commit().await?;
        Ok(true)
    }
}
