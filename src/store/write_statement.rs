//! Moving subscriptions: many at once, each whole or not at all.
//!
//! A subscription moves only if its row still has the stamp that was read. The winners are what that `UPDATE` returns,
//! and every other row is written for them alone. On one server all of that is one statement. Citus would send such a
//! statement's winners to every worker, so there its parts run one after another, in the caller's transaction.

use std::collections::HashSet;

use sqlx::{PgConnection, types::Json};

use super::{
    distribution::{Layout, by_shard},
    error::{Result, StoreError},
    format::{
        bill::BillRow,
        change::{ChangeRow, Figures},
        event::EventRow,
        key::KeyRow,
        subscription::Head,
    },
    lane::Work,
    sql::{Bindings, Statement, statement},
    write::Write,
};
use crate::engine::Id;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Locks {
    /// The transaction already holds the rows.
    Held,
    /// A row or a key that is busy counts as a lost race, so one write never holds up the rest.
    Try,
}

/// The work of the lane that commits.
pub(super) struct Writes;

impl Work for Writes {
    type Input = Write;
    type Output = bool;

    async fn run(&self, connection: &mut PgConnection, writes: &[Write]) -> Result<Vec<Result<bool>>> {
        match write_all(connection, writes, Locks::Try, Layout::Single).await {
            Ok(results) => return Ok(results.into_iter().map(Ok).collect()),
            Err(error @ StoreError::Unavailable(_)) => return Err(error),
            Err(_) => {}
        }
        // The statement was refused whole. Run each write alone, so that only the one at fault fails.
        let mut results = Vec::with_capacity(writes.len());
        for write in writes.chunks(1) {
            results.push(write_all(connection, write, Locks::Try, Layout::Single).await.map(|won| won == [true]));
        }
        Ok(results)
    }
}

/// Says of each write whether it won.
pub(super) async fn write_all(
    connection: &mut PgConnection,
    all: &[Write],
    locks: Locks,
    layout: Layout,
) -> Result<Vec<bool>> {
    // Of several writes to one subscription only the first can hold, and the statement tells them apart by id.
    let mut seen = HashSet::with_capacity(all.len());
    let writes: Vec<&Write> = all.iter().filter(|write| seen.insert(&write.head.id)).collect();
    let mut won = match layout {
        Layout::Single => HashSet::from_iter(whole(&writes, &Part::needed_by(&writes), locks).all(connection).await?),
        Layout::Distributed => in_parts(connection, writes, locks).await?,
    };
    Ok(all.iter().map(|write| won.remove(&write.head.id)).collect())
}

fn whole(writes: &[&Write], parts: &[Part], locks: Locks) -> Statement<Id> {
    // `IS TRUE` makes it a hashed lookup, where a join would be a nested loop.
    const WON: &str = "(r.subscription_id IN (SELECT id FROM moved)) IS TRUE";
    let mut bindings = Bindings::default();
    let (rows, update) = heads(&mut bindings, writes);
    let free = match locks {
        Locks::Held => "true",
        Locks::Try => {
            "(r.key_lock IS NULL OR pg_try_advisory_xact_lock(r.key_lock))
            AND (SELECT true FROM subscriptions s WHERE s.id = r.id AND s.stamp = r.stamp FOR NO KEY UPDATE SKIP LOCKED)"
        }
    };
    let mut sql = format!(
        "WITH tried AS MATERIALIZED (SELECT * FROM {rows} WHERE {free}),
         moved AS ({update} FROM tried r WHERE s.id = r.id AND s.stamp = r.stamp RETURNING s.id)"
    );
    for part in parts {
        let joiner = if part.updates() { "AND" } else { "WHERE" };
        sql += &format!(", {part:?} AS ({} {joiner} {WON})", part.sql(&mut bindings, writes, Layout::Single));
    }
    bindings.generated(sql + " SELECT id FROM moved")
}

statement! {
    fn try_key(lock: i64) -> bool = "SELECT pg_try_advisory_xact_lock({lock})";
}

/// An insert finds its shards by itself. An update must name the subscriptions of one shard, or it would lock them all.
async fn in_parts(connection: &mut PgConnection, writes: Vec<&Write>, locks: Locks) -> Result<HashSet<Id>> {
    let mut tried = Vec::with_capacity(writes.len());
    for write in writes {
        match write.key.as_ref().filter(|_| locks == Locks::Try) {
            Some(row) if !try_key(row.key.lock()).one(&mut *connection).await? => {}
            _ => tried.push(write),
        }
    }
    let mut winners = Vec::with_capacity(tried.len());
    for mut shard in by_shard(connection, tried, |write| &write.head.id).await? {
        let moved = heads_in_shard(&shard, locks).all(&mut *connection).await?;
        shard.retain(|write| moved.contains(&write.head.id));
        for part in Part::needed_by(&shard).into_iter().filter(|part| part.updates()) {
            for statement in part.in_shard(&shard) {
                statement.run(&mut *connection).await?;
            }
        }
        winners.extend(shard);
    }
    for part in Part::needed_by(&winners).into_iter().filter(|part| !part.updates()) {
        Bindings::writing(|bindings| part.sql(bindings, &winners, Layout::Distributed)).run(&mut *connection).await?;
    }
    Ok(winners.iter().map(|write| write.head.id.clone()).collect())
}

fn heads_in_shard(writes: &[&Write], locks: Locks) -> Statement<Id> {
    let mut bindings = Bindings::default();
    let ((rows, update), ids) = (heads(&mut bindings, writes), ids(&mut bindings, writes));
    let free = match locks {
        Locks::Held => "true".into(),
        Locks::Try => {
            format!("s.id IN (SELECT id FROM subscriptions WHERE id = ANY ({ids}) FOR NO KEY UPDATE SKIP LOCKED)")
        }
    };
    bindings.generated(format!(
        "{update} FROM {rows} WHERE s.id = ANY ({ids}) AND s.id = r.id AND s.stamp = r.stamp AND {free} RETURNING s.id"
    ))
}

fn ids(bindings: &mut Bindings, writes: &[&Write]) -> String {
    bindings.value(writes.iter().map(|write| &write.head.id).collect::<Vec<_>>())
}

/// The subscriptions' new rows, and the `UPDATE` that stores them, up to its `FROM`.
fn heads(bindings: &mut Bindings, writes: &[&Write]) -> (String, String) {
    let table = bindings
        .table(writes.iter().copied())
        .column("id", |it| &it.head.id)
        .column("stamp", |it| it.stamp)
        .column("key_lock", |it| it.key.as_ref().map(|row| row.key.lock()))
        .column("now", |it| it.now)
        .column("next_due_at", |it| it.next_due_at)
        .column("bills_issued", |it| it.bills_issued);
    let table = Head::columns(table, |it| &it.head);
    // An earlier `next_due_at` that is still ahead is kept: the job then looks once in vain, but the update touches
    // no index.
    let update = format!(
        "UPDATE subscriptions s SET stamp = s.stamp + 1, bills_from = NULL, {},
             next_due_at = CASE WHEN s.next_due_at > r.now THEN least(s.next_due_at, r.next_due_at) ELSE r.next_due_at END",
        table.assignments_but(&["id", "stamp", "key_lock", "now", "next_due_at"]),
    );
    (table.source(), update)
}

/// What is written beside a subscription's own row.
#[derive(Clone, Copy, Debug)]
enum Part {
    NewChanges,
    NewBills,
    NewEvents,
    NewKeys,
    Closed,
    Repriced,
}

impl Part {
    const ALL: [Self; 6] =
        [Self::NewChanges, Self::NewBills, Self::NewEvents, Self::NewKeys, Self::Closed, Self::Repriced];

    /// A statement pays to open every table that it names, so parts with no rows are left out.
    fn needed_by(writes: &[&Write]) -> Vec<Self> {
        let has_rows = |part, write: &Write| match part {
            Self::NewChanges => write.change.is_some(),
            Self::NewBills => !write.bills.is_empty(),
            Self::NewEvents => !write.events.is_empty(),
            Self::NewKeys => write.key.is_some(),
            Self::Closed => !write.closings.is_empty(),
            Self::Repriced => !write.repriced.is_empty(),
        };
        Self::ALL.into_iter().filter(|part| writes.iter().any(|write| has_rows(*part, write))).collect()
    }

    /// Whether it is an `UPDATE` of `changes c`, which ends in a `WHERE` clause. The others insert.
    fn updates(self) -> bool {
        matches!(self, Self::Closed | Self::Repriced)
    }

    fn sql(self, bindings: &mut Bindings, writes: &[&Write], layout: Layout) -> String {
        const ITS_CHANGE: &str = "c.subscription_id = r.subscription_id AND c.version = r.version";
        let each = writes.iter();
        match self {
            Self::NewChanges => ChangeRow::insert(bindings, each.flat_map(|write| &write.change)),
            Self::NewBills => BillRow::insert(bindings, each.flat_map(|write| &write.bills)),
            Self::NewEvents => EventRow::insert(bindings, each.flat_map(|write| &write.events)),
            Self::NewKeys => KeyRow::insert(bindings, each.flat_map(|write| &write.key)),
            Self::Closed => {
                let table = bindings
                    .table(each.flat_map(|write| &write.closings))
                    .column("subscription_id", |it| &it.event.subscription_id)
                    .column("version", |it| it.event.change.map(|change| change.0))
                    .column("turn", |it| it.turn)
                    .column("metadata", |it| it.metadata.as_ref().map(Json))
                    .column("closed_at", |it| it.by.as_ref().map(|_| it.event.created_at))
                    .column("closed_by", |it| &it.by)
                    .column("withdrawn", |it| it.withdrawn)
                    .column("status", |it| it.event.kind.status())
                    .column("reverted_by", |it| it.reverted_by);
                let also = match layout {
                    // A trigger does this.
                    Layout::Single => "",
                    Layout::Distributed => {
                        ", held_metadata = coalesce(c.held_metadata, CASE c.status WHEN 'held' THEN c.metadata END)"
                    }
                };
                format!(
                    "UPDATE changes c SET status = r.status, reverted_by = r.reverted_by, turn = coalesce(c.turn, r.turn),
                         closed_at = coalesce(r.closed_at, c.closed_at), closed_by = coalesce(r.closed_by, c.closed_by),
                         withdrawn = c.withdrawn OR r.withdrawn, metadata = coalesce(r.metadata, c.metadata) {also}
                     FROM {} WHERE {ITS_CHANGE}",
                    table.source()
                )
            }
            Self::Repriced => {
                let table = Figures::columns(bindings.table(each.flat_map(|write| &write.repriced)), |it| &it.figures)
                    .column("turn", |it| it.turn);
                format!(
                    "UPDATE changes c SET status = CASE WHEN r.turn IS NULL THEN 'scheduled' ELSE 'applied' END,
                         closed_at = NULL, closed_by = NULL, state = coalesce(r.state, c.state), {}
                     FROM {} WHERE {ITS_CHANGE}",
                    table.assignments_but(&["subscription_id", "version", "state"]),
                    table.source()
                )
            }
        }
    }

    /// An update, for the subscriptions of one shard. No trigger keeps the figures that it replaces there.
    fn in_shard(self, writes: &[&Write]) -> Vec<Statement<()>> {
        let keep_figures = matches!(self, Self::Repriced).then(|| {
            Bindings::writing(|bindings| {
                let figures = writes.iter().flat_map(|write| &write.repriced);
                let (ids, rows) = (ids(bindings, writes), Figures::keys(bindings.table(figures), |it| &it.figures).source());
                format!(
                    "INSERT INTO earlier_figures (subscription_id, version, revision, closed_at, closed_by, format, record)
                     SELECT c.subscription_id, c.version, c.revision, c.closed_at, c.closed_by, c.format, c.record
                     FROM changes c JOIN {rows} ON c.subscription_id = r.subscription_id AND c.version = r.version
                     WHERE c.subscription_id = ANY ({ids}) AND r.revision > c.revision"
                )
            })
        });
        let update = Bindings::writing(|bindings| {
            format!(
                "{} AND c.subscription_id = ANY ({})",
                self.sql(bindings, writes, Layout::Distributed),
                ids(bindings, writes)
            )
        });
        keep_figures.into_iter().chain([update]).collect()
    }
}

#[cfg(test)]
pub(super) fn shapes() -> Vec<super::sql::check::Shape> {
    let mut shapes = Vec::new();
    for locks in [Locks::Held, Locks::Try] {
        shapes.push(heads_in_shard(&[], locks).shape());
        for chosen in super::sql::check::choices::<{ Part::ALL.len() }>() {
            let parts = Part::ALL.into_iter().zip(chosen).filter_map(|(part, is_chosen)| is_chosen.then_some(part));
            shapes.push(whole(&[], &parts.collect::<Vec<_>>(), locks).shape());
        }
    }
    for part in Part::ALL {
        let alone = vec![Bindings::writing(|bindings| part.sql(bindings, &[], Layout::Distributed))];
        shapes.extend(if part.updates() { part.in_shard(&[]) } else { alone }.into_iter().map(Statement::shape));
    }
    shapes
}
