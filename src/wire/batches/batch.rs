//! A batch, as it is asked for and as it is shown.

use std::collections::BTreeMap;

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    compat::{command::keeps_and_replaces, single_routes::DtoSubscriptionChangeRequest},
    engine::{ChangeRequest, Instant, Label, Metadata, Money, Refusal},
    model::batches::{self, BatchFilter, BatchStatus, Instruction, RowOutcome},
    wire::changes::OrderRequest,
};

/// Give `order` or `change`.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({
    "filter": {"plan_id": "starter"},
    "order": {"actions": [{"type": "change", "price_change_percent": "10"}], "change_at": "end_of_period"}
})))]
pub(crate) struct NewBatch {
    pub filter: BatchFilter,
    /// Moves every subscription to one plan and interval. The filter is judged now.
    change: Option<DtoSubscriptionChangeRequest>,
    /// Each subscription keeps what the order leaves out. The filter is judged when the order would take effect.
    order: Option<OrderRequest>,
}

impl NewBatch {
    /// With the metadata for each record.
    pub fn asked(&self) -> Result<(Instruction, Metadata), Refusal> {
        let (field, asked, metadata, quote, hold) = match (&self.change, &self.order) {
            (Some(change), None) => ("/change", one_change(change), &change.metadata, &change.quote, change.hold),
            (None, Some(order)) => {
                ("/order", order.to_order().map(Instruction::Order), &order.metadata, &order.quote, order.hold)
            }
            (Some(_), Some(_)) => return Err(Refusal::invalid("/order", "give order or change, not both")),
            (None, None) => return Err(Refusal::invalid("/change", "give order or change")),
        };
        let checked = match (quote, hold) {
            (Some(_), _) => {
                Err(Refusal::invalid("/quote", "a quote is for one subscription; a batch binds its own amounts"))
            }
            (_, Some(true)) => Err(Refusal::invalid("/hold", "a batch cannot hold its changes")),
            _ => asked,
        };
        Ok((checked.map_err(|refusal| refusal.under(field))?, metadata.clone().unwrap_or_default()))
    }

    /// An order's actions are kept as they were spelled, so an idempotency key takes them as they are understood.
    pub fn understood_order(&self) -> Option<impl Serialize + '_> {
        self.order.as_ref().and_then(|_| Some((&self.filter, self.asked().ok()?)))
    }
}

fn one_change(change: &DtoSubscriptionChangeRequest) -> Result<Instruction, Refusal> {
    let (request, keep_pending) = (Box::new(change.to_request()?), change.keep_pending.unwrap_or_default());
    if keep_pending && request.replace_pending {
        return Err(keeps_and_replaces());
    }
    Ok(Instruction::Change { target: change.target_plan_id.clone(), request, keep_pending })
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Batch {
    id: Uuid,
    status: BatchStatus,
    /// Without its `subscription_ids`, which the report has.
    filter: BatchFilter,
    /// How many ids the filter listed, if it had a list.
    listed_ids: Option<i32>,
    /// On a retry, the batch that was tried first.
    retry_of: Option<Uuid>,
    /// A batch has this or `order`.
    change: Option<DtoSubscriptionChangeRequest>,
    order: Option<OrderRequest>,
    /// Subscriptions in the cohort. Each ends up `priced` or `refused`.
    total: i64,
    priced: i64,
    refused: i64,
    /// On commit, each priced one ends up `committed` or `skipped`.
    committed: i64,
    skipped: i64,
    /// Committed rows that the undo cancelled or reverted. The others are in `not_undone`.
    undone: i64,
    /// Committed rows whose change is now cancelled or reverted, by the undo or otherwise.
    cancelled_since: i64,
    /// Priced rows whose interval would change.
    moves_interval: i64,
    /// Priced rows whose billing day would move.
    moves_billing_day: i64,
    /// Priced rows in a trial or a pause, or before a future start. The totals leave their amounts out.
    not_billed: i64,
    /// Priced rows that alter a price which a waiting change alters too.
    stacked: i64,
    /// Waiting changes that the priced rows would cancel.
    displaced: i64,
    /// What to look at before committing.
    warnings: Vec<String>,
    /// Of the priced rows, by currency.
    totals: BTreeMap<&'static str, BatchTotals>,
    /// Of the committed rows, by currency.
    committed_totals: BTreeMap<&'static str, BatchTotals>,
    refusals: Vec<BatchCause>,
    skips: Vec<BatchCause>,
    not_undone: Vec<BatchCause>,
    /// Also the instant at which it is priced.
    created_at: Instant,
    created_by: Label,
    committed_by: Option<Label>,
    undone_by: Option<Label>,
    /// Set once a row takes effect at once: the commit must start before then.
    expires_at: Option<Instant>,
    /// Unless it is committed by then, it is cancelled and its rows are deleted.
    purge_at: Option<Instant>,
}

#[derive(Serialize, ToSchema)]
struct BatchTotals {
    subscriptions: i64,
    credit_amount: Money,
    /// Charges, and time used in arrears.
    charge_amount: Money,
    /// The sum of `first_billing_amount`.
    amount_due: Money,
    /// Credit left for later bills: zero or negative.
    carry_forward: Money,
    /// The change in monthly recurring revenue.
    mrr_change: Money,
}

#[derive(Serialize, ToSchema)]
struct BatchCause {
    /// An error code, or `already_undone`.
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
                carry_forward: it.carry_forward,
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
        let (change, restated) = match &order.instruction {
            Instruction::Change { target, request, keep_pending } => {
                let mut change = DtoSubscriptionChangeRequest::restate(
                    target.clone(),
                    ChangeRequest::clone(request),
                    order.metadata.clone(),
                );
                change.keep_pending = keep_pending.then_some(true);
                (Some(change), None)
            }
            Instruction::Order(stored) => {
                let mut restated = OrderRequest::restate(stored);
                restated.metadata = Some(order.metadata.clone());
                (None, Some(restated))
            }
        };
        Self {
            id: order.id,
            status: batch.status,
            filter: order.filter.clone(),
            listed_ids: order.listed_ids,
            retry_of: order.retry_of,
            change,
            order: restated,
            total: batch.total,
            priced: batch.priced,
            refused: batch.refused,
            committed: batch.committed,
            skipped: batch.skipped,
            undone: batch.undone,
            cancelled_since: batch.taken_back,
            moves_interval: batch.moves_interval,
            moves_billing_day: batch.moves_billing_day,
            not_billed: batch.not_billed,
            stacked: batch.stacked,
            displaced: batch.displaced,
            warnings: warnings(batch),
            totals: totals(RowOutcome::Priced),
            committed_totals: totals(RowOutcome::Committed),
            refusals: causes(RowOutcome::Refused),
            skips: causes(RowOutcome::Skipped),
            not_undone: causes(RowOutcome::Committed),
            created_at: order.created_at,
            created_by: order.created_by.clone(),
            committed_by: batch.committed_by.clone(),
            undone_by: batch.undone_by.clone(),
            expires_at: batch.expires_at(),
            purge_at: batch.purge_at,
        }
    }
}

fn warnings(batch: &batches::Batch) -> Vec<String> {
    let counted = [
        (batch.moves_interval, "The billing interval changes for", "subscription"),
        (batch.moves_billing_day, "The billing day moves for", "subscription"),
        (batch.stacked, "This comes on top of a waiting change of price for", "subscription"),
        (batch.displaced, "This cancels", "waiting change"),
        (batch.not_billed, "The totals leave out", "paused or not yet billed subscription"),
        (batch.unknown_exclusions, "Nothing was left out for", "unknown id"),
    ];
    let warnings = counted.into_iter().filter(|(count, ..)| *count > 0);
    warnings
        .map(|(count, start, noun)| format!("{start} {count} {noun}{}.", if count == 1 { "" } else { "s" }))
        .collect()
}
