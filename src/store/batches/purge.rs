//! Deleting the rows of batches that nobody committed in time.

use uuid::Uuid;

use crate::{
    engine::Instant,
    store::{database::Store, error::Result},
};

impl Store {
    /// Cancels one such batch and deletes a chunk of its rows. True when there may be more. Its totals stay.
    pub async fn purge_batches(&self, now: Instant) -> Result<bool> {
        let mut transaction = self.begin().await?;
        let cancel = sqlx::query_scalar(
            "UPDATE batches SET status = 'cancelled' WHERE id = (
                 SELECT id FROM batches b
                 WHERE purge_at <= $1 AND (status <> 'cancelled' OR EXISTS (SELECT FROM batch_chunks WHERE batch_id = b.id))
                 LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
             ) RETURNING id",
        );
        let due: Option<Uuid> = cancel.bind(now).fetch_optional(&mut *transaction.0).await?;
        let Some(batch) = due else { return Ok(false) };
        transaction.plan_for_chunks().await?;
        // A worker that still holds a chunk waits for the batch's row, so this must not wait for the chunk.
        let delete = sqlx::query(
            "WITH gone AS (
                 DELETE FROM batch_chunks WHERE batch_id = $1
                     AND chunk = (SELECT chunk FROM batch_chunks WHERE batch_id = $1 LIMIT 1 FOR UPDATE SKIP LOCKED)
                 RETURNING subscription_ids[1] AS first_id, subscription_ids[cardinality(subscription_ids)] AS last_id
             )
             DELETE FROM batch_rows
             WHERE batch_id = $1 AND subscription_id BETWEEN (SELECT first_id FROM gone) AND (SELECT last_id FROM gone)",
        );
        delete.bind(batch).execute(&mut *transaction.0).await?;
        transaction.commit().await?;
        Ok(true)
    }
}
