//! The queue of batch work. A chunk's work and its progress commit together, so a kill loses and repeats nothing.

use std::collections::HashMap;

use uuid::Uuid;

use super::{
    batch::lock_status,
    order::ORDER_COLUMNS,
    rows::{Reviewed, RowResult},
    tally,
};
use crate::{
    engine::{Id, Label},
    model::{
        Change,
        batches::{BatchOrder, BatchRow, BatchStatus, Tally},
    },
    store::{
        database::{Store, Transaction},
        error::{Result, StoreError},
        format::change::CHANGE_COLUMNS,
        sql::{Flat, columns, copy_into, statement},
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

struct Committed {
    change_id: Uuid,
}

columns!(Chunk { order as Flat, stage, actor, number, ids });
columns!(Committed { change_id });

statement! {
    fn any_at_work() -> bool = "SELECT EXISTS (SELECT FROM batches WHERE status IN ('pricing', 'committing', 'undoing'))";

    /// The second release names a chunk's stage after its batch's status, and claims no other. So it never prices or
    /// commits, by its own rules, a chunk that is `to_price` or `to_commit`.
    fn claim(after: Uuid) -> (Uuid, Result<Chunk>) =
        "SELECT {ORDER_COLUMNS}, b.status AS stage, coalesce(b.undone_by, b.committed_by, b.created_by) AS actor,
             c.chunk AS number, c.subscription_ids AS ids
         FROM (SELECT * FROM batches WHERE status IN ('pricing', 'committing', 'undoing') AND id > {after} ORDER BY id) b,
         LATERAL (
             SELECT chunk, subscription_ids FROM batch_chunks
             WHERE batch_id = b.id AND stage = ANY (CASE b.status
                 WHEN 'pricing' THEN ARRAY['pricing', 'to_price']
                 WHEN 'committing' THEN ARRAY['committing', 'to_commit']
                 ELSE ARRAY['done']
             END)
             ORDER BY stage, chunk LIMIT 1 FOR UPDATE SKIP LOCKED
         ) c LIMIT 1";

    fn reviewed(batch: Uuid, first: Option<&Id>, last: Option<&Id>) -> Reviewed =
        "SELECT subscription_id, pinned, digest FROM batch_rows
         WHERE batch_id = {batch} AND subscription_id BETWEEN {first} AND {last} AND outcome = 'priced'";

    fn committed(batch: Uuid, first: Option<&Id>, last: Option<&Id>) -> (Id, Committed) =
        "SELECT subscription_id, change_id FROM batch_rows
         WHERE batch_id = {batch} AND subscription_id BETWEEN {first} AND {last} AND outcome = 'committed'";

    fn changes(ids: &[Uuid]) -> (Uuid, Result<Change>) = "SELECT c.id, {CHANGE_COLUMNS} FROM changes c WHERE id = ANY ({ids})";
}

impl Store {
    /// Locks a chunk that no other worker holds, from the oldest batch that has one. An undo takes the chunks that are
    /// done. A batch that this release cannot read is left to a replica that can.
    pub async fn claim_chunk(&self) -> Result<Option<(Transaction, Chunk)>> {
        if !any_at_work().one(&self.pool).await? {
            return Ok(None);
        }
        let mut after = Uuid::nil();
        loop {
            let mut transaction = self.begin().await?;
            match claim(after).optional(&mut transaction).await? {
                None => return Ok(None),
                Some((batch, Err(StoreError::Unreadable(_)))) => after = batch,
                Some((_, chunk)) => {
                    transaction.plan_for_chunks().await?;
                    return Ok(Some((transaction, chunk?)));
                }
            }
        }
    }
}

impl Transaction {
    /// The chunk's rows that were priced.
    pub async fn reviewed_rows(&mut self, chunk: &Chunk) -> Result<Vec<Reviewed>> {
        reviewed(chunk.order.id, chunk.ids.first(), chunk.ids.last()).all(self).await
    }

    /// The subscription and the change of each of the chunk's rows that was committed.
    pub async fn committed_rows(&mut self, chunk: &Chunk) -> Result<Vec<(Id, Uuid)>> {
        let rows = committed(chunk.order.id, chunk.ids.first(), chunk.ids.last()).all(self).await?;
        Ok(rows.into_iter().map(|(id, row)| (id, row.change_id)).collect())
    }

    /// The changes with these ids. One that cannot be read fails alone.
    pub async fn changes(&mut self, ids: &[Uuid]) -> Result<HashMap<Uuid, Result<Change>>> {
        changes(ids).all(self).await.map(HashMap::from_iter)
    }

    /// An id with no row turned out not to be in the cohort.
    pub async fn finish_pricing(mut self, chunk: &Chunk, rows: &[BatchRow]) -> Result<()> {
        copy_into(self.connection(), "batch_rows", rows, BatchRow::write).await?;
        let mut tally = Tally { left_out: (chunk.ids.len() - rows.len()) as i64, ..Tally::default() };
        rows.iter().for_each(|row| tally.add_row(row));
        self.finish(chunk, if tally.priced > 0 { "to_commit" } else { "done" }, &tally).await
    }

    pub async fn finish_commit(mut self, chunk: &Chunk, results: &[RowResult]) -> Result<()> {
        let totals = RowResult::update(chunk.order.id, results).all(&mut self).await?;
        let committed = totals.iter().map(|totals| totals.subscriptions).sum();
        self.finish(chunk, "done", &Tally { committed, totals, ..RowResult::causes(results) }).await
    }

    /// Of the chunk's `committed` rows, the undo took back all but those that are `left`.
    pub async fn finish_undo(mut self, chunk: &Chunk, committed: usize, left: &[RowResult]) -> Result<()> {
        RowResult::update(chunk.order.id, left).run(&mut self).await?;
        self.finish(chunk, "undone", &Tally { undone: (committed - left.len()) as i64, ..RowResult::causes(left) })
            .await
    }

    /// Counts the chunk into the batch and commits, unless the batch was cancelled meanwhile.
    async fn finish(mut self, chunk: &Chunk, next_stage: &str, tally: &Tally) -> Result<()> {
        if lock_status(chunk.order.id).one(&mut self).await? != chunk.stage {
            return self.rollback().await;
        }
        tally::add(chunk.order.id, chunk.number, next_stage, tally).run(&mut self).await?;
        self.commit().await
    }
}
