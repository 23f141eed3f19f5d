//! Storing a batch's order, and fixing its cohort.

use sqlx::{Executor, Row, postgres::PgRow, types::Json};

use crate::{
    engine::Id,
    model::batches::{BatchFilter, BatchOrder, Instruction},
    store::{
        database::Transaction,
        error::Result,
        format::document::{self, Document, FORMAT},
    },
};

const CHUNK_ROWS: i64 = 500;
/// How long the rows of a batch that nobody commits are kept.
const KEPT_SECONDS: i64 = 7 * 24 * 3_600;

/// What [`BatchOrder::read`] needs of a row called `b`, with its status and who moved it on.
macro_rules! order_columns {
    () => {
        "b.id, b.status, b.filter, b.listed_ids, b.target_plan_id, b.request, b.keep_pending, b.format, b.document,
         b.metadata, b.created_at, b.created_by, b.committed_by, b.undone_by, b.retry_of"
    };
}

pub(super) use order_columns;

impl BatchOrder {
    pub(super) fn read(row: &PgRow) -> Result<Self> {
        let instruction = match document::read(row, "document")? {
            Some(order) => Instruction::Order(order),
            None => Instruction::Change {
                target: row.try_get("target_plan_id")?,
                request: row.try_get::<Json<_>, _>("request")?.0,
                keep_pending: row.try_get("keep_pending")?,
            },
        };
        Ok(Self {
            id: row.try_get("id")?,
            filter: row.try_get::<Json<_>, _>("filter")?.0,
            listed_ids: row.try_get("listed_ids")?,
            instruction,
            metadata: row.try_get::<Json<_>, _>("metadata")?.0,
            created_at: row.try_get("created_at")?,
            created_by: row.try_get("created_by")?,
            retry_of: row.try_get("retry_of")?,
        })
    }
}

impl Transaction {
    /// Fixes the cohort as it is now, in chunks of consecutive ids. Ended subscriptions are left out unless named.
    pub async fn insert_batch(&mut self, batch: &BatchOrder) -> Result<()> {
        self.allow_long_statements().await?;
        // Keeps the sorting of a few hundred thousand ids off the disk.
        self.0.execute("SET LOCAL work_mem = '32MB'").await?;
        let (request, keep_pending, order) = match &batch.instruction {
            Instruction::Change { request, keep_pending, .. } => (Some(Json(request)), *keep_pending, None),
            Instruction::Order(order) => (None, false, Some(Document::of(order))),
        };
        let filter = &batch.filter;
        let insert = sqlx::query(include_str!("insert.sql"))
            .bind(batch.id)
            .bind(Json(BatchFilter { subscription_ids: None, ..filter.clone() }))
            .bind(batch.target())
            .bind(request)
            .bind(keep_pending)
            .bind(FORMAT)
            .bind(order)
            .bind(Json(&batch.metadata))
            .bind(batch.created_at)
            .bind(&batch.created_by)
            .bind(batch.created_at.plus(KEPT_SECONDS))
            .bind(&filter.plan_id)
            .bind(filter.currency)
            .bind(filter.billing_period)
            .bind(filter.billing_period_count.map(|count| count.max(1)))
            .bind(&filter.subscription_ids)
            .bind(&filter.exclude_ids)
            .bind(batch.reaches_add_ons())
            .bind(batch.looks_ahead())
            .bind(CHUNK_ROWS)
            .bind(batch.retry_of);
        // Which filters are null decides the plan, so it is made afresh each time.
        insert.persistent(false).execute(&mut *self.0).await?;
        Ok(())
    }

    /// The subscriptions that the batch refused or skipped, and that no other try of it has committed.
    pub async fn left_by(&mut self, batch: &BatchOrder) -> Result<Vec<Id>> {
        self.allow_long_statements().await?;
        let left = sqlx::query_scalar(
            "SELECT ARRAY(
                 SELECT subscription_id FROM batch_rows WHERE batch_id = $1 AND outcome IN ('refused', 'skipped')
                 EXCEPT
                 SELECT subscription_id FROM batch_rows
                 WHERE batch_id = ANY (ARRAY(SELECT id FROM batches WHERE $2 IN (id, retry_of))) AND outcome = 'committed'
             )",
        );
        Ok(left.bind(batch.id).bind(batch.first_try()).fetch_one(&mut *self.0).await?)
    }

    /// Whether a subscription that the filter could take holds this plan, or is to hold it.
    pub async fn cohort_holds(&mut self, filter: &BatchFilter, plan: &Id) -> Result<bool> {
        self.allow_long_statements().await?;
        let any = sqlx::query_scalar(
            "SELECT EXISTS (
                 SELECT FROM subscriptions
                 WHERE string_to_array(plan_ids, ',') @> ARRAY[$1, coalesce($2, $1)] AND ($3::text[] IS NULL OR id = ANY ($3))
             )",
        );
        let any = any.persistent(false).bind(plan).bind(&filter.plan_id).bind(&filter.subscription_ids);
        Ok(any.fetch_one(&mut *self.0).await?)
    }
}
