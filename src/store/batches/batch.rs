//! Reading a batch, and moving it on.

use sqlx::{PgConnection, Row, postgres::PgRow};
use uuid::Uuid;

use super::order::order_columns;
use crate::{
    model::batches::{Batch, BatchOrder, BatchStatus, Cause, Totals},
    store::{
        columns::{money, spelled},
        database::{Store, Transaction},
        error::Result,
    },
};

spelled!(BatchStatus);

impl Store {
    pub async fn batch(&self, id: Uuid) -> Result<Option<Batch>> {
        self.begin().await?.batch(id).await
    }

    /// Newest first, from just under `before`.
    pub async fn batches(&self, before: Option<Uuid>, limit: i64) -> Result<Vec<Batch>> {
        let newest = before.map_or(Uuid::max(), |id| Uuid::from_u128(id.as_u128().saturating_sub(1)));
        self.begin().await?.batches(Uuid::nil(), newest, limit).await
    }
}

impl Transaction {
    pub async fn batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        Ok(self.batches(id, id, 1).await?.pop())
    }

    async fn batches(&mut self, oldest: Uuid, newest: Uuid, limit: i64) -> Result<Vec<Batch>> {
        // Counting the changes that were taken back may read a whole cohort, but must not read all changes.
        self.plan_for_chunks().await?;
        batches(&mut self.0, oldest, newest, limit).await
    }

    /// Waits for any chunk that is just finishing, and holds off the others.
    pub async fn lock_batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        sqlx::query("SELECT FROM batches WHERE id = $1 FOR NO KEY UPDATE").bind(id).execute(&mut *self.0).await?;
        self.batch(id).await
    }

    /// Stores what committing, cancelling and undoing alter.
    pub async fn move_batch(&mut self, batch: &Batch) -> Result<()> {
        let update = sqlx::query(
            "UPDATE batches SET status = $2, committed_by = $3, undone_by = $4, purge_at = $5 WHERE id = $1",
        );
        let update = update.bind(batch.order.id).bind(batch.status).bind(&batch.committed_by).bind(&batch.undone_by);
        update.bind(batch.purge_at).execute(&mut *self.0).await?;
        Ok(())
    }
}

/// One statement, so that a batch's counts and totals agree: a row for each of its totals and causes.
async fn batches(connection: &mut PgConnection, oldest: Uuid, newest: Uuid, limit: i64) -> Result<Vec<Batch>> {
    let list = sqlx::query(concat!(
        "WITH b AS MATERIALIZED (
             SELECT *, (SELECT count(*) FROM changes WHERE batch_id = b.id AND status IN ('cancelled', 'reverted')) AS taken_back
             FROM batches b WHERE id BETWEEN $1 AND $2 ORDER BY id DESC LIMIT $3
         )
         SELECT ", order_columns!(), ", b.purge_at, b.pinned, b.total, b.priced, b.refused, b.committed, b.skipped, b.undone,
             b.taken_back, b.moves_interval, b.moves_billing_day, b.not_billed, b.stacked, b.displaced,
             b.unknown_exclusions, part.*
         FROM b LEFT JOIN LATERAL (
             SELECT outcome, subscriptions, currency, credit, charge, amount_due, carry_forward, mrr_change, NULL AS cause,
                 NULL AS example
             FROM batch_totals WHERE batch_id = b.id
             UNION ALL
             SELECT outcome, subscriptions, NULL, NULL, NULL, NULL, NULL, NULL, cause, example FROM batch_causes WHERE batch_id = b.id
         ) part ON true
         ORDER BY b.id DESC, part.currency, part.subscriptions DESC, part.cause"
    ));
    let rows = list.bind(oldest).bind(newest).bind(limit).fetch_all(connection).await?;
    rows.chunk_by(|one, next| one.try_get::<Uuid, _>("id").ok() == next.try_get("id").ok()).map(read).collect()
}

fn read(rows: &[PgRow]) -> Result<Batch> {
    let (mut totals, mut causes) = (Vec::new(), Vec::new());
    for row in rows {
        let Some(outcome) = row.try_get("outcome")? else { continue };
        let subscriptions = row.try_get("subscriptions")?;
        let Some(currency) = row.try_get("currency")? else {
            causes.push(Cause {
                outcome,
                cause: row.try_get("cause")?,
                subscriptions,
                example: row.try_get("example")?,
            });
            continue;
        };
        let [credit, charge, amount_due, carry_forward, mrr_change] =
            ["credit", "charge", "amount_due", "carry_forward", "mrr_change"]
                .map(|column| money(row.try_get(column)?, currency));
        totals.push(Totals {
            outcome,
            subscriptions,
            credit: credit?,
            charge: charge?,
            amount_due: amount_due?,
            carry_forward: carry_forward?,
            mrr_change: mrr_change?,
        });
    }
    let row = &rows[0];
    Ok(Batch {
        order: BatchOrder::read(row)?,
        status: row.try_get("status")?,
        committed_by: row.try_get("committed_by")?,
        undone_by: row.try_get("undone_by")?,
        purge_at: row.try_get("purge_at")?,
        pinned: row.try_get("pinned")?,

        total: row.try_get("total")?,
        priced: row.try_get("priced")?,
        refused: row.try_get("refused")?,
        committed: row.try_get("committed")?,
        skipped: row.try_get("skipped")?,
        undone: row.try_get("undone")?,
        taken_back: row.try_get("taken_back")?,
        moves_interval: row.try_get("moves_interval")?,
        moves_billing_day: row.try_get("moves_billing_day")?,
        not_billed: row.try_get("not_billed")?,
        stacked: row.try_get("stacked")?,
        displaced: row.try_get("displaced")?,
        unknown_exclusions: row.try_get("unknown_exclusions")?,
        totals,
        causes,
    })
}
