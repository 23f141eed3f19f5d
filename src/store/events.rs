//! The ordered log of events.

use std::collections::HashMap;

use super::{
    bills::BillKey,
    database::{Store, Transaction},
    error::{Result, StoreError, listed},
    sql::{columns, statement},
};
use crate::{
    engine::{Id, Instant},
    model::{Change, Event, EventType, EventTypes, Listed, Subject, UnreadableRow},
};

/// An event as the log has it: it names a change by its version, or a bill by its number.
struct Entry {
    position: i64,
    /// It may be of a later release.
    kind: String,
    created_at: Instant,
    subscription_id: Id,
    version: Option<i64>,
    revision: Option<i64>,
    bill_number: Option<i64>,
}

columns!(Entry { position, kind, created_at, subscription_id, version, revision, bill_number });

impl Entry {
    fn bill(&self) -> Option<BillKey> {
        Some(BillKey { subscription_id: self.subscription_id.clone(), number: self.bill_number? })
    }

    fn name(&self) -> UnreadableRow {
        match (self.bill(), self.version) {
            (Some(bill), _) => bill.name(),
            (None, Some(version)) => UnreadableRow::Change { subscription_id: self.subscription_id.clone(), version },
            (None, None) => UnreadableRow::Event { position: self.position },
        }
    }
}

statement! {
    fn any_waiting() -> bool = "SELECT min(arrival) IS NOT NULL FROM event_outbox";

    fn take_turn() -> () = "SELECT FROM pg_advisory_xact_lock(hashtext('planshift events'))";

    fn publish(limit: i64) -> () =
        "WITH taken AS (
             DELETE FROM event_outbox WHERE arrival <= (
                 SELECT max(arrival) FROM (SELECT arrival FROM event_outbox ORDER BY arrival LIMIT {limit}) first
             )
             RETURNING subscription_id, type, created_at, version, revision, bill_number, due_at, arrival
         )
         INSERT INTO events (position, subscription_id, type, created_at, version, revision, bill_number, due_at)
         SELECT (SELECT coalesce(max(position), 0) FROM events) + row_number() OVER (ORDER BY arrival),
             subscription_id, type, created_at, version, revision, bill_number, due_at
         FROM taken";

    /// Changes and bills each have an index.
    pub(super) fn places_after(after: i64, patterns: &[&str], limit: i64) -> i64 =
        "SELECT position FROM (
             (SELECT position FROM events WHERE bill_number IS NULL AND position > {after} AND type LIKE ANY ({patterns})
                  AND {patterns} <> ARRAY['bill.issued'] ORDER BY position LIMIT {limit})
             UNION ALL
             (SELECT position FROM events WHERE bill_number IS NOT NULL AND position > {after} AND type LIKE ANY ({patterns})
                  AND 'bill.issued' LIKE ANY ({patterns}) ORDER BY position LIMIT {limit})
         ) both_kinds ORDER BY position LIMIT {limit}";

    fn entries(positions: &[i64]) -> Entry =
        "SELECT position, type AS kind, created_at, subscription_id, version, revision, bill_number
         FROM events WHERE position = ANY ({positions}) ORDER BY position";

    /// Without a revision, an event means the first figures.
    fn as_announced(
        positions: Vec<i64>,
        kinds: Vec<&str>,
        ids: Vec<&Id>,
        versions: Vec<Option<i64>>,
        revisions: Vec<Option<i64>>,
    ) -> (i64, Change) =
        "SELECT e.position, c.subscription_id, c.customer_id, c.created_at, c.created_by, c.batch_id, c.reverts, c.status,
             c.reverted_by, coalesce(f.format, c.format) AS format, coalesce(f.record, c.record) AS record,
             coalesce(f.closed_at, c.closed_at) AS closed_at, coalesce(f.closed_by, c.closed_by) AS closed_by,
             coalesce(CASE e.type WHEN 'change.held' THEN c.held_metadata END, c.metadata) AS metadata
         FROM unnest({positions}, {kinds}, {ids}, {versions}, {revisions}) e (position, type, id, version, revision)
         JOIN changes c ON c.subscription_id = e.id AND c.version = e.version
         LEFT JOIN earlier_figures f ON f.subscription_id = c.subscription_id AND f.version = c.version
             AND f.revision = coalesce(e.revision, e.version) AND e.type <> 'change.reverted'";
}

impl Transaction {
    /// Keeps every other replica from moving events into the log. It is a statement of its own, so that the next one's
    /// snapshot sees the previous holder's work.
    pub(super) async fn lock_log(&mut self) -> Result<()> {
        take_turn().run(self).await.map(drop)
    }
}

impl Store {
    /// Gives up to `limit` committed events their places in the log. Replicas take turns, so places are handed out,
    /// and become visible, strictly in order.
    pub async fn publish_events(&self, limit: i64) -> Result<u64> {
        if !any_waiting().one(&self.pool).await? {
            return Ok(0);
        }
        let mut transaction = self.begin().await?;
        transaction.plan_for_chunks().await?;
        transaction.lock_log().await?;
        let published = publish(limit).run(&mut transaction).await?;
        transaction.commit().await?;
        Ok(published)
    }

    pub async fn events_after(&self, after: i64, types: &EventTypes, limit: i64) -> Result<Vec<Listed<i64, Event>>> {
        self.events(&places_after(after, &types.patterns(), limit).all(&self.pool).await?).await
    }

    pub async fn events(&self, positions: &[i64]) -> Result<Vec<Listed<i64, Event>>> {
        if positions.is_empty() {
            return Ok(Vec::new());
        }
        let entries = entries(positions).all(&self.pool).await?;
        let bill_keys: Vec<_> = entries.iter().filter_map(Entry::bill).collect();
        let bills = self.find_bills(bill_keys.iter().collect()).await?;
        let mut changes = HashMap::new();
        if bill_keys.len() < entries.len() {
            let find = as_announced(
                entries.iter().map(|entry| entry.position).collect(),
                entries.iter().map(|entry| &*entry.kind).collect(),
                entries.iter().map(|entry| &entry.subscription_id).collect(),
                entries.iter().map(|entry| entry.version).collect(),
                entries.iter().map(|entry| entry.revision).collect(),
            );
            changes.extend(find.planned_afresh().keyed(&self.pool).await?);
        }
        let event = |entry: &Entry| {
            let kind: EventType = entry.kind.parse()?;
            let subject = match (entry.bill(), changes.get(&entry.position)) {
                (Some(key), _) => Subject::Bill(Box::new(bills.get(&key)?)),
                (None, Some(change)) => Subject::Change(Box::new(change.read()?)),
                (None, None) => return Err(StoreError::Unreadable("it is missing".into())),
            };
            Ok(Event { position: entry.position, kind, created_at: entry.created_at, subject })
        };
        Ok(entries.iter().map(|entry| listed(entry.position, event(entry), |_| entry.name())).collect())
    }
}
