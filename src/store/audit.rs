//! Whole histories from one snapshot, for `planshift verify`.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use super::{
    database::{Requests, Store, Transaction},
    error::{Result, StoreError},
    format::{bill::BILL_COLUMNS, change::CHANGE_COLUMNS, document::Document},
    sql::{Bindings, Flat, Later, Row, Statement, columns, statement},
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

struct Origin {
    state: State,
    bills_from: Option<Instant>,
}

/// An event, and the change or the bill that it announces.
struct Announcement {
    version: Option<i64>,
    bill_number: Option<i64>,
    kind: EventType,
}

columns!(Entry { change as Flat, state as Document, turn, events as Later });
columns!(Origin { state as Document, bills_from });
columns!(Announcement { version, bill_number, kind });

statement! {
    /// A page ends early once it holds many writes, so that long histories fit in memory.
    fn page(after: &str) -> Id =
        "SELECT id FROM (
             SELECT id, sum(stamp + bills_issued) OVER (ORDER BY id) - stamp - bills_issued AS earlier
             FROM (SELECT id, stamp, bills_issued FROM subscriptions WHERE id > {after} ORDER BY id LIMIT 500) page
         ) counted WHERE earlier < 20000 ORDER BY id";

    fn origins(after: &str, last: &Id) -> (Id, Result<Origin>) =
        "SELECT subscription_id, bills_from, format, state FROM origins
         WHERE subscription_id > {after} AND subscription_id <= {last}";

    fn changes(after: &str, last: &Id) -> (Id, Result<Entry>) =
        "SELECT {CHANGE_COLUMNS}, state, turn FROM changes c
         WHERE subscription_id > {after} AND subscription_id <= {last} ORDER BY subscription_id, version";

    fn bills(after: &str, last: &Id) -> (Id, Result<StoredBill>) =
        "SELECT {BILL_COLUMNS} FROM bills b
         WHERE subscription_id > {after} AND subscription_id <= {last} ORDER BY subscription_id, number";

    /// Events have no index by subscription, which would slow every write. One sort serves the whole check.
    fn open_events() -> () =
        "DECLARE all_events NO SCROLL CURSOR FOR
         SELECT subscription_id, version, bill_number, type AS kind FROM (
             SELECT subscription_id, version, bill_number, type, 0 AS part, position AS place FROM events
             UNION ALL SELECT subscription_id, version, bill_number, type, 1, arrival FROM event_outbox
         ) e ORDER BY subscription_id, part, place";

    fn touch_every_shard() -> () = "SELECT min(arrival) FROM event_outbox";
}

/// A view of the database that stands still while the service keeps writing.
pub(crate) struct Snapshot {
    transaction: Transaction,
    after: String,
    /// A page of the events, which are sorted by subscription.
    events: VecDeque<(Id, Result<Announcement>)>,
}

impl Store {
    pub async fn snapshot(&self) -> Result<Snapshot> {
        // Each worker takes a snapshot of its own. No event may move from it to the log until all have one.
        let mut log_lock = None;
        if let Requests::Apart(pool) = &self.requests {
            log_lock.insert(self.begin_on(pool, "BEGIN").await?).lock_log().await?;
        }
        let mut transaction = self.begin_snapshot().await?;
        transaction.allow_long_statements().await?;
        touch_every_shard().run(&mut transaction).await?;
        drop(log_lock);
        open_events().run(&mut transaction).await?;
        Ok(Snapshot { transaction, after: String::new(), events: VecDeque::new() })
    }
}

/// Rows by subscription. One that cannot be read fails its subscription alone.
struct Grouped<T>(HashMap<Id, Vec<Result<T>>>);

impl<T> Grouped<T> {
    fn of(rows: impl IntoIterator<Item = (Id, Result<T>)>) -> Self {
        let mut groups: HashMap<_, Vec<_>> = HashMap::new();
        rows.into_iter().for_each(|(id, row)| groups.entry(id).or_default().push(row));
        Self(groups)
    }

    fn take(&mut self, id: &Id) -> Result<Vec<T>> {
        self.0.remove(id).into_iter().flatten().collect()
    }
}

impl Snapshot {
    /// The next subscriptions in order of id; none at the end.
    pub async fn next(&mut self) -> Result<Vec<(Id, Result<History>)>> {
        let ids = page(&self.after).all(&mut self.transaction).await?;
        let Some(last) = ids.last() else { return Ok(Vec::new()) };
        let loaded = self.transaction.load(&ids, &[]).await?;
        let mut origins = self.grouped(origins(&self.after, last)).await?;
        let mut changes = self.grouped(changes(&self.after, last)).await?;
        let mut bills = self.grouped(bills(&self.after, last)).await?;
        let mut events = self.events_through(last).await?;
        self.after = last.to_string();

        let mut history = |id: &Id| {
            let stored = loaded.subscription(id)?.ok_or_else(|| StoreError::unexpected("it has gone"))?;
            let origin = origins.take(id)?.pop().ok_or_else(|| StoreError::unexpected("its first state is missing"))?;
            assemble(stored, origin, changes.take(id)?, bills.take(id)?, events.take(id)?)
        };
        Ok(ids.iter().map(|id| (id.clone(), history(id))).collect())
    }

    async fn grouped<T: Row>(&mut self, rows: Statement<(Id, Result<T>)>) -> Result<Grouped<T>> {
        rows.all(&mut self.transaction).await.map(Grouped::of)
    }

    async fn events_through(&mut self, last: &Id) -> Result<Grouped<Announcement>> {
        let mut found = Vec::new();
        loop {
            if self.events.is_empty() {
                let fetch = Bindings::default().fixed("FETCH 5000 FROM all_events");
                self.events = fetch.all(&mut self.transaction).await?.into();
            }
            let Some(event) = self.events.pop_front_if(|(id, _)| *id <= *last) else { return Ok(Grouped::of(found)) };
            found.push(event);
        }
    }
}

fn assemble(
    stored: Arc<StoredSubscription>,
    mut origin: Origin,
    mut changes: Vec<Entry>,
    bills: Vec<StoredBill>,
    events: Vec<Announcement>,
) -> Result<History> {
    let contract = stored.subscription.contract;
    for state in changes.iter_mut().map(|entry| &mut entry.state).chain([&mut origin.state]) {
        state.check(&contract)?;
        state.realign(contract.calendar);
    }
    let mut announced: HashMap<_, Vec<EventType>> = HashMap::new();
    for event in events {
        announced.entry((event.version, event.bill_number)).or_default().push(event.kind);
    }
    for entry in &mut changes {
        entry.events = announced.remove(&(Some(entry.change.record.version.0), None)).unwrap_or_default();
    }
    let counted = |bill: StoredBill| {
        let events = announced.get(&(None, Some(bill.number))).map_or(0, Vec::len);
        (bill, events)
    };
    let bills = bills.into_iter().map(counted).collect();
    Ok(History { stored, origin: origin.state, bills_from: origin.bills_from, changes, bills })
}
