//! Storing a batch's order, and fixing its cohort.

use std::collections::HashSet;

use sqlx::{Executor, types::Json};
use uuid::Uuid;

use crate::{
    engine::{BillingPeriod, ChangeRequest, Currency, Id, Instant, Label, Metadata, Order},
    model::batches::{BatchFilter, BatchOrder, Instruction},
    store::{
        database::Transaction,
        error::{Result, StoreError},
        format::document::{Document, FORMAT},
        sql::{Flat, Jsonb, columns, statement},
    },
};

const CHUNK_ROWS: i64 = 500;
/// How long the rows of a batch that nobody commits are kept.
const KEPT_SECONDS: i64 = 7 * 24 * 3_600;

/// What a [`BatchOrder`] needs of a row called `b`, with its status and who moved it on.
pub(super) const ORDER_COLUMNS: &str = "b.id, b.status, b.filter, b.listed_ids, b.target_plan_id, b.request,
    b.keep_pending, b.format, b.document, b.metadata, b.created_at, b.created_by, b.committed_by, b.undone_by, b.retry_of";

/// A batch has an order in its document, or else a target and a request.
struct InstructionColumns {
    document: Option<Order>,
    target_plan_id: Option<Label>,
    request: Option<Json<Box<ChangeRequest>>>,
    keep_pending: bool,
}

columns!(BatchOrder {
    id, filter as Jsonb, listed_ids, instruction as Flat, metadata as Jsonb, created_at, created_by, retry_of,
});
columns!(InstructionColumns { document as Document, target_plan_id, request, keep_pending });
columns!(InstructionColumns => Instruction, |row| match (row.document, row.target_plan_id, row.request) {
    (Some(order), ..) => Ok(Self::Order(order)),
    (None, Some(target), Some(Json(request))) => Ok(Self::Change { target, request, keep_pending: row.keep_pending }),
    _ => Err(StoreError::Unreadable("it has no order".into())),
});

statement! {
    /// Returns the size of the cohort.
    fn insert_chunks(
        batch: Uuid,
        plan: Option<&Id>,
        currency: Option<Currency>,
        period: Option<BillingPeriod>,
        count: Option<i16>,
        listed: Option<&[Id]>,
        excluded: Option<&[Id]>,
        reaches_add_ons: bool,
        looks_ahead: bool,
        now: Instant,
        chunk_rows: i64,
    ) -> i64 = include_str!("cohort.sql");

    fn count_known(ids: &[Id]) -> i64 = "SELECT count(*) FROM subscriptions WHERE id = ANY ({ids})";

    fn insert(
        id: Uuid,
        filter: Json<BatchFilter>,
        target: Option<&Label>,
        request: Option<Json<&ChangeRequest>>,
        keep_pending: bool,
        order: Option<Document>,
        metadata: Json<&Metadata>,
        created_at: Instant,
        created_by: &Label,
        retry_of: Option<Uuid>,
        listed_ids: Option<i32>,
    ) -> () =
        "INSERT INTO batches (
             id, status, filter, target_plan_id, request, keep_pending, format, document, metadata, created_at, created_by,
             purge_at, retry_of, listed_ids
         ) VALUES (
             {id}, 'pricing', {filter}, {target}, {request}, {keep_pending}, {FORMAT}, {order}, {metadata}, {created_at},
             {created_by}, {created_at} + interval '{KEPT_SECONDS} seconds', {retry_of}, {listed_ids}
         )";

    fn set_size(id: Uuid, total: i64, unknown_exclusions: i64) -> () =
        "UPDATE batches SET total = {total}, unknown_exclusions = {unknown_exclusions},
             status = CASE {total} WHEN 0 THEN 'ready' ELSE status END
         WHERE id = {id}";

    fn left_by(batch: Uuid, first_try: Uuid) -> Vec<Id> =
        "SELECT ARRAY(
             SELECT subscription_id FROM batch_rows WHERE batch_id = {batch} AND outcome IN ('refused', 'skipped')
             EXCEPT
             SELECT subscription_id FROM batch_rows WHERE outcome = 'committed'
                 AND batch_id = ANY (ARRAY(SELECT id FROM batches WHERE {first_try} IN (id, retry_of)))
         )";

    fn any_holder(plan: &Id, also: Option<&Id>, listed: Option<&[Id]>) -> () =
        "SELECT true FROM subscriptions
         WHERE string_to_array(plan_ids, ',') @> ARRAY[{plan}, coalesce({also}, {plan})]
             AND ({listed} IS NULL OR id = ANY ({listed}))
         LIMIT 1";
}

impl Transaction {
    /// Fixes the cohort as it is now, in chunks of consecutive ids. Ended subscriptions are left out unless named.
    pub async fn insert_batch(&mut self, batch: &BatchOrder) -> Result<()> {
        self.allow_long_statements().await?;
        // Keeps the sorting of a few hundred thousand ids off the disk.
        self.connection().execute("SET LOCAL work_mem = '32MB'").await?;
        let (request, keep_pending, order) = match &batch.instruction {
            Instruction::Change { request, keep_pending, .. } => (Some(Json(&**request)), *keep_pending, None),
            Instruction::Order(order) => (None, false, Some(Document::of(order))),
        };
        let filter = &batch.filter;
        let (listed, excluded) = (filter.subscription_ids.as_deref(), filter.exclude_ids.as_deref());
        let new = insert(
            batch.id,
            Json(BatchFilter { subscription_ids: None, ..filter.clone() }),
            batch.target(),
            request,
            keep_pending,
            order,
            Json(&batch.metadata),
            batch.created_at,
            &batch.created_by,
            batch.retry_of,
            listed.map(|ids| ids.len() as i32),
        );
        new.run(&mut *self).await?;
        let chunks = insert_chunks(
            batch.id,
            filter.plan_id.as_ref(),
            filter.currency,
            filter.billing_period,
            filter.billing_period_count.map(|count| count.max(1)),
            listed,
            excluded,
            batch.reaches_add_ons(),
            batch.looks_ahead(),
            batch.created_at,
            CHUNK_ROWS,
        );
        // Which filters are null decides the plan.
        let total = chunks.planned_afresh().one(&mut *self).await?;
        let excluded = excluded.unwrap_or_default();
        let known = count_known(excluded).planned_afresh().one(&mut *self).await?;
        set_size(batch.id, total, HashSet::<&Id>::from_iter(excluded).len() as i64 - known).run(self).await.map(drop)
    }

    /// The subscriptions that the batch refused or skipped, and that no other try of it has committed.
    pub async fn left_by(&mut self, batch: &BatchOrder) -> Result<Vec<Id>> {
        self.allow_long_statements().await?;
        left_by(batch.id, batch.first_try()).one(self).await
    }

    /// Whether a subscription that the filter could take holds this plan, or is to hold it.
    pub async fn cohort_holds(&mut self, filter: &BatchFilter, plan: &Id) -> Result<bool> {
        self.allow_long_statements().await?;
        let any = any_holder(plan, filter.plan_id.as_ref(), filter.subscription_ids.as_deref());
        Ok(any.planned_afresh().optional(self).await?.is_some())
    }
}
