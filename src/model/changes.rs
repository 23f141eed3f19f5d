//! A change: its record, its author and its fate.

use std::sync::Arc;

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
    /// A decision as it will be stored.
    pub fn new(
        before: &StoredSubscription,
        decision: &Decision,
        metadata: Metadata,
        created_by: Label,
        now: Instant,
    ) -> Self {
        let record = decision.record.clone();
        Self {
            subscription_id: before.subscription.id.clone(),
            customer_id: before.customer_id.clone(),
            status: match record.expires_at {
                Some(_) => ChangeStatus::Held,
                None if record.effective_at > decision.next.updated_at => ChangeStatus::Scheduled,
                None => ChangeStatus::Applied,
            },
            record,
            metadata,
            created_at: now,
            created_by,
            batch_id: None,
            reverts: None,
            closed_at: None,
            closed_by: None,
            reverted_by: None,
        }
    }

    pub fn closed(self, status: ChangeStatus, by: Label, now: Instant) -> Self {
        Self { status, closed_at: Some(now), closed_by: Some(by), ..self }
    }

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

/// A change that has just been decided, with the subscription that it was decided on.
pub(crate) struct Decided {
    pub before: Arc<StoredSubscription>,
    pub decision: Decision,
    pub change: Change,
}
