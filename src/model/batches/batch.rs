//! How far a batch has come: its status, counts and totals.

use super::{order::BatchOrder, rows::RowOutcome};
use crate::engine::{Instant, Label, Money, keywords};

keywords! {
    /// Where a batch is in its life.
    pub(crate) enum BatchStatus {
        Pricing = "pricing",
        Ready = "ready",
        Committing = "committing",
        Done = "done",
        Cancelled = "cancelled",
        Undoing = "undoing",
        Undone = "undone",
    }
}

pub(crate) struct Batch {
    pub order: BatchOrder,
    pub status: BatchStatus,
    pub committed_by: Option<Label>,
    pub undone_by: Option<Label>,
    pub purge_at: Option<Instant>,
    pub pinned: bool,
    pub total: i64,
    pub priced: i64,
    pub refused: i64,
    pub committed: i64,
    pub skipped: i64,
    pub undone: i64,
    /// Committed rows whose change is now cancelled or reverted, by whomever.
    pub taken_back: i64,
    pub moves_interval: i64,
    pub moves_billing_day: i64,
    pub not_billed: i64,
    pub stacked: i64,
    pub displaced: i64,
    /// Ids in `exclude_ids` that no subscription had.
    pub unknown_exclusions: i64,
    pub totals: Vec<Totals>,
    pub causes: Vec<Cause>,
}

impl Batch {
    /// Rows that take effect at once stay pinned for a day to the instant at which they were priced.
    pub fn expires_at(&self) -> Option<Instant> {
        self.pinned.then(|| self.order.created_at.plus(24 * 3_600))
    }
}

pub(crate) struct Totals {
    pub outcome: RowOutcome,
    pub subscriptions: i64,
    pub credit: Money,
    pub charge: Money,
    pub amount_due: Money,
    pub carry_forward: Money,
    pub mrr_change: Money,
}

/// Why rows were refused or skipped; or, of committed rows, why they were not undone.
pub(crate) struct Cause {
    pub outcome: RowOutcome,
    pub cause: String,
    pub subscriptions: i64,
    pub example: String,
}
