//! Reading a batch, and moving it on.

use std::collections::HashMap;

use rust_decimal::Decimal;
use uuid::Uuid;

use super::order::ORDER_COLUMNS;
use crate::{
    engine::{Currency, Instant, Label},
    model::{
        Listed, UnreadableRow,
        batches::{Batch, BatchStatus, Cause, RowOutcome, Totals},
    },
    store::{
        database::{Store, Transaction},
        error::{Result, listed},
        sql::{Flat, Later, columns, first_column, money, spelled, statement},
    },
};

spelled!(BatchStatus);
first_column!(BatchStatus);

/// The amounts of a batch's totals.
struct Sums {
    outcome: RowOutcome,
    subscriptions: i64,
    currency: Currency,
    credit: Decimal,
    charge: Decimal,
    amount_due: Decimal,
    carry_forward: Decimal,
    mrr_change: Decimal,
}

struct TakenBack {
    count: i64,
}

columns!(Batch {
    order as Flat, status, committed_by, undone_by, purge_at, pinned, total, priced, refused, committed, skipped, undone,
    moves_interval, moves_billing_day, not_billed, stacked, displaced, unknown_exclusions,
    taken_back as Later, totals as Later, causes as Later,
});
columns!(Cause { outcome, cause, subscriptions, example });
columns!(TakenBack { count });
columns!(Sums { outcome, subscriptions, currency, credit, charge, amount_due, carry_forward, mrr_change });
columns!(Sums => Totals, |sums| {
    let money = |amount| money(amount, sums.currency);
    Ok(Self {
        outcome: sums.outcome,
        subscriptions: sums.subscriptions,
        credit: money(sums.credit)?,
        charge: money(sums.charge)?,
        amount_due: money(sums.amount_due)?,
        carry_forward: money(sums.carry_forward)?,
        mrr_change: money(sums.mrr_change)?,
    })
});

statement! {
    fn page(oldest: Uuid, newest: Uuid, limit: i64) -> (Uuid, Result<Batch>) =
        "SELECT {ORDER_COLUMNS}, purge_at, pinned, total, priced, refused, committed, skipped, undone, moves_interval,
             moves_billing_day, not_billed, stacked, displaced, unknown_exclusions
         FROM batches b WHERE id BETWEEN {oldest} AND {newest} ORDER BY id DESC LIMIT {limit}";

    fn totals(ids: &[Uuid]) -> (Uuid, Totals) =
        "SELECT batch_id, outcome, subscriptions, currency, credit, charge, amount_due, carry_forward, mrr_change
         FROM batch_totals WHERE batch_id = ANY ({ids}) ORDER BY currency";

    fn causes(ids: &[Uuid]) -> (Uuid, Cause) =
        "SELECT batch_id, outcome, cause, subscriptions, example FROM batch_causes WHERE batch_id = ANY ({ids})
         ORDER BY subscriptions DESC, cause";

    fn taken_back(ids: &[Uuid]) -> (Uuid, TakenBack) =
        "SELECT batch_id, count(*) FROM changes WHERE batch_id = ANY ({ids}) AND status IN ('cancelled', 'reverted')
         GROUP BY batch_id";

    pub(super) fn lock_status(id: Uuid) -> BatchStatus = "SELECT status FROM batches WHERE id = {id} FOR NO KEY UPDATE";

    fn move_on(id: Uuid, status: BatchStatus, committed_by: Option<&Label>, undone_by: Option<&Label>, purge_at: Option<Instant>) -> () =
        "UPDATE batches SET status = {status}, committed_by = {committed_by}, undone_by = {undone_by}, purge_at = {purge_at}
         WHERE id = {id}";
}

impl Store {
    pub async fn batch(&self, id: Uuid) -> Result<Option<Batch>> {
        self.begin_snapshot().await?.batch(id).await
    }

    /// Newest first, from just under `before`.
    pub async fn batches(&self, before: Option<Uuid>, limit: i64) -> Result<Vec<Listed<Uuid, Batch>>> {
        let newest = before.map_or(Uuid::max(), |id| Uuid::from_u128(id.as_u128().saturating_sub(1)));
        let rows = self.begin_snapshot().await?.batches(Uuid::nil(), newest, limit).await?;
        Ok(rows.into_iter().map(|(id, batch)| listed(id, batch, |_| UnreadableRow::Batch { id })).collect())
    }
}

impl Transaction {
    /// Its counts and totals agree if the transaction is a snapshot, or has locked or made the batch.
    pub async fn batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        self.batches(id, id, 1).await?.pop().map(|(_, batch)| batch).transpose()
    }

    async fn batches(&mut self, oldest: Uuid, newest: Uuid, limit: i64) -> Result<Vec<(Uuid, Result<Batch>)>> {
        // Counting the changes that were taken back may read a whole cohort, but must not read all changes.
        self.plan_for_chunks().await?;
        let mut batches = page(oldest, newest, limit).all(&mut *self).await?;
        let ids: Vec<_> = batches.iter().map(|(id, _)| *id).collect();
        let mut by_id: HashMap<_, _> =
            batches.iter_mut().filter_map(|(id, batch)| Some((*id, batch.as_mut().ok()?))).collect();
        for (id, totals) in totals(&ids).all(&mut *self).await? {
            by_id.entry(id).and_modify(|batch| batch.totals.push(totals));
        }
        for (id, cause) in causes(&ids).all(&mut *self).await? {
            by_id.entry(id).and_modify(|batch| batch.causes.push(cause));
        }
        for (id, taken_back) in taken_back(&ids).all(self).await? {
            by_id.entry(id).and_modify(|batch| batch.taken_back = taken_back.count);
        }
        Ok(batches)
    }

    /// Waits for any chunk that is just finishing, and holds off the others.
    pub async fn lock_batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        lock_status(id).run(&mut *self).await?;
        self.batch(id).await
    }

    /// Stores what committing, cancelling and undoing alter.
    pub async fn move_batch(&mut self, batch: &Batch) -> Result<()> {
        let (committed_by, undone_by) = (batch.committed_by.as_ref(), batch.undone_by.as_ref());
        move_on(batch.order.id, batch.status, committed_by, undone_by, batch.purge_at).run(self).await.map(drop)
    }
}
