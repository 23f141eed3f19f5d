//! What a batch was asked to do, and to which subscriptions.

use serde::{Deserialize, Serialize};
use sqlx::{Executor, Row, postgres::PgRow, types::Json};
use uuid::Uuid;

use crate::{
    engine::{Action, BillingPeriod, ChangeRequest, Currency, Id, Instant, Label, Metadata, Order, Selector},
    store::{
        database::Transaction,
        error::Result,
        format::document::{self, Document, FORMAT},
    },
};

const CHUNK_ROWS: i64 = 500;
/// How long the rows of a batch that nobody commits are kept.
const KEPT_SECONDS: i64 = 7 * 24 * 3_600;

/// Which subscriptions a batch takes: those that meet every condition given.
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BatchFilter {
    /// The base plan; or any rate plan, when the change, or the order's first action, has a selector.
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
    /// Subscriptions to leave out, even if they are listed.
    #[serde(alias = "excludeIds")]
    pub exclude_ids: Option<Vec<Id>>,
}

/// What is done to each subscription. Plans are named by id.
#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Change { target: Id, request: Box<ChangeRequest>, keep_pending: bool },
    Order(Order),
}

#[derive(Clone, Debug)]
pub(crate) struct BatchOrder {
    pub id: Uuid,
    /// Without its `subscription_ids`, once it is stored.
    pub filter: BatchFilter,
    pub listed_ids: Option<i32>,
    pub instruction: Instruction,
    pub metadata: Metadata,
    pub created_at: Instant,
    pub created_by: Label,
    /// On a retry, the first batch of its line.
    pub retry_of: Option<Uuid>,
}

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

    /// The batch that this one retries, or else itself.
    pub fn first_try(&self) -> Uuid {
        self.retry_of.unwrap_or(self.id)
    }

    /// Whether the filter looks at add-ons as well as at the base plan.
    pub fn reaches_add_ons(&self) -> bool {
        let selector = match &self.instruction {
            Instruction::Change { request, .. } => Some(&request.selector),
            Instruction::Order(order) => order.actions.first().and_then(Action::selector),
        };
        selector.is_some_and(|selector| *selector != Selector::default())
    }

    /// Whether the filter is judged when the order would take effect, rather than now.
    pub fn looks_ahead(&self) -> bool {
        matches!(self.instruction, Instruction::Order(_))
    }

    /// The one plan that a `change` moves to.
    pub fn target(&self) -> Option<&Id> {
        match &self.instruction {
            Instruction::Change { target, .. } => Some(target),
            Instruction::Order(_) => None,
        }
    }
}

impl Instruction {
    /// The plans that it names.
    pub fn plans(&self) -> Vec<&str> {
        match self {
            Self::Change { target, .. } => vec![target],
            Self::Order(order) => order.plans().map(|id| &**id).collect(),
        }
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
