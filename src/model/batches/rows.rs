//! A batch's row for each subscription.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::engine::{Currency, Id, Instant, Interval, Label, Quantity, keywords};

keywords! {
    /// What became of one subscription in a batch.
    pub(crate) enum RowOutcome {
        Priced = "priced",
        Refused = "refused",
        Committed = "committed",
        Skipped = "skipped",
    }
}

/// A rate plan on one side of a change. Amounts are in minor units of the row's currency.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Side {
    pub plan: Id,
    pub interval: Interval,
    pub seats: Quantity,
    pub unit: i128,
    pub period: i128,
}

/// What a person reads of a row, and nothing adds up. Rows of format 1 have none of it.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Review {
    pub before: Option<Side>,
    pub after: Option<Side>,
    pub due_now: Option<i128>,
}

/// The amounts are absent from a refused row.
#[derive(Debug)]
pub(crate) struct BatchRow {
    pub batch_id: Uuid,
    pub subscription_id: Id,
    pub outcome: RowOutcome,
    pub cause: Option<String>,
    pub detail: Option<String>,
    pub customer_id: Option<Label>,
    pub currency: Option<Currency>,
    pub from_plan_id: Option<Id>,
    pub effective_at: Option<Instant>,
    pub pinned: bool,
    pub credit: Option<Decimal>,
    pub charge: Option<Decimal>,
    pub amount_due: Option<Decimal>,
    pub carry_forward: Option<Decimal>,
    pub mrr_change: Option<Decimal>,
    pub digest: Option<[u8; 16]>,
    pub change_id: Option<Uuid>,
    pub review: Review,
    pub moves_interval: bool,
    pub moves_billing_day: bool,
    /// In a trial or a pause, or before a future start. Its amounts then count towards no total.
    pub not_billed: bool,
    /// A waiting change alters the same price.
    pub stacked: bool,
    /// The waiting changes that it cancels.
    pub displaced: i16,
}

impl BatchRow {
    pub fn blank(batch_id: Uuid, subscription_id: Id, outcome: RowOutcome) -> Self {
        Self {
            batch_id,
            subscription_id,
            outcome,
            cause: None,
            detail: None,
            customer_id: None,
            currency: None,
            from_plan_id: None,
            effective_at: None,
            pinned: false,
            credit: None,
            charge: None,
            amount_due: None,
            carry_forward: None,
            mrr_change: None,
            digest: None,
            change_id: None,
            review: Review::default(),
            moves_interval: false,
            moves_billing_day: false,
            not_billed: false,
            stacked: false,
            displaced: 0,
        }
    }
}
