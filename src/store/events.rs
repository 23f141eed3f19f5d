//! The ordered log of events.

use sqlx::{Row, postgres::PgRow};

use super::{database::Store, error::Result};
use crate::model::{Change, Event, EventType, EventTypes, StoredBill, Subject};

/// The first $2 places after `after` whose type matches a pattern in $1. Changes and bills each have an index.
macro_rules! places_after {
    ($after:literal) => {
        concat!(
            "SELECT position FROM (
                 (SELECT position FROM events WHERE bill_number IS NULL AND position > ",
            $after,
            " AND type LIKE ANY ($1)
                      AND $1 <> '{bill.issued}' ORDER BY position LIMIT $2)
                 UNION ALL
                 (SELECT position FROM events WHERE bill_number IS NOT NULL AND position > ",
            $after,
            " AND type LIKE ANY ($1)
                      AND 'bill.issued' LIKE ANY ($1) ORDER BY position LIMIT $2)
             ) both_kinds ORDER BY position LIMIT $2"
        )
    };
}

pub(super) use places_after;

impl Store {
    /// Gives up to `limit` committed events their places in the log. Replicas take turns, so places are handed out,
    /// and become visible, strictly in order.
    pub async fn publish_events(&self, limit: i64) -> Result<u64> {
        let waiting = sqlx::query_scalar("SELECT min(arrival) IS NOT NULL FROM event_outbox");
        if !waiting.fetch_one(&self.pool).await? {
            return Ok(0);
        }
        let mut transaction = self.begin().await?;
        transaction.plan_for_chunks().await?;
        // The lock is a statement of its own so that the next one's snapshot sees the previous holder's work.
        sqlx::query("SELECT FROM pg_advisory_xact_lock(hashtext('planshift events'))")
            .execute(&mut *transaction.0)
            .await?;
        let publish = sqlx::query(
            "WITH taken AS (
                 DELETE FROM event_outbox
                 WHERE arrival <= (SELECT max(arrival) FROM (SELECT arrival FROM event_outbox ORDER BY arrival LIMIT $1) first)
                 RETURNING *
             )
             INSERT INTO events (position, subscription_id, type, created_at, version, revision, bill_number, due_at)
             SELECT (SELECT coalesce(max(position), 0) FROM events) + row_number() OVER (ORDER BY arrival),
                 subscription_id, type, created_at, version, revision, bill_number, due_at
             FROM taken",
        );
        let published = publish.bind(limit).execute(&mut *transaction.0).await?.rows_affected();
        transaction.commit().await?;
        Ok(published)
    }

    pub async fn events_after(&self, after: i64, types: &EventTypes, limit: i64) -> Result<Vec<Event>> {
        let places = sqlx::query_scalar(places_after!("$3")).bind(types.patterns()).bind(limit).bind(after);
        self.events(&places.fetch_all(&self.pool).await?).await
    }

    /// `LIMIT 1` keeps each lookup an index probe, whatever the planner believes of the table's size.
    pub async fn events(&self, positions: &[i64]) -> Result<Vec<Event>> {
        let list = sqlx::query(
            "SELECT e.position, e.type, e.created_at AS announced_at, e.subscription_id, b.number, b.document,
                 coalesce(c.customer_id, b.customer_id) AS customer_id, coalesce(f.format, c.format, b.format) AS format,
                 coalesce(f.record, c.record) AS record, coalesce(f.closed_at, c.closed_at) AS closed_at,
                 coalesce(f.closed_by, c.closed_by) AS closed_by,
                 coalesce(CASE e.type WHEN 'change.held' THEN c.held_metadata END, c.metadata) AS metadata,
                 c.created_at, c.created_by, c.batch_id, c.reverts, c.status, c.reverted_by
             FROM events e
             LEFT JOIN LATERAL (SELECT * FROM bills WHERE subscription_id = e.subscription_id AND number = e.bill_number LIMIT 1) b ON true
             LEFT JOIN LATERAL (SELECT * FROM changes WHERE subscription_id = e.subscription_id AND version = e.version LIMIT 1) c ON true
             LEFT JOIN LATERAL (
                 SELECT * FROM earlier_figures WHERE subscription_id = e.subscription_id AND version = e.version
                     AND revision = coalesce(e.revision, e.version) AND e.type <> 'change.reverted' LIMIT 1
             ) f ON true
             WHERE e.position = ANY ($1) ORDER BY e.position",
        );
        list.bind(positions).fetch_all(&self.pool).await?.iter().map(read).collect()
    }
}

fn read(row: &PgRow) -> Result<Event> {
    let kind = row.try_get("type")?;
    let subject = match kind {
        EventType::BillIssued => Subject::Bill(Box::new(StoredBill::read(row)?)),
        _ => Subject::Change(Box::new(Change::read(row)?)),
    };
    Ok(Event { position: row.try_get("position")?, kind, created_at: row.try_get("announced_at")?, subject })
}
