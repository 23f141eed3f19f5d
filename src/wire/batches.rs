//! A batch, as it is asked for and as it is shown.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::change_request::DtoSubscriptionChangeRequest;
use crate::{
    engine::{Instant, Label, Money},
    store::batches::{self, BatchFilter, BatchStatus, RowOutcome},
};

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({
    "filter": {"plan_id": "starter"},
    "change": {
        "target_plan_id": "pro", "billing_cadence": "RECURRING", "billing_cycle": "anniversary",
        "billing_period": "MONTHLY", "proration_behavior": "create_prorations"
    }
})))]
pub(crate) struct NewBatch {
    pub filter: BatchFilter,
    pub change: DtoSubscriptionChangeRequest,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Batch {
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
    pub fn new(batch: &batches::Batch) -> Self {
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
            filter: order.filter.clone(),
            listed_ids: order.listed_ids,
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
            expires_at: batch.expires_at(),
        }
    }
}

/// How many subscriptions owe from `from` to `to`, both included.
#[derive(Serialize, ToSchema)]
pub(crate) struct HistogramBucket {
    pub from: Money,
    pub to: Money,
    pub count: i64,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Histogram {
    /// By currency: up to 20 ranges of equal width, from zero to the largest amount.
    pub amount_due: BTreeMap<&'static str, Vec<HistogramBucket>>,
}
