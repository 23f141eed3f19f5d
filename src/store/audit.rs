//! Whole histories from one snapshot, for `planshift verify`.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use sqlx::{Executor, Row, postgres::PgRow};

use super::{
    database::{Store, Transaction},
    error::{Result, StoreError},
    format::{bill::bill_columns, change::change_columns, document},
};
use crate::{
    engine::{Id, Instant, State},
    model::{Change, EventType, StoredBill, StoredSubscription},
};

pub(crate) struct History {
    pub stored: Arc<StoredSubscription>,
    pub origin: State,
    /// For a subscription from format 1: no bill is owed up to here.
    pub bills_from: Option<Instant>,
    /// Oldest first.
    pub changes: Vec<Entry>,
    /// Oldest first, each with the number of its events.
    pub bills: Vec<(StoredBill, usize)>,
}

pub(crate) struct Entry {
    pub change: Change,
    /// The state that it leaves.
    pub state: State,
    /// The subscription version at which it took effect.
    pub turn: Option<i64>,
    pub events: Vec<EventType>,
}

/// A view of the database that stands still while the service keeps writing.
pub(crate) struct Snapshot {
    transaction: Transaction,
    after: String,
    /// A page of the events, which are sorted by subscription.
    events: VecDeque<(Id, PgRow)>,
}

impl Store {
    pub async fn snapshot(&self) -> Result<Snapshot> {
        let mut transaction =
            Transaction(self.pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?);
        transaction.allow_long_statements().await?;
        // Events have no index by subscription, which would slow every write. One sort serves the whole check.
        let cursor = "DECLARE all_events NO SCROLL CURSOR FOR
            SELECT subscription_id, version, bill_number, type FROM (
                SELECT subscription_id, version, bill_number, type, 0 AS part, position AS place FROM events
                UNION ALL SELECT subscription_id, version, bill_number, type, 1, arrival FROM event_outbox
            ) e ORDER BY subscription_id, part, place";
        transaction.0.execute(cursor).await?;
        Ok(Snapshot { transaction, after: String::new(), events: VecDeque::new() })
    }
}

type BySubscription = HashMap<Id, Vec<PgRow>>;

impl Snapshot {
    /// The next subscriptions in order of id; none at the end.
    pub async fn next(&mut self) -> Result<Vec<(Id, Result<History>)>> {
        // A page ends early once it holds many writes, so that long histories fit in memory.
        let ids = sqlx::query_scalar(
            "SELECT id FROM (
                 SELECT id, sum(stamp + bills_issued) OVER (ORDER BY id) - stamp - bills_issued AS earlier
                 FROM (SELECT id, stamp, bills_issued FROM subscriptions WHERE id > $1 ORDER BY id LIMIT 500) page
             ) counted WHERE earlier < 20000 ORDER BY id",
        );
        let ids: Vec<Id> = ids.bind(&self.after).fetch_all(&mut *self.transaction.0).await?;
        let Some(last) = ids.last() else { return Ok(Vec::new()) };
        let loaded = self.transaction.load(&ids, &[]).await?;
        let origins = "SELECT subscription_id, bills_from, format, state FROM origins WHERE subscription_id > $1 AND subscription_id <= $2";
        let changes = concat!(
            "SELECT ",
            change_columns!(),
            ", state, turn FROM changes c WHERE subscription_id > $1 AND subscription_id <= $2 ORDER BY subscription_id, version"
        );
        let bills = concat!(
            "SELECT ",
            bill_columns!(),
            " FROM bills b WHERE subscription_id > $1 AND subscription_id <= $2 ORDER BY subscription_id, number"
        );
        let mut parts = [
            self.rows(origins, last).await?,
            self.rows(changes, last).await?,
            self.rows(bills, last).await?,
            self.events_through(last).await?,
        ];
        self.after = last.to_string();

        let mut history = |id: &Id| {
            let stored = loaded.subscription(id)?.ok_or_else(|| StoreError::unexpected("it has gone"))?;
            assemble(stored, parts.each_mut().map(|rows| rows.remove(id).unwrap_or_default()))
        };
        Ok(ids.iter().map(|id| (id.clone(), history(id))).collect())
    }

    async fn rows(&mut self, sql: &'static str, last: &Id) -> Result<BySubscription> {
        let mut found = BySubscription::new();
        for row in sqlx::query(sql).bind(&self.after).bind(last).fetch_all(&mut *self.transaction.0).await? {
            found.entry(row.try_get("subscription_id")?).or_default().push(row);
        }
        Ok(found)
    }

    async fn events_through(&mut self, last: &Id) -> Result<BySubscription> {
        let mut found = BySubscription::new();
        loop {
            if self.events.is_empty() {
                let page = sqlx::query("FETCH 5000 FROM all_events").fetch_all(&mut *self.transaction.0).await?;
                self.events =
                    page.into_iter().map(|row| Ok((row.try_get("subscription_id")?, row))).collect::<Result<_>>()?;
            }
            let Some((id, row)) = self.events.pop_front_if(|(id, _)| *id <= *last) else { return Ok(found) };
            found.entry(id).or_default().push(row);
        }
    }
}

fn assemble(stored: Arc<StoredSubscription>, [origins, changes, bills, events]: [Vec<PgRow>; 4]) -> Result<History> {
    let contract = stored.subscription.contract;
    let state = |row: &PgRow| {
        let mut state: State = document::read(row, "state")?;
        state.check(&contract)?;
        state.realign(contract.calendar);
        Ok::<_, StoreError>(state)
    };
    let mut announced: HashMap<(Option<i64>, Option<i64>), Vec<EventType>> = HashMap::new();
    for row in &events {
        announced.entry((row.try_get("version")?, row.try_get("bill_number")?)).or_default().push(row.try_get("type")?);
    }
    let changes = changes.iter().map(|row| {
        let change = Change::read(row)?;
        let events = announced.remove(&(Some(change.record.version), None)).unwrap_or_default();
        Ok(Entry { change, state: state(row)?, turn: row.try_get("turn")?, events })
    });
    let changes = changes.collect::<Result<_>>()?;
    let bills = bills.iter().map(|row| {
        let bill = StoredBill::read(row)?;
        let events = announced.remove(&(None, Some(bill.number))).map_or(0, |events| events.len());
        Ok((bill, events))
    });
    let bills = bills.collect::<Result<_>>()?;
    let origin = origins.first().ok_or_else(|| StoreError::unexpected("its first state is missing"))?;
    Ok(History { stored, origin: state(origin)?, bills_from: origin.try_get("bills_from")?, changes, bills })
}
