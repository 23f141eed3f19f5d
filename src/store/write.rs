//! The one way a subscription moves: its new state, records, events and stored answer, in one statement.

use std::collections::HashSet;

use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    Answer, Change, ChangeStatus, EventType, IdempotencyKey, Result, Store, StoreError, Transaction,
    idempotency::KeyRow,
    lane::Work,
    rows::{ChangeRow, RatePlanRow, StateRow},
};
use crate::engine::{Id, Instant, Label, Subscription};

#[derive(sqlx::Type)]
#[sqlx(type_name = "subscription_move")]
struct Move {
    id: Id,
    expected_version: i64,
    version: i64,
    updated_at: Instant,
    slots_used: i32,
    state_version: i64,
    pending_version: Option<i64>,
    pending_at: Option<Instant>,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "status_move")]
struct StatusMove {
    subscription_id: Id,
    version: i64,
    status: ChangeStatus,
    closed_at: Option<Instant>,
    closed_by: Option<Label>,
    reverted_by: Option<Uuid>,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "new_event")]
struct NewEvent {
    subscription_id: Id,
    version: i64,
    r#type: EventType,
    created_at: Instant,
}

/// The rows that take one subscription from `before` to `next`.
pub(crate) struct Write {
    step: Move,
    state: Option<StateRow>,
    rate_plans: Vec<RatePlanRow>,
    change: Option<ChangeRow>,
    statuses: Vec<StatusMove>,
    events: Vec<NewEvent>,
    key: Option<KeyRow>,
}

impl Write {
    /// Closes the change that was pending: applied if it has fallen due, and otherwise cancelled by `actor`.
    pub fn new(before: &Subscription, next: &Subscription, now: Instant, actor: &Label) -> Self {
        let pending = next.pending.as_deref();
        let newest = pending.map_or(&next.state, |pending| &pending.state);
        let new_state = Some(newest).filter(|state| state.version == next.version);
        let mut write = Self {
            step: Move {
                id: next.id.clone(),
                expected_version: before.version,
                version: next.version,
                updated_at: next.updated_at,
                slots_used: next.slots_used,
                state_version: next.state.version,
                pending_version: pending.map(|pending| pending.record.version),
                pending_at: pending.map(|pending| pending.record.effective_at),
            },
            state: new_state.map(|state| StateRow::new(&next.id, state)),
            rate_plans: new_state.into_iter().flat_map(|state| RatePlanRow::all(&next.id, state)).collect(),
            change: None,
            statuses: Vec::new(),
            events: Vec::with_capacity(1),
            key: None,
        };
        match before.pending.as_deref().map(|pending| &pending.record) {
            Some(due) if due.effective_at <= next.updated_at => {
                write.mark(due.version, EventType::Applied, now, None, None)
            }
            Some(dropped) => write.mark(dropped.version, EventType::Cancelled, now, Some(actor), None),
            None => {}
        }
        write
    }

    /// Adds a new record. A reversal is announced by the `change.reverted` of the record that it undoes.
    pub fn record(mut self, change: &Change) -> Self {
        self.change = Some(ChangeRow::new(change));
        let Change { record, created_at, created_by, .. } = change;
        match (change.reverts, change.status) {
            (Some(_), _) => {
                self.mark(record.prior_state, EventType::Reverted, *created_at, Some(created_by), Some(change.id))
            }
            (None, ChangeStatus::Scheduled) => self.announce(record.version, EventType::Scheduled, *created_at),
            (None, _) => self.announce(record.version, EventType::Applied, *created_at),
        }
        self
    }

    pub fn answer(mut self, key: Option<&IdempotencyKey>, answer: &Answer) -> Self {
        self.key = key.map(|key| KeyRow::new(key, answer));
        self
    }

    fn mark(&mut self, version: i64, event: EventType, now: Instant, by: Option<&Label>, reverted_by: Option<Uuid>) {
        // A change that falls due and is reverted in one write has two events but one final status.
        self.statuses.retain(|earlier| earlier.version != version);
        let (subscription_id, closed_at, closed_by) = (self.step.id.clone(), by.map(|_| now), by.cloned());
        self.statuses.push(StatusMove {
            subscription_id,
            version,
            status: event.status(),
            closed_at,
            closed_by,
            reverted_by,
        });
        self.announce(version, event, now);
    }

    fn announce(&mut self, version: i64, event: EventType, created_at: Instant) {
        self.events.push(NewEvent { subscription_id: self.step.id.clone(), version, r#type: event, created_at });
    }
}

impl Store {
    /// False when another write got there first, or took the idempotency key: read again and decide again.
    pub async fn write(&self, write: Write) -> Result<bool> {
        self.writes.submit(write).await
    }
}

impl Transaction {
    /// Waits for each in order of id, so that two transactions never wait for each other.
    pub async fn lock_subscriptions(&mut self, ids: &[Id]) -> Result<()> {
        let lock = sqlx::query!(
            "SELECT count(*) FROM (SELECT FROM subscriptions WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE) s",
            ids as _
        );
        lock.fetch_one(&mut *self.0).await?;
        Ok(())
    }

    /// For subscriptions that this transaction locked before it read them, so that no write can lose.
    pub async fn write_locked(&mut self, writes: &[Write]) -> Result<()> {
        let all_won = write_all(&mut self.0, writes).await?.into_iter().all(|won| won);
        all_won.then_some(()).ok_or_else(|| StoreError::unexpected("a locked subscription has moved"))
    }
}

pub(super) struct Writes;

impl Work for Writes {
    type Input = Write;
    type Output = bool;

    async fn run(connection: &mut PgConnection, writes: &[Write]) -> Result<Vec<Result<bool>>> {
        match write_all(connection, writes).await {
            Ok(results) => return Ok(results.into_iter().map(Ok).collect()),
            Err(error @ StoreError::Unavailable(_)) => return Err(error),
            Err(_) => {}
        }
        // The statement was refused whole. Run each write alone, so that only the one at fault fails.
        let mut results = Vec::with_capacity(writes.len());
        for write in writes.chunks(1) {
            results.push(match write_all(connection, write).await {
                Err(StoreError::Duplicate(constraint)) if &*constraint == "idempotency_keys_pkey" => Ok(false),
                result => result.map(|written| written == [true]),
            });
        }
        Ok(results)
    }
}

async fn write_all(connection: &mut PgConnection, all: &[Write]) -> Result<Vec<bool>> {
    // Of several writes to one subscription only the first can hold, and the statement tells them apart by id.
    let mut seen = HashSet::with_capacity(all.len());
    let writes: Vec<&Write> = all.iter().filter(|write| seen.insert(&write.step.id)).collect();
    fn gather<'a, T, I: IntoIterator<Item = &'a T>>(writes: &[&'a Write], rows: impl Fn(&'a Write) -> I) -> Vec<&'a T> {
        writes.iter().flat_map(|write| rows(write)).collect()
    }
    let query = sqlx::query_file_scalar!(
        "src/store/write.sql",
        gather(&writes, |write| [&write.step]) as _,
        gather(&writes, |write| &write.state) as _,
        gather(&writes, |write| &write.rate_plans) as _,
        gather(&writes, |write| &write.change) as _,
        gather(&writes, |write| &write.statuses) as _,
        gather(&writes, |write| &write.events) as _,
        gather(&writes, |write| &write.key) as _,
        gather(&writes, |write| write.key.as_ref().map(|_| &write.step.id)) as _,
    );
    // `fetch_all` reads on to the server's ready message, which follows the commit.
    let mut won: HashSet<Id> = query.fetch_all(connection).await?.into_iter().collect();
    Ok(all.iter().map(|write| won.remove(&write.step.id)).collect())
}
