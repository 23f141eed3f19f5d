//! Batches: one change for a whole cohort, priced first and committed after review.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    Routes, State,
    change_request::DtoSubscriptionChangeRequest,
    extract::{Conditions, Json, Named, Nothing, Query},
    page::{Page, Paging},
    reply::{Reply, ok},
};
use crate::{
    engine::{Instant, Label, Money},
    service::{Caller, Error, expires_at},
    store::{
        Answer,
        batches::{self, BatchFilter, BatchStatus, RowOutcome},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_batch, list_batches))
        .routes(routes!(get_batch))
        .routes(routes!(commit_batch))
        .routes(routes!(cancel_batch))
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({
    "filter": {"plan_id": "starter"},
    "change": {
        "target_plan_id": "pro", "billing_cadence": "RECURRING", "billing_cycle": "anniversary",
        "billing_period": "MONTHLY", "proration_behavior": "create_prorations"
    }
})))]
struct NewBatch {
    filter: BatchFilter,
    change: DtoSubscriptionChangeRequest,
}

#[derive(Serialize, ToSchema)]
struct Batch {
    id: Uuid,
    status: BatchStatus,
    /// Without its list of ids, which the report has.
    filter: BatchFilter,
    /// How many ids the filter listed, if it had a list.
    listed_ids: Option<i32>,
    change: DtoSubscriptionChangeRequest,
    /// Subscriptions in the cohort. Each ends up `priced` or `refused`.
    total: i64,
    priced: i64,
    refused: i64,
    /// On commit, each priced one ends up `committed` or `skipped`.
    committed: i64,
    skipped: i64,
    /// Of the priced rows, by currency.
    totals: BTreeMap<&'static str, BatchTotals>,
    /// Of the committed rows, by currency.
    committed_totals: BTreeMap<&'static str, BatchTotals>,
    refusals: Vec<BatchCause>,
    skips: Vec<BatchCause>,
    /// Also the instant at which it is priced.
    created_at: Instant,
    created_by: Label,
    committed_by: Option<Label>,
    /// Set once a row takes effect at once: the commit must start before then.
    expires_at: Option<Instant>,
}

#[derive(Serialize, ToSchema)]
struct BatchTotals {
    subscriptions: i64,
    credit_amount: Money,
    /// Charges, and time used in arrears.
    charge_amount: Money,
    /// The sum of `first_billing_amount`.
    amount_due: Money,
    /// The change in monthly recurring revenue.
    mrr_change: Money,
}

#[derive(Serialize, ToSchema)]
struct BatchCause {
    /// An error code.
    #[schema(examples("no_matching_price"))]
    code: String,
    count: i64,
    /// The message for one of them.
    detail: String,
}

impl Batch {
    fn new(batch: &batches::Batch) -> Self {
        let totals = |outcome| {
            let rows = batch.totals.iter().filter(|totals| totals.outcome == outcome);
            let view = |it: &batches::Totals| BatchTotals {
                subscriptions: it.subscriptions,
                credit_amount: it.credit,
                charge_amount: it.charge,
                amount_due: it.amount_due,
                mrr_change: it.mrr_change,
            };
            rows.map(|totals| (totals.credit.currency().code(), view(totals))).collect()
        };
        let causes = |outcome| {
            let rows = batch.causes.iter().filter(|cause| cause.outcome == outcome);
            rows.map(|it| BatchCause { code: it.cause.clone(), count: it.subscriptions, detail: it.example.clone() })
                .collect()
        };
        let order = &batch.order;
        Self {
            id: order.id,
            status: batch.status,
            filter: batch.filter.clone(),
            listed_ids: batch.listed_ids,
            change: DtoSubscriptionChangeRequest::restate(
                (&order.target_plan_id).into(),
                order.request.clone(),
                order.metadata.clone(),
            ),
            total: batch.total,
            priced: batch.priced,
            refused: batch.refused,
            committed: batch.committed,
            skipped: batch.skipped,
            totals: totals(RowOutcome::Priced),
            committed_totals: totals(RowOutcome::Committed),
            refusals: causes(RowOutcome::Refused),
            skips: causes(RowOutcome::Skipped),
            created_at: order.created_at,
            created_by: order.created_by.clone(),
            committed_by: batch.committed_by.clone(),
            expires_at: expires_at(batch),
        }
    }
}

fn accepted(batch: &batches::Batch) -> Answer {
    Answer { status: 202, location: Some(format!("/batches/{}", batch.order.id)), ..ok(&Batch::new(batch)) }
}

/// Price a change for a cohort
///
/// Fixes the cohort now and prices it in the background. No subscription changes.
#[utoipa::path(post, path = "/batches", tag = "Bulk", request_body = NewBatch,
    responses((status = 202, description = "The batch", body = Batch, headers(("Location" = String)))))]
async fn create_batch(app: State, conditions: Conditions, _: Query<Nothing>, Json(new): Json<NewBatch>) -> Reply {
    let call = conditions.call(&new);
    let NewBatch { filter, change } = new;
    if change.quote.is_some() {
        return Err(Error::invalid("/change/quote", "a quote is for one subscription; a batch binds its own amounts"));
    }
    let request = change.to_request().map_err(|refusal| refusal.under("/change"))?;
    app.service
        .start_batch(&call, &filter, (change.target_plan_id, request, change.metadata.unwrap_or_default()), accepted)
        .await
}

/// List batches
#[utoipa::path(get, path = "/batches", tag = "Bulk", params(Paging),
    responses((status = 200, description = "Newest first", body = Page<Batch>)))]
async fn list_batches(app: State, caller: Caller, Query(paging): Query<Paging>) -> Reply {
    let batches = app.service.batches(&caller, paging.cursor()?, paging.to_fetch()?).await?;
    Ok(ok(&paging.page(batches, |batch| batch.order.id, Batch::new)?))
}

/// Read a batch's progress and totals
#[utoipa::path(get, path = "/batches/{id}", tag = "Bulk", responses((status = 200, description = "The batch", body = Batch)))]
async fn get_batch(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    Ok(ok(&Batch::new(&app.service.batch(&caller, id).await?)))
}

/// Commit a batch
///
/// Applies what was reviewed, in the background. A row whose amounts would now differ is skipped and reported.
/// Repeating it is harmless.
#[utoipa::path(post, path = "/batches/{id}/commit", tag = "Bulk", responses((status = 202, description = "The batch", body = Batch)))]
async fn commit_batch(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    _: Json<Nothing>,
) -> Reply {
    app.service.commit_batch(&conditions.call(&()), id, accepted).await
}

/// Cancel a batch
///
/// Rows already committed stay so; no further row is applied. Repeating it is harmless.
#[utoipa::path(post, path = "/batches/{id}/cancel", tag = "Bulk", responses((status = 200, description = "The batch", body = Batch)))]
async fn cancel_batch(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    _: Json<Nothing>,
) -> Reply {
    app.service.cancel_batch(&conditions.call(&()), id, |batch| ok(&Batch::new(batch))).await
}
