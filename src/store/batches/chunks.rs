//! The queue of batch work. A chunk's work and its progress commit together, so a kill loses and repeats nothing.

use sqlx::{Executor, types::Json};

use super::{BatchOrder, BatchRow, BatchStatus, RowResult};
use crate::{
    engine::{ChangeRequest, Id, Instant, Label, Metadata},
    store::{Result, Store, Transaction},
};

pub(crate) struct Chunk {
    pub order: BatchOrder,
    /// `Pricing` or `Committing`.
    pub stage: BatchStatus,
    pub committed_by: Option<Label>,
    number: i32,
    /// Sorted, and disjoint in range from every other chunk of the batch.
    pub ids: Vec<Id>,
}

impl Store {
    /// Locks a chunk that no other worker holds, from the oldest batch that has one.
    pub async fn claim_chunk(&self) -> Result<Option<(Transaction, Chunk)>> {
        let any = sqlx::query_scalar!(
            r#"SELECT EXISTS (SELECT FROM batches WHERE status IN ('pricing', 'committing')) AS "any!""#
        );
        if !any.fetch_one(&self.pool).await? {
            return Ok(None);
        }
        let mut transaction = self.begin().await?;
        let row = sqlx::query!(
            r#"SELECT b.id, b.status AS "stage: BatchStatus", b.target_plan_id AS "target_plan_id: Id",
                   b.request AS "request: Json<ChangeRequest>", b.metadata AS "metadata: Json<Metadata>",
                   b.created_at AS "created_at: Instant", b.created_by AS "created_by: Label",
                   b.committed_by AS "committed_by: Label", c.chunk AS "chunk!", c.subscription_ids AS "ids!: Vec<Id>"
               FROM (SELECT * FROM batches WHERE status IN ('pricing', 'committing') ORDER BY id) b, LATERAL (
                   SELECT chunk, subscription_ids FROM batch_chunks WHERE batch_id = b.id AND stage = b.status
                   ORDER BY chunk LIMIT 1 FOR UPDATE SKIP LOCKED
               ) c LIMIT 1"#
        );
        let Some(row) = row.fetch_optional(&mut *transaction.0).await? else { return Ok(None) };
        // Every chunk runs the same statements, and planning them would take a twentieth of its time.
        transaction.0.execute("SET LOCAL plan_cache_mode = force_generic_plan").await?;
        transaction.allow_long_statements().await?;
        let order = BatchOrder {
            id: row.id,
            target_plan_id: row.target_plan_id,
            request: row.request.0,
            metadata: row.metadata.0,
            created_at: row.created_at,
            created_by: row.created_by,
        };
        let chunk = Chunk { order, stage: row.stage, committed_by: row.committed_by, number: row.chunk, ids: row.ids };
        Ok(Some((transaction, chunk)))
    }
}

impl Transaction {
    pub async fn finish_pricing(mut self, chunk: &Chunk, rows: &[BatchRow]) -> Result<()> {
        sqlx::query!("INSERT INTO batch_rows SELECT * FROM unnest($1::batch_rows[])", rows as _)
            .execute(&mut *self.0)
            .await?;
        self.finish(chunk).await
    }

    pub async fn finish_committing(mut self, chunk: &Chunk, results: &[RowResult]) -> Result<()> {
        let update = sqlx::query!(
            "UPDATE batch_rows b SET outcome = r.outcome, cause = r.cause, detail = r.detail, change_id = r.change_id
             FROM unnest($2::row_result[]) r
             WHERE b.batch_id = $1 AND b.subscription_id = r.subscription_id AND b.subscription_id BETWEEN $3 AND $4",
            chunk.order.id,
            results as _,
            chunk.ids.first().map(|id| &**id),
            chunk.ids.last().map(|id| &**id),
        );
        update.execute(&mut *self.0).await?;
        self.finish(chunk).await
    }

    /// Counts the chunk's rows into the batch and commits, unless the batch was cancelled meanwhile.
    async fn finish(mut self, chunk: &Chunk) -> Result<()> {
        let status = sqlx::query_scalar!(
            r#"SELECT status AS "status: BatchStatus" FROM batches WHERE id = $1 FOR NO KEY UPDATE"#,
            chunk.order.id
        );
        if status.fetch_one(&mut *self.0).await? != chunk.stage {
            return Ok(self.0.rollback().await?);
        }
        let tally = sqlx::query_file!(
            "src/store/batches/tally.sql",
            chunk.order.id,
            chunk.number,
            chunk.ids.first().map(|id| &**id),
            chunk.ids.last().map(|id| &**id),
            chunk.stage == BatchStatus::Pricing,
        );
        tally.execute(&mut *self.0).await?;
        self.commit().await
    }
}
