//! A batch's row for each subscription.

use sqlx::{Row, postgres::PgRow};
use uuid::Uuid;

use crate::{
    engine::Id,
    model::batches::{BatchRow, RowOutcome},
    store::{
        columns::spelled,
        copy::Cells,
        error::Result,
        format::document::{self, Document, FORMAT},
        table::Bindings,
    },
};

spelled!(RowOutcome);

impl BatchRow {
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
