//! The queue of batch work. A chunk's work and its progress commit together, so a kill loses and repeats nothing.

use std::collections::HashMap;

use uuid::Uuid;

use super::{
    batch::lock_status,
    order::ORDER_COLUMNS,
    rows::{Reviewed, RowResult},
};
use crate::{
    engine::{Id, Label},
    model::{
        Change,
        batches::{BatchOrder, BatchRow, BatchStatus},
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

    fn tally(batch: Uuid, chunk: i32, first: Option<&Id>, last: Option<&Id>, is_pricing: bool, left_out: i64) -> () =
        include_str!("tally.sql");

    fn tally_undo(batch: Uuid, chunk: i32, first: Option<&Id>, last: Option<&Id>) -> () = include_str!("tally_undo.sql");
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
        self.finish(chunk, chunk.ids.len() - rows.len()).await
    }

    /// Ends a chunk of a commit, or of an undo, which has results only for the rows that it left as they were.
    pub async fn finish_with(mut self, chunk: &Chunk, results: &[RowResult]) -> Result<()> {
        RowResult::update(chunk.order.id, results).run(&mut self).await?;
        self.finish(chunk, 0).await
    }

    /// Counts the chunk's rows into the batch and commits, unless the batch was cancelled meanwhile.
    async fn finish(mut self, chunk: &Chunk, left_out: usize) -> Result<()> {
        let (batch, first, last) = (chunk.order.id, chunk.ids.first(), chunk.ids.last());
        if lock_status(batch).one(&mut self).await? != chunk.stage {
            return self.rollback().await;
        }
        let tally = match chunk.stage {
            BatchStatus::Undoing => tally_undo(batch, chunk.number, first, last),
            stage => tally(batch, chunk.number, first, last, stage == BatchStatus::Pricing, left_out as i64),
        };
        tally.run(&mut self).await?;
        self.commit().await
    }
}
