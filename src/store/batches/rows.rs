//! A batch's row for each subscription.

use uuid::Uuid;

use crate::{
    engine::Id,
    model::batches::{BatchRow, Review, RowOutcome, Tally, Totals},
    store::{
        error::Result,
        format::document::{Document, FORMAT},
        sql::{Bindings, Cells, Flat, Statement, columns, spelled},
    },
};

spelled!(RowOutcome);

struct ReviewColumn {
    review: Option<Review>,
}

columns!(ReviewColumn { review as Document });
columns!(ReviewColumn => Review, |column| Ok(column.review.unwrap_or_default()));
columns!(BatchRow {
    batch_id, subscription_id, outcome, cause, detail, customer_id, currency, from_plan_id, effective_at, pinned, credit,
    charge, amount_due, carry_forward, mrr_change, digest, change_id, review as Flat, moves_interval, moves_billing_day,
    not_billed, stacked, displaced,
});

impl BatchRow {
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
    pub(super) fn causes(results: &[Self]) -> Tally {
        let mut tally = Tally::default();
        for result in results {
            if let (Some(cause), Some(detail)) = (&result.cause, &result.detail) {
                tally.add_cause(result.outcome, cause, detail);
            }
        }
        tally
    }

    /// Gives the totals of the rows that it marks as committed.
    pub(super) fn update(batch: Uuid, results: &[Self]) -> Statement<Totals> {
        let mut bindings = Bindings::default();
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
        let (assignments, rows) = (table.assignments_but(&["batch_id", "subscription_id"]), table.source());
        let billed = ["credit", "charge", "amount_due", "carry_forward"]
            .map(|amount| format!("coalesce(sum({amount}) FILTER (WHERE NOT not_billed), 0) AS {amount}"));
        bindings.generated(format!(
            "WITH marked AS (UPDATE batch_rows b SET {assignments} FROM {rows} WHERE {its_row} RETURNING b.*)
             SELECT outcome, currency, count(*) AS subscriptions, sum(mrr_change) AS mrr_change, {}
             FROM marked WHERE cause IS NULL GROUP BY outcome, currency",
            billed.join(", ")
        ))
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

columns!(Reviewed { subscription_id, pinned, digest });
