//! A batch row by row, and the spread of its amounts.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    engine::{BillingPeriod, Currency, Id, Instant, Label, Money, Quantity},
    model::{
        ChangeStatus,
        batches::{self, RowOutcome, Side},
    },
};

/// One subscription in a batch, as it was priced. A refused row has no amounts.
#[derive(Serialize, ToSchema)]
pub(crate) struct BatchRow {
    subscription_id: Id,
    customer_id: Option<Label>,
    outcome: RowOutcome,
    /// Why it was refused or skipped; on a committed row, why it was not undone.
    code: Option<String>,
    detail: Option<String>,
    currency: Option<Currency>,
    effective_at: Option<Instant>,
    /// The rate plan that the first action names, just before the change. Null for an add-on that is added.
    before: Option<BatchRowTerms>,
    /// Null when it is removed, or the subscription ends.
    after: Option<BatchRowTerms>,
    credit_amount: Option<Money>,
    /// Charges, and time used in arrears.
    charge_amount: Option<Money>,
    first_billing_amount: Option<Money>,
    /// Credit left for later bills: zero or negative.
    carry_forward: Option<Money>,
    due_now: Option<Money>,
    /// The change in monthly recurring revenue, over all its rate plans.
    mrr_change: Option<Money>,
    moves_interval: bool,
    moves_billing_day: bool,
    /// In a trial or a pause, or before a future start: the amounts describe a later bill, and no total counts them.
    not_billed: bool,
    /// A waiting change alters the same price.
    stacked: bool,
    /// How many waiting changes it cancels.
    displaced: i16,
    change_id: Option<Uuid>,
    /// As of now.
    change_status: Option<ChangeStatus>,
}

#[derive(Serialize, ToSchema)]
struct BatchRowTerms {
    plan_id: Id,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    quantity: Quantity,
    /// What one seat costs.
    unit_amount: Money,
    /// What all the seats cost for a period, less the discount.
    period_amount: Money,
}

impl BatchRow {
    pub fn new(row: &batches::BatchRow, change_status: Option<ChangeStatus>) -> Self {
        let money = |value: Option<_>| Money::from_decimal(value?, row.currency?);
        let minor = |units| Some(Money::from_minor_units(units, row.currency?));
        let terms = |side: &Side| {
            Some(BatchRowTerms {
                plan_id: side.plan.clone(),
                billing_period: side.interval.period(),
                billing_period_count: side.interval.count(),
                quantity: side.seats,
                unit_amount: minor(side.unit)?,
                period_amount: minor(side.period)?,
            })
        };
        Self {
            subscription_id: row.subscription_id.clone(),
            customer_id: row.customer_id.clone(),
            outcome: row.outcome,
            code: row.cause.clone(),
            detail: row.detail.clone(),
            currency: row.currency,
            effective_at: row.effective_at,
            before: row.review.before.as_ref().and_then(terms),
            after: row.review.after.as_ref().and_then(terms),
            credit_amount: money(row.credit),
            charge_amount: money(row.charge),
            first_billing_amount: money(row.amount_due),
            carry_forward: money(row.carry_forward),
            due_now: row.review.due_now.and_then(minor),
            mrr_change: money(row.mrr_change),
            moves_interval: row.moves_interval,
            moves_billing_day: row.moves_billing_day,
            not_billed: row.not_billed,
            stacked: row.stacked,
            displaced: row.displaced,
            change_id: row.change_id,
            change_status,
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
