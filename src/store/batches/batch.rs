//! A batch: what it was asked to do, and how far it has come.

use serde::{Deserialize, Serialize};
use sqlx::{Executor, PgConnection, Row, postgres::PgRow, types::Json};
use uuid::Uuid;

use super::rows::RowOutcome;
use crate::{
    engine::{BillingPeriod, ChangeRequest, Currency, Id, Instant, Label, Metadata, Money, Selector, keywords},
    store::{
        columns::{money, spelled},
        database::{Store, Transaction},
        error::Result,
    },
};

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

spelled!(BatchStatus);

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
    /// Without its list of ids, once it is stored.
    pub filter: BatchFilter,
    pub listed_ids: Option<i32>,
    pub target_plan_id: Id,
    pub request: ChangeRequest,
    pub keep_pending: bool,
    pub metadata: Metadata,
    pub created_at: Instant,
    pub created_by: Label,
}

/// What [`BatchOrder::read`] needs of a row called `b`, and who committed it.
macro_rules! order_columns {
    () => {
        "b.id, b.status, b.filter, b.listed_ids, b.target_plan_id, b.request, b.keep_pending, b.metadata, b.created_at,
         b.created_by, b.committed_by"
    };
}

pub(super) use order_columns;

impl BatchOrder {
    pub(super) fn read(row: &PgRow) -> Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            filter: row.try_get::<Json<_>, _>("filter")?.0,
            listed_ids: row.try_get("listed_ids")?,
            target_plan_id: row.try_get("target_plan_id")?,
            request: row.try_get::<Json<_>, _>("request")?.0,
            keep_pending: row.try_get("keep_pending")?,
            metadata: row.try_get::<Json<_>, _>("metadata")?.0,
            created_at: row.try_get("created_at")?,
            created_by: row.try_get("created_by")?,
        })
    }

    /// Whether the filter looks at add-ons as well as at the base plan.
    pub fn reaches_add_ons(&self) -> bool {
        self.request.selector != Selector::default()
    }
}

pub(crate) struct Batch {
    pub order: BatchOrder,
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

impl Batch {
    /// Rows that take effect at once stay pinned for a day to the instant at which they were priced.
    pub fn expires_at(&self) -> Option<Instant> {
        self.pinned.then(|| self.order.created_at.plus(24 * 3_600))
    }
}

pub(crate) struct Totals {
    pub outcome: RowOutcome,
    pub subscriptions: i64,
    pub credit: Money,
    pub charge: Money,
    pub amount_due: Money,
    pub mrr_change: Money,
}

pub(crate) struct Cause {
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
    pub async fn insert_batch(&mut self, order: &BatchOrder) -> Result<()> {
        self.allow_long_statements().await?;
        // Keeps the sorting of a few hundred thousand ids off the disk.
        self.0.execute("SET LOCAL work_mem = '32MB'").await?;
        let filter = &order.filter;
        let insert = sqlx::query(include_str!("insert.sql"))
            .bind(order.id)
            .bind(Json(BatchFilter { subscription_ids: None, ..filter.clone() }))
            .bind(&order.target_plan_id)
            .bind(Json(&order.request))
            .bind(Json(&order.metadata))
            .bind(order.created_at)
            .bind(&order.created_by)
            .bind(&filter.plan_id)
            .bind(filter.currency)
            .bind(filter.billing_period)
            .bind(filter.billing_period_count.map(|count| count.max(1)))
            .bind(&filter.subscription_ids)
            .bind(order.reaches_add_ons())
            .bind(CHUNK_ROWS)
            .bind(order.keep_pending);
        // Which filters are null decides the plan, so it is made afresh each time.
        insert.persistent(false).execute(&mut *self.0).await?;
        Ok(())
    }

    pub async fn batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        Ok(batches(&mut self.0, id, id, 1).await?.pop())
    }

    /// Waits for any chunk that is just finishing, and holds off the others.
    pub async fn lock_batch(&mut self, id: Uuid) -> Result<Option<Batch>> {
        sqlx::query("SELECT FROM batches WHERE id = $1 FOR NO KEY UPDATE").bind(id).execute(&mut *self.0).await?;
        self.batch(id).await
    }

    pub async fn set_batch_status(
        &mut self,
        id: Uuid,
        status: BatchStatus,
        committed_by: Option<&Label>,
    ) -> Result<()> {
        let update =
            sqlx::query("UPDATE batches SET status = $2, committed_by = coalesce($3, committed_by) WHERE id = $1");
        update.bind(id).bind(status).bind(committed_by).execute(&mut *self.0).await?;
        Ok(())
    }
}

/// One statement, so that a batch's counts and totals agree: a row for each of its totals and causes.
async fn batches(connection: &mut PgConnection, oldest: Uuid, newest: Uuid, limit: i64) -> Result<Vec<Batch>> {
    let list = sqlx::query(concat!(
        "SELECT ", order_columns!(), ", b.pinned, b.total, b.priced, b.refused, b.committed, b.skipped, part.*
         FROM (SELECT * FROM batches WHERE id BETWEEN $1 AND $2 ORDER BY id DESC LIMIT $3) b LEFT JOIN LATERAL (
             SELECT outcome, subscriptions, currency, credit, charge, amount_due, mrr_change, NULL AS cause, NULL AS example
             FROM batch_totals WHERE batch_id = b.id
             UNION ALL
             SELECT outcome, subscriptions, NULL, NULL, NULL, NULL, NULL, cause, example FROM batch_causes WHERE batch_id = b.id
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
        let [credit, charge, amount_due, mrr_change] =
            ["credit", "charge", "amount_due", "mrr_change"].map(|column| money(row.try_get(column)?, currency));
        totals.push(Totals {
            outcome,
            subscriptions,
            credit: credit?,
            charge: charge?,
            amount_due: amount_due?,
            mrr_change: mrr_change?,
        });
    }
    let row = &rows[0];
    Ok(Batch {
        order: BatchOrder::read(row)?,
        status: row.try_get("status")?,
        committed_by: row.try_get("committed_by")?,
        pinned: row.try_get("pinned")?,
        total: row.try_get("total")?,
        priced: row.try_get("priced")?,
        refused: row.try_get("refused")?,
        committed: row.try_get("committed")?,
        skipped: row.try_get("skipped")?,
        totals,
        causes,
    })
}
