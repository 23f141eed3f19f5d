//! The queue of batch work. A chunk's work and its progress commit together, so a kill loses and repeats nothing.

use sqlx::Row;

use super::{
    batch::{BatchOrder, BatchStatus, order_columns},
    rows::{BatchRow, Reviewed, RowResult},
};
use crate::{
    engine::{Id, Label},
    store::{
        database::{Store, Transaction},
        error::Result,
        table::Bindings,
    },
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
        let any = sqlx::query_scalar("SELECT EXISTS (SELECT FROM batches WHERE status IN ('pricing', 'committing'))");
        if !any.fetch_one(&self.pool).await? {
            return Ok(None);
        }
        let mut transaction = self.begin().await?;
        let claim = sqlx::query(concat!(
            "SELECT ",
            order_columns!(),
            ", c.chunk, c.subscription_ids
             FROM (SELECT * FROM batches WHERE status IN ('pricing', 'committing') ORDER BY id) b, LATERAL (
                 SELECT chunk, subscription_ids FROM batch_chunks WHERE batch_id = b.id AND stage = b.status
                 ORDER BY chunk LIMIT 1 FOR UPDATE SKIP LOCKED
             ) c LIMIT 1"
        ));
        let Some(row) = claim.fetch_optional(&mut *transaction.0).await? else { return Ok(None) };
        transaction.plan_for_chunks().await?;
        let chunk = Chunk {
            order: BatchOrder::read(&row)?,
            stage: row.try_get("status")?,
            committed_by: row.try_get("committed_by")?,
            number: row.try_get("chunk")?,
            ids: row.try_get("subscription_ids")?,
        };
        Ok(Some((transaction, chunk)))
    }
}

impl Transaction {
    /// The chunk's rows that were priced.
    pub async fn reviewed_rows(&mut self, chunk: &Chunk) -> Result<Vec<Reviewed>> {
        let list = sqlx::query(
            "SELECT subscription_id, pinned, digest FROM batch_rows
             WHERE batch_id = $1 AND subscription_id BETWEEN $2 AND $3 AND outcome = 'priced'",
        );
        let rows =
            list.bind(chunk.order.id).bind(chunk.ids.first()).bind(chunk.ids.last()).fetch_all(&mut *self.0).await?;
        let reviewed = rows.iter().map(|row| {
            Ok(Reviewed {
                subscription_id: row.try_get("subscription_id")?,
                pinned: row.try_get("pinned")?,
                digest: row.try_get("digest")?,
            })
        });
        reviewed.collect()
    }

    /// An id with no row turned out not to be in the cohort.
    pub async fn finish_pricing(mut self, chunk: &Chunk, rows: &[BatchRow]) -> Result<()> {
        let mut bindings = Bindings::default();
        let insert = BatchRow::insert(&mut bindings, rows);
        bindings.query(insert)?.execute(&mut *self.0).await?;
        self.finish(chunk, chunk.ids.len() - rows.len()).await
    }

    pub async fn finish_committing(mut self, chunk: &Chunk, results: &[RowResult]) -> Result<()> {
        let mut bindings = Bindings::default();
        let update = RowResult::update(&mut bindings, chunk.order.id, results);
        bindings.query(update)?.execute(&mut *self.0).await?;
        self.finish(chunk, 0).await
    }

    /// Counts the chunk's rows into the batch and commits, unless the batch was cancelled meanwhile.
    async fn finish(mut self, chunk: &Chunk, left_out: usize) -> Result<()> {
        let status =
            sqlx::query_scalar("SELECT status FROM batches WHERE id = $1 FOR NO KEY UPDATE").bind(chunk.order.id);
        let status: BatchStatus = status.fetch_one(&mut *self.0).await?;
        if status != chunk.stage {
            return Ok(self.0.rollback().await?);
        }
        let tally = sqlx::query(include_str!("tally.sql")).bind(chunk.order.id).bind(chunk.number);
        let tally = tally.bind(chunk.ids.first()).bind(chunk.ids.last()).bind(chunk.stage == BatchStatus::Pricing);
        tally.bind(left_out as i64).execute(&mut *self.0).await?;
        self.commit().await
    }
}
