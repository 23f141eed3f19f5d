//! Reading change records.

use uuid::Uuid;

use super::{Result, Store, rows::ChangeRow};
use crate::engine::{Decision, Id, Instant, Label, Metadata, Record, keywords};

keywords! {
    /// Where a change is in its life. A `preview` is never stored.
    pub(crate) enum ChangeStatus {
        Preview = "preview",
        Scheduled = "scheduled",
        Applied = "applied",
        Cancelled = "cancelled",
        Reverted = "reverted",
    }
}

/// A record with its identity, its author and its fate.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub id: Uuid,
    pub subscription_id: Id,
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
    pub fn new(Decision { record, next }: &Decision, metadata: Metadata, created_by: Label, now: Instant) -> Self {
        Self {
            id: Uuid::now_v7(),
            subscription_id: next.id.clone(),
            record: record.clone(),
            metadata,
            created_at: now,
            created_by,
            batch_id: None,
            reverts: None,
            status: if next.pending.is_some() { ChangeStatus::Scheduled } else { ChangeStatus::Applied },
            closed_at: None,
            closed_by: None,
            reverted_by: None,
        }
    }

    /// A scheduled change is applied from its instant, whether or not the background job has got to it.
    pub fn status_at(&self, now: Instant) -> ChangeStatus {
        match self.status {
            ChangeStatus::Scheduled if self.record.effective_at <= now => ChangeStatus::Applied,
            status => status,
        }
    }

    /// Whether it was accepted to take effect later.
    pub fn was_scheduled(&self) -> bool {
        self.created_at < self.record.effective_at
    }
}

impl Store {
    pub async fn change(&self, id: Uuid) -> Result<Option<Change>> {
        let row = sqlx::query_scalar!(r#"SELECT c AS "change!: ChangeRow" FROM changes c WHERE c.id = $1"#, id);
        row.fetch_optional(&self.pool).await?.map(ChangeRow::into_change).transpose()
    }

    /// Newest first, from just under `before_version`.
    pub async fn history(&self, subscription: &Id, before_version: Option<i64>, limit: i64) -> Result<Vec<Change>> {
        let rows = sqlx::query_scalar!(
            r#"SELECT c AS "change!: ChangeRow"
               FROM changes c WHERE c.subscription_id = $1 AND c.version < $2 ORDER BY c.version DESC LIMIT $3"#,
            &**subscription,
            before_version.unwrap_or(i64::MAX),
            limit,
        );
        rows.fetch_all(&self.pool).await?.into_iter().map(ChangeRow::into_change).collect()
    }

    /// Plan changes that were accepted to take effect later, newest first. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        now: Instant,
        (limit, offset): (i64, i64),
    ) -> Result<Vec<Change>> {
        let statuses: Vec<&str> = statuses.iter().map(|status| status.as_str()).collect();
        let rows = sqlx::query_scalar!(
            r#"SELECT c AS "change!: ChangeRow" FROM changes c
               WHERE kind = 'plan_change' AND created_at < effective_at
                   AND (cardinality($1::text[]) = 0 OR subscription_id = ANY ($1))
                   AND CASE WHEN status = 'scheduled' AND effective_at <= $3 THEN 'applied' ELSE status::text END = ANY ($2)
               ORDER BY id DESC LIMIT $4 OFFSET $5"#,
            subscriptions as _,
            &statuses as _,
            now as _,
            limit,
            offset,
        );
        rows.fetch_all(&self.pool).await?.into_iter().map(ChangeRow::into_change).collect()
    }
}
