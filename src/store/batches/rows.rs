//! A batch's row for each subscription.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sqlx::{Row, postgres::PgRow};
use uuid::Uuid;

use crate::{
    engine::{Currency, Id, Instant, Interval, Label, Quantity, keywords},
    store::{
        columns::spelled,
        copy::Cells,
        error::Result,
        format::document::{self, Document, FORMAT},
        table::Bindings,
    },
};

keywords! {
    /// What became of one subscription in a batch.
    pub(crate) enum RowOutcome {
        Priced = "priced",
        Refused = "refused",
        Committed = "committed",
        Skipped = "skipped",
    }
}

spelled!(RowOutcome);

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

    pub(super) fn read(row: &PgRow) -> Result<Self> {
        Ok(Self {
            batch_id: row.try_get("batch_id")?,
            subscription_id: row.try_get("subscription_id")?,
            outcome: row.try_get("outcome")?,
            cause: row.try_get("cause")?,
            detail: row.try_get("detail")?,
            customer_id: row.try_get("customer_id")?,
            currency: row.try_get("currency")?,
            from_plan_id: row.try_get("from_plan_id")?,
            effective_at: row.try_get("effective_at")?,
            pinned: row.try_get("pinned")?,
            credit: row.try_get("credit")?,
            charge: row.try_get("charge")?,
            amount_due: row.try_get("amount_due")?,
            carry_forward: row.try_get("carry_forward")?,
            mrr_change: row.try_get("mrr_change")?,
            digest: row.try_get("digest")?,
            change_id: row.try_get("change_id")?,
            review: document::read::<Option<_>>(row, "review")?.unwrap_or_default(),
            moves_interval: row.try_get("moves_interval")?,
            moves_billing_day: row.try_get("moves_billing_day")?,
            not_billed: row.try_get("not_billed")?,
            stacked: row.try_get("stacked")?,
            displaced: row.try_get("displaced")?,
        })
    }

    pub(super) fn write(&self, cells: &mut Cells) -> Result<()> {
        cells
            .put("batch_id", self.batch_id)?
            .put("subscription_id", &self.subscription_id)?
            .put("outcome", self.outcome)?
            .put("cause", &self.cause)?
            .put("detail", &self.detail)?
            .put("customer_id", &self.customer_id)?
            .put("currency", self.currency)?
            .put("from_plan_id", &self.from_plan_id)?
            .put("effective_at", self.effective_at)?
            .put("pinned", self.pinned)?
            .put("credit", self.credit)?
            .put("charge", self.charge)?
            .put("amount_due", self.amount_due)?
            .put("carry_forward", self.carry_forward)?
            .put("mrr_change", self.mrr_change)?
            .put("digest", self.digest)?
            .put("format", FORMAT)?
            .put("review", Document::of(&self.review))?
            .put("moves_interval", self.moves_interval)?
            .put("moves_billing_day", self.moves_billing_day)?
            .put("not_billed", self.not_billed)?
            .put("stacked", self.stacked)?
            .put("displaced", self.displaced)?;
        Ok(())
    }
}

/// What the commit did with a priced row, or why the undo left a committed one.
pub(crate) struct RowResult {
    subscription_id: Id,
    outcome: RowOutcome,
    cause: Option<String>,
    detail: Option<String>,
    change_id: Option<Uuid>,
}

impl RowResult {
    pub(super) fn update(bindings: &mut Bindings, batch: Uuid, results: &[Self]) -> String {
        // As a column: given one value for all, the planner may walk the whole batch for each chunk.
        let table = bindings
            .table(results)
            .column("batch_id", |_| batch)
            .column("subscription_id", |it| &it.subscription_id)
            .column("outcome", |it| &it.outcome)
            .column("cause", |it| &it.cause)
            .column("detail", |it| &it.detail)
            .column("change_id", |it| &it.change_id);
        let its_row = "b.batch_id = r.batch_id AND b.subscription_id = r.subscription_id";
        format!("UPDATE batch_rows b SET {} FROM {} WHERE {its_row}", table.assignments(2), table.source())
    }

    pub fn committed(subscription_id: Id, change: Uuid) -> Self {
        Self { subscription_id, outcome: RowOutcome::Committed, cause: None, detail: None, change_id: Some(change) }
    }

    pub fn not_undone(subscription_id: Id, change: Uuid, cause: &str, detail: String) -> Self {
        Self { cause: Some(cause.into()), detail: Some(detail), ..Self::committed(subscription_id, change) }
    }

    pub fn skipped(subscription_id: Id, cause: &str, detail: String) -> Self {
        Self {
            subscription_id,
            outcome: RowOutcome::Skipped,
            cause: Some(cause.into()),
            detail: Some(detail),
            change_id: None,
        }
    }
}

/// What was reviewed for one subscription.
pub(crate) struct Reviewed {
    pub subscription_id: Id,
    pub pinned: bool,
    pub digest: [u8; 16],
}
