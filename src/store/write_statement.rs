//! The one statement that moves subscriptions: many at once, each whole or not at all.
//!
//! A subscription moves only if its row still has the stamp that was read. The winners are what that `UPDATE` returns,
//! and every other row is written for them alone.

use std::collections::HashSet;

use sqlx::{PgConnection, Row, types::Json};

use super::{
    error::{Result, StoreError},
    format::{
        bill::BillRow,
        change::{ChangeRow, Figures},
        event::EventRow,
        key::KeyRow,
        subscription::Head,
    },
    lane::Work,
    table::Bindings,
    write::Write,
};
use crate::engine::Id;

/// `IS TRUE` makes it a hashed lookup, where a join would be a nested loop.
const WON: &str = "(r.subscription_id IN (SELECT id FROM moved)) IS TRUE";
const ITS_CHANGE: &str = "c.subscription_id = r.subscription_id AND c.version = r.version";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Locks {
    /// The transaction already holds the rows.
    Held,
    /// A row or a key that is busy counts as a lost race, so one write never holds up the rest.
    Try,
}

pub(super) struct Writes;

impl Work for Writes {
    type Input = Write;
    type Output = bool;

    async fn run(connection: &mut PgConnection, writes: &[Write]) -> Result<Vec<Result<bool>>> {
        match write_all(connection, writes, Locks::Try).await {
            Ok(results) => return Ok(results.into_iter().map(Ok).collect()),
            Err(error @ StoreError::Unavailable(_)) => return Err(error),
            Err(_) => {}
        }
        // The statement was refused whole. Run each write alone, so that only the one at fault fails.
        let mut results = Vec::with_capacity(writes.len());
        for write in writes.chunks(1) {
            results.push(match write_all(connection, write, Locks::Try).await {
                Err(StoreError::Duplicate(constraint)) if &*constraint == "idempotency_keys_pkey" => Ok(false),
                result => result.map(|written| written == [true]),
            });
        }
        Ok(results)
    }
}

pub(super) async fn write_all(connection: &mut PgConnection, all: &[Write], locks: Locks) -> Result<Vec<bool>> {
    // Of several writes to one subscription only the first can hold, and the statement tells them apart by id.
    let mut seen = HashSet::with_capacity(all.len());
    let writes: Vec<&Write> = all.iter().filter(|write| seen.insert(&write.head.id)).collect();
    let mut bindings = Bindings::default();
    let sql = statement(&mut bindings, &writes, locks);
    // `fetch_all` reads on to the server's ready message, which follows the commit.
    let rows = bindings.query(sql)?.fetch_all(connection).await?;
    let mut won = rows.iter().map(|row| row.try_get("id")).collect::<sqlx::Result<HashSet<Id>>>()?;
    Ok(all.iter().map(|write| won.remove(&write.head.id)).collect())
}

/// A statement pays to open every table that it names, so parts with no rows are left out.
fn statement(bindings: &mut Bindings, writes: &[&Write], locks: Locks) -> String {
    fn gather<'a, T, I: IntoIterator<Item = &'a T>>(
        writes: &[&'a Write],
        rows: impl Fn(&'a Write) -> I,
    ) -> Option<Vec<&'a T>> {
        Some(writes.iter().flat_map(|write| rows(write)).collect::<Vec<_>>()).filter(|rows| !rows.is_empty())
    }
    let mut sql = heads(bindings, writes, locks);
    let mut add = |name: &str, part: Option<String>, joiner: &str| {
        sql.extend(part.map(|part| format!(", {name} AS ({part} {joiner} {WON})")));
    };
    add("new_changes", gather(writes, |write| &write.change).map(|rows| ChangeRow::insert(bindings, rows)), "WHERE");
    add("new_bills", gather(writes, |write| &write.bills).map(|rows| BillRow::insert(bindings, rows)), "WHERE");
    add("new_events", gather(writes, |write| &write.events).map(|rows| EventRow::insert(bindings, rows)), "WHERE");
    add("new_keys", gather(writes, |write| &write.key).map(|rows| KeyRow::insert(bindings, rows)), "WHERE");
    let closings = gather(writes, |write| &write.closings).map(|rows| {
        let table = bindings
            .table(rows)
            .column("subscription_id", |it| &it.event.subscription_id)
            .column("version", |it| it.event.change.map(|change| change.0))
            .column("turn", |it| it.turn)
            .column("metadata", |it| it.metadata.as_ref().map(Json))
            .column("closed_at", |it| it.by.as_ref().map(|_| it.event.created_at))
            .column("closed_by", |it| &it.by)
            .column("withdrawn", |it| it.withdrawn)
            .column("status", |it| it.event.kind.status())
            .column("reverted_by", |it| it.reverted_by);
        let kept = "turn = coalesce(c.turn, r.turn), metadata = coalesce(r.metadata, c.metadata),
            closed_at = coalesce(r.closed_at, c.closed_at), closed_by = coalesce(r.closed_by, c.closed_by),
            withdrawn = c.withdrawn OR r.withdrawn";
        format!("UPDATE changes c SET {kept}, {} FROM {} WHERE {ITS_CHANGE}", table.assignments(7), table.source())
    });
    add("closed", closings, "AND");
    let repriced = gather(writes, |write| &write.repriced).map(|rows| {
        let table = Figures::columns(bindings.table(rows), |figures| figures);
        let reopened = "status = 'scheduled', closed_at = NULL, closed_by = NULL";
        format!("UPDATE changes c SET {reopened}, {} FROM {} WHERE {ITS_CHANGE}", table.assignments(2), table.source())
    });
    add("repriced", repriced, "AND");
    sql + " SELECT id FROM moved"
}

fn heads(bindings: &mut Bindings, writes: &[&Write], locks: Locks) -> String {
    let table = bindings
        .table(writes.iter().copied())
        .column("id", |it| &it.head.id)
        .column("stamp", |it| it.stamp)
        .column("key_lock", |it| it.key.as_ref().map(|row| row.key.lock()))
        .column("now", |it| it.now)
        .column("next_due_at", |it| it.next_due_at)
        .column("bills_issued", |it| it.bills_issued);
    let table = Head::columns(table, |it| &it.head);
    let free = match locks {
        Locks::Held => "true",
        Locks::Try => {
            "(r.key_lock IS NULL OR pg_try_advisory_xact_lock(r.key_lock))
            AND (SELECT true FROM subscriptions s WHERE s.id = r.id AND s.stamp = r.stamp FOR NO KEY UPDATE SKIP LOCKED)"
        }
    };
    // An earlier `next_due_at` that is still ahead is kept: the job then looks once in vain, but the update touches
    // no index.
    format!(
        "WITH tried AS MATERIALIZED (SELECT * FROM {} WHERE {free}), moved AS (
            UPDATE subscriptions s SET stamp = s.stamp + 1, bills_from = NULL, {},
                next_due_at = CASE WHEN s.next_due_at > r.now THEN least(s.next_due_at, r.next_due_at) ELSE r.next_due_at END
            FROM tried r WHERE s.id = r.id AND s.stamp = r.stamp RETURNING s.id
        )",
        table.source(),
        table.assignments(5),
    )
}
