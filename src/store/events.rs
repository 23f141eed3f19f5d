//! The ordered log of events.

use super::{Change, ChangeStatus, Result, Store, rows::ChangeRow};
use crate::engine::{Instant, keywords};

keywords! {
    /// What happened to a change.
    pub(crate) enum EventType {
        Scheduled = "change.scheduled",
        Applied = "change.applied",
        Cancelled = "change.cancelled",
        Reverted = "change.reverted",
    }
}

impl EventType {
    /// The status that the event left the change in.
    pub fn status(self) -> ChangeStatus {
        match self {
            Self::Scheduled => ChangeStatus::Scheduled,
            Self::Applied => ChangeStatus::Applied,
            Self::Cancelled => ChangeStatus::Cancelled,
            Self::Reverted => ChangeStatus::Reverted,
        }
    }
}

pub(crate) struct Event {
    pub position: i64,
    pub kind: EventType,
    pub created_at: Instant,
    pub change: Change,
}

impl Store {
    /// Gives up to `limit` committed events their places in the log. Replicas take turns, so places are handed out,
    /// and become visible, strictly in order.
    pub async fn publish_events(&self, limit: i64) -> Result<u64> {
        let waiting = sqlx::query_scalar!(r#"SELECT min(arrival) IS NOT NULL AS "waiting!" FROM event_outbox"#);
        if !waiting.fetch_one(&self.pool).await? {
            return Ok(0);
        }
        let mut transaction = self.pool.begin().await?;
        // The lock is a statement of its own so that the next one's snapshot sees the previous holder's work.
        sqlx::query!("SELECT FROM pg_advisory_xact_lock(hashtext('planshift events'))")
            .execute(&mut *transaction)
            .await?;
        let publish = sqlx::query!(
            "WITH taken AS (
                 DELETE FROM event_outbox
                 WHERE arrival <= (SELECT max(arrival) FROM (SELECT arrival FROM event_outbox ORDER BY arrival LIMIT $1) first)
                 RETURNING *
             )
             INSERT INTO events
             SELECT (SELECT coalesce(max(position), 0) FROM events) + row_number() OVER (ORDER BY arrival),
                 subscription_id, version, type, created_at
             FROM taken",
            limit,
        );
        let published = publish.execute(&mut *transaction).await?.rows_affected();
        transaction.commit().await?;
        Ok(published)
    }

    /// Places have no gaps, so a page is a list of them.
    pub async fn events(&self, positions: &[i64]) -> Result<Vec<Event>> {
        let rows = sqlx::query!(
            r#"SELECT e.position, e.type AS "kind: EventType", e.created_at AS "created_at: Instant",
                   found.c AS "change!: ChangeRow"
               FROM events e, LATERAL (
                   SELECT c FROM changes c WHERE c.subscription_id = e.subscription_id AND c.version = e.version OFFSET 0
               ) found WHERE e.position = ANY ($1) ORDER BY e.position"#,
            positions,
        );
        let events = rows.fetch_all(&self.pool).await?.into_iter().map(|row| {
            let change = row.change.into_change()?;
            Ok(Event { position: row.position, kind: row.kind, created_at: row.created_at, change })
        });
        events.collect()
    }
}
