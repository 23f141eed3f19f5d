//! The queue of batch work. A chunk's work and its progress commit together, so a kill loses and repeats nothing.

use std::collections::HashMap;

use sqlx::Row;
use uuid::Uuid;

use super::{
    order::order_columns,
    rows::{Reviewed, RowResult},
};
use crate::{
    engine::{Id, Label},
    model::{
        Change,
        batches::{BatchOrder, BatchRow, BatchStatus},
    },
    store::{
        copy::copy_into,
        database::{Store, Transaction},
        error::{Result, StoreError},
        format::change::change_columns,
        table::Bindings,
    },
};

pub(crate) struct Chunk {
    pub order: BatchOrder,
    /// `Pricing`, `Committing` or `Undoing`.
    pub stage: BatchStatus,
    /// Who asked for this stage.
    pub actor: Label,
    number: i32,
    /// Sorted, and disjoint in range from every other chunk of the batch.
    pub ids: Vec<Id>,
}

impl Store {
    /// Locks a chunk that no other worker holds, from the oldest batch that has one. An undo takes the chunks that are
    /// done. A batch that this release cannot read is left to a replica that can.
    ///
    /// The second release names a chunk's stage after its batch's status, and claims no other. So it never prices or
    /// commits, by its own rules, a chunk that is `to_price` or `to_commit`.
    pub async fn claim_chunk(&self) -> Result<Option<(Transaction, Chunk)>> {
        let any = sqlx::query_scalar(
            "SELECT EXISTS (SELECT FROM batches WHERE status IN ('pricing', 'committing', 'undoing'))",
        );
        if !any.fetch_one(&self.pool).await? {
            return Ok(None);
        }
        let mut after = Uuid::nil();
        loop {
            let mut transaction = self.begin().await?;
            let claim = sqlx::query(concat!(
                "SELECT ",
                order_columns!(),
                ", coalesce(b.undone_by, b.committed_by, b.created_by) AS actor, c.chunk, c.subscription_ids
                 FROM (SELECT * FROM batches WHERE status IN ('pricing', 'committing', 'undoing') AND id > $1 ORDER BY id) b,
                 LATERAL (
                     SELECT chunk, subscription_ids FROM batch_chunks
                     WHERE batch_id = b.id AND stage = ANY (CASE b.status
                         WHEN 'pricing' THEN ARRAY['pricing', 'to_price']
                         WHEN 'committing' THEN ARRAY['committing', 'to_commit']
                         ELSE ARRAY['done']
                     END)
                     ORDER BY stage, chunk LIMIT 1 FOR UPDATE SKIP LOCKED
                 ) c LIMIT 1"
            ));
            let Some(row) = claim.bind(after).fetch_optional(&mut *transaction.0).await? else { return Ok(None) };
            let order = match BatchOrder::read(&row) {
                Err(StoreError::Unreadable(_)) => {
                    after = row.try_get("id")?;
                    continue;
                }
                order => order?,
            };
            transaction.plan_for_chunks().await?;
            let chunk = Chunk {
                order,
                stage: row.try_get("status")?,
                actor: row.try_get("actor")?,
                number: row.try_get("chunk")?,
                ids: row.try_get("subscription_ids")?,
            };
            return Ok(Some((transaction, chunk)));
        }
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

    /// The subscription and the change of each of the chunk's rows that was committed.
    pub async fn committed_rows(&mut self, chunk: &Chunk) -> Result<Vec<(Id, Uuid)>> {
        let list = sqlx::query(
            "SELECT subscription_id, change_id FROM batch_rows
             WHERE batch_id = $1 AND subscription_id BETWEEN $2 AND $3 AND outcome = 'committed'",
        );
        let rows =
            list.bind(chunk.order.id).bind(chunk.ids.first()).bind(chunk.ids.last()).fetch_all(&mut *self.0).await?;
        rows.iter().map(|row| Ok((row.try_get("subscription_id")?, row.try_get("change_id")?))).collect()
    }

    /// The changes with these ids. One that cannot be read fails alone.
    pub async fn changes(&mut self, ids: &[Uuid]) -> Result<HashMap<Uuid, Result<Change>>> {
        let find = sqlx::query(concat!("SELECT c.id, ", change_columns!(), " FROM changes c WHERE id = ANY ($1)"));
        let rows = find.bind(ids).fetch_all(&mut *self.0).await?;
        rows.iter().map(|row| Ok((row.try_get("id")?, Change::read(row)))).collect()
    }

    /// An id with no row turned out not to be in the cohort.
    pub async fn finish_pricing(mut self, chunk: &Chunk, rows: &[BatchRow]) -> Result<()> {
        copy_into(&mut self.0, "batch_rows", rows, BatchRow::write).await?;
        self.finish(chunk, chunk.ids.len() - rows.len()).await
    }

    /// Ends a chunk of a commit, or of an undo, which has results only for the rows that it left as they were.
    pub async fn finish_with(mut self, chunk: &Chunk, results: &[RowResult]) -> Result<()> {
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
        let tally = |sql: &'static str| {
            sqlx::query(sql).bind(chunk.order.id).bind(chunk.number).bind(chunk.ids.first()).bind(chunk.ids.last())
        };
        let tally = match chunk.stage {
            BatchStatus::Undoing => tally(include_str!("tally_undo.sql")),
            stage => tally(include_str!("tally.sql")).bind(stage == BatchStatus::Pricing).bind(left_out as i64),
        };
        tally.execute(&mut *self.0).await?;
        self.commit().await
    }
}
