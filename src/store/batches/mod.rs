//! Batches: their cohorts, progress and totals.

mod chunks;
mod rows;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sqlx::{Executor, PgConnection, types::Json};
use uuid::Uuid;

pub(crate) use chunks::Chunk;
pub(crate) use rows::{BatchRow, Reviewed, RowOutcome, RowResult};

use super::{Result, Store, Transaction, rows::money};
use crate::engine::{BillingPeriod, ChangeRequest, Currency, Id, Instant, Label, Metadata, Money, Selector, keywords};

const CHUNK_ROWS: i64 = 1000;

keywords! {
    /// Where a batch is in its life.
    pub(crate) enum BatchStatus {
        Pricing = "pricing",
        Ready = "ready",
        Committing = "committing",
        Done = "done",
        Cancelled = "cancelled",
    }
}

/// Which subscriptions a batch takes: those that meet every condition given.
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BatchFilter {
    /// The base plan; or any rate plan, when the change has a selector.
    #[serde(alias = "planId")]
    pub plan_id: Option<Id>,
    pub currency: Option<Currency>,
    #[serde(alias = "billingPeriod")]
    pub billing_period: Option<BillingPeriod>,
    #[serde(alias = "billingPeriodCount")]
    #[schema(minimum = 0, maximum = 1000)]
    pub billing_period_count: Option<i16>,
    /// An id that does not exist is reported as a refusal.
    #[serde(alias = "subscriptionIds", alias = "ids")]
    pub subscription_ids: Option<Vec<Id>>,
}

/// What a batch was asked to do.
#[derive(Clone, Debug)]
pub(crate) struct BatchOrder {
    pub id: Uuid,
    pub target_plan_id: Id,
    pub request: ChangeRequest,
    pub metadata: Metadata,
    pub created_at: Instant,
    pub created_by: Label,
}

pub(crate) struct Batch {
    pub order: BatchOrder,
    pub filter: BatchFilter,
    pub listed_ids: Option<i32>,
    pub status: BatchStatus,
    pub committed_by: Option<Label>,
    pub pinned: bool,
    pub total: i64,
    pub priced: i64,
    pub refused: i64,
    pub committed: i64,
    pub skipped: i64,
    pub totals: Vec<Totals>,
    pub causes: Vec<Cause>,
}

pub(crate) struct Totals {
    pub outcome: RowOutcome,
    pub subscriptions: i64,
    pub credit: Money,
    pub charge: Money,
    pub amount_due: Money,
    pub mrr_change: Money,
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "batch_totals")]
struct TotalsRow {
    batch_id: Uuid,
    outcome: RowOutcome,
    currency: Currency,
    subscriptions: i64,
    credit: Decimal,
    charge: Decimal,
    amount_due: Decimal,
    mrr_change: Decimal,
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "batch_causes")]
pub(crate) struct Cause {
    batch_id: Uuid,
    pub outcome: RowOutcome,
    pub cause: String,
    pub subscriptions: i64,
    pub example: String,
}

impl Store {
    pub async fn batch(&self, id: Uuid) -> Result<Option<Batch>> {
        Ok(batches(&mut *self.pool.acquire().await?, id, id, 1).await?.pop())
    }

    /// Newest first, from just under `before`.
    pub async fn batches(&self, before: Option<Uuid>, limit: i64) -> Result<Vec<Batch>> {
        let newest = before.map_or(Uuid::max(), |id| Uuid::from_u128(id.as_u128().saturating_sub(1)));
        batches(&mut *self.pool.acquire().await?, Uuid::nil(), newest, limit).await
    }
}

impl Transaction {
    /// Fixes the cohort as it is now, in chunks of consecutive ids. Ended subscriptions are left out unless named.
    pub async fn insert_batch(&mut self, order: &BatchOrder, filter: &BatchFilter) -> Result<()> {
        self.allow_long_statements().await?;
        // Keeps the sorting of a few hundred thousand ids off the disk.
        self.0.execute("SET LOCAL work_mem = '32MB'").await?;
        let insert = sqlx::query_file!(
            "src/store/batches/insert.sql",
            order.id,
            Json(BatchFilter { subscription_ids: None, ..filter.clone() }) as _,
            &*order.target_plan_id,
            Json(&order.request) as _,
            Json(&order.metadata) as _,
            order.created_at as _,
            &*order.created_by,
            filter.plan_id.as_deref(),
            filter.currency as _,
            filter.billing_period as _,
            filter.billing_period_count.map(|count| count.max(1)),
            filter.subscription_ids.as_deref() as _,
            order.request.selector != Selector::default(),
            CHUNK_ROWS,
        );
        // Which filters are null decides the plan, so it is made afresh each time.
        insert.persistent(false).execute(&mut *self.0).await?;
        Ok(())
    }

    pub async fn batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        Ok(batches(&mut self.0, id, id, 1).await?.pop())
    }

    /// Waits for any chunk that is just finishing, and holds off the others.
    pub async fn lock_batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        sqlx::query!("SELECT id FROM batches WHERE id = $1 FOR NO KEY UPDATE", id).fetch_optional(&mut *self.0).await?;
        self.batch(id).await
    }

    pub async fn set_batch_status(
        &mut self,
        id: Uuid,
        status: BatchStatus,
        committed_by: Option<&Label>,
    ) -> Result<()> {
        let update = sqlx::query!(
            "UPDATE batches SET status = $2, committed_by = coalesce($3, committed_by) WHERE id = $1",
            id,
            status as _,
            committed_by.map(|name| &**name),
        );
        update.execute(&mut *self.0).await?;
        Ok(())
    }
}

async fn batches(connection: &mut PgConnection, oldest: Uuid, newest: Uuid, limit: i64) -> Result<Vec<Batch>> {
    let rows = sqlx::query!(
        r#"SELECT id, status AS "status: BatchStatus", filter AS "filter: Json<BatchFilter>", target_plan_id AS "target_plan_id: Id",
               request AS "request: Json<ChangeRequest>", metadata AS "metadata: Json<Metadata>",
               created_at AS "created_at: Instant", created_by AS "created_by: Label", committed_by AS "committed_by: Label",
               listed_ids, pinned, total, priced, refused, committed, skipped,
               ARRAY(SELECT t FROM batch_totals t WHERE batch_id = b.id ORDER BY currency) AS "totals!: Vec<TotalsRow>",
               ARRAY(SELECT c FROM batch_causes c WHERE batch_id = b.id ORDER BY subscriptions DESC, cause) AS "causes!: Vec<Cause>"
           FROM batches b WHERE id BETWEEN $1 AND $2 ORDER BY id DESC LIMIT $3"#,
        oldest,
        newest,
        limit,
    );
    let batches = rows.fetch_all(connection).await?.into_iter().map(|row| {
        let totals = row.totals.into_iter().map(|row| {
            let money = |value| money(value, row.currency);
            Ok(Totals {
                outcome: row.outcome,
                subscriptions: row.subscriptions,
                credit: money(row.credit)?,
                charge: money(row.charge)?,
                amount_due: money(row.amount_due)?,
                mrr_change: money(row.mrr_change)?,
            })
        });
        Ok(Batch {
            order: BatchOrder {
                id: row.id,
                target_plan_id: row.target_plan_id,
                request: row.request.0,
                metadata: row.metadata.0,
                created_at: row.created_at,
                created_by: row.created_by,
            },
            filter: row.filter.0,
            listed_ids: row.listed_ids,
            status: row.status,
            committed_by: row.committed_by,
            pinned: row.pinned,
            total: row.total,
            priced: row.priced,
            refused: row.refused,
            committed: row.committed,
            skipped: row.skipped,
            totals: totals.collect::<Result<_>>()?,
            causes: row.causes,
        })
    });
    batches.collect()
}
