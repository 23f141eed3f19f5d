//! A change: its record, its author and its fate.

use uuid::Uuid;

use super::subscriptions::StoredSubscription;
use crate::engine::{Decision, Id, Instant, Label, Metadata, Record, keywords};

keywords! {
    /// Where a change is in its life. A `preview` is never stored.
    pub(crate) enum ChangeStatus {
        Preview = "preview",
        Scheduled = "scheduled",
        Applied = "applied",
        Cancelled = "cancelled",
        Reverted = "reverted",
        Held = "held",
        Expired = "expired",
    }
}

/// A record with its author and its fate.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub subscription_id: Id,
    pub customer_id: Option<Label>,
    pub record: Record,
    pub metadata: Metadata,
    pub created_at: Instant,
    pub created_by: Label,
    pub batch_id: Option<Uuid>,
    /// On a reversal, the change that it undoes.
    pub reverts: Option<Uuid>,
    /// As stored: see [`Change::status_at`].
    pub status: ChangeStatus,
    /// When, and by whom, it was cancelled or reverted.
    pub closed_at: Option<Instant>,
    pub closed_by: Option<Label>,
    /// The reversal that undid it.
    pub reverted_by: Option<Uuid>,
}

impl Change {
    /// A change applies, and a hold expires, at its instant, whether or not the background job has got to it.
    pub fn status_at(&self, now: Instant) -> ChangeStatus {
        match self.status {
            ChangeStatus::Scheduled if self.record.effective_at <= now => ChangeStatus::Applied,
            ChangeStatus::Held if self.record.expires_at.is_some_and(|expiry| expiry <= now) => ChangeStatus::Expired,
            status => status,
        }
    }

    /// Whether it was accepted to take effect later.
    pub fn was_scheduled(&self) -> bool {
        self.created_at < self.record.effective_at
    }
}

/// A change that has just been decided, for a route to describe in its own words.
pub(crate) struct Decided<'a> {
    pub before: &'a StoredSubscription,
    pub change: &'a Change,
    pub decision: &'a Decision,
    pub now: Instant,
    /// On a preview, the quote and when it expires.
    pub quote: Option<(String, Instant)>,
}
