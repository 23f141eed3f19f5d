//! Reading subscriptions, target plans and stored answers in one round trip.

use std::{collections::HashMap, sync::Arc};

use sqlx::PgConnection;

use super::{
    Change, IdempotencyKey, Result, Store, StoreError, StoredAnswer, StoredPlan, StoredSubscription, Transaction,
    idempotency::KeyRow,
    lane::Work,
    rows::{ChangeRow, LineRow, PlanRow, PriceRow, RatePlanRow, StateRow, SubscriptionRow},
};
use crate::engine::{Currency, Id, Label, Listing, State};

/// What one request needs to read.
#[derive(Clone)]
pub(crate) struct Lookup {
    pub subscription: Id,
    /// A plan's id or number.
    pub plan: Option<Label>,
    pub key: Option<IdempotencyKey>,
}

/// What it found. All of it is from one snapshot, so a change is never seen without its stored answer.
pub(crate) struct Context {
    pub subscription: Option<Arc<StoredSubscription>>,
    pub plan: Option<Arc<StoredPlan>>,
    pub answer: Option<StoredAnswer>,
}

pub(crate) struct Loaded {
    /// A subscription whose rows do not add up fails alone.
    pub subscriptions: HashMap<Id, Result<Arc<StoredSubscription>>>,
    plans: Vec<Arc<StoredPlan>>,
    keys: Vec<KeyRow>,
}

impl Loaded {
    pub fn subscription(&self, id: &Id) -> Result<Option<Arc<StoredSubscription>>> {
        self.subscriptions.get(id).cloned().transpose()
    }

    /// An id wins over another plan's number.
    pub fn plan(&self, key: &str) -> Option<&Arc<StoredPlan>> {
        let by_id = self.plans.iter().find(|stored| *stored.plan.listing.id == *key);
        by_id.or_else(|| self.plans.iter().find(|stored| stored.plan.listing.number.as_deref() == Some(key)))
    }
}

impl Store {
    pub async fn context(&self, lookup: Lookup) -> Result<Context> {
        self.reads.submit(lookup).await
    }

    pub async fn load(&self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        load(&mut *self.pool.acquire().await?, ids, plans, &[]).await
    }
}

impl Transaction {
    pub async fn load(&mut self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        load(&mut self.0, ids, plans, &[]).await
    }
}

pub(super) struct Reads;

impl Work for Reads {
    const WORKERS: usize = 2;
    type Input = Lookup;
    type Output = Context;

    async fn run(connection: &mut PgConnection, lookups: &[Lookup]) -> Result<Vec<Result<Context>>> {
        let ids: Vec<Id> = lookups.iter().map(|lookup| lookup.subscription.clone()).collect();
        let mut plans: Vec<&str> = lookups.iter().filter_map(|lookup| lookup.plan.as_deref()).collect();
        plans.sort_unstable();
        plans.dedup();
        let keys: Vec<&IdempotencyKey> = lookups.iter().filter_map(|lookup| lookup.key.as_ref()).collect();
        let loaded = load(connection, &ids, &plans, &keys).await?;
        let context = |lookup: &Lookup| {
            Ok(Context {
                subscription: loaded.subscription(&lookup.subscription)?,
                plan: lookup.plan.as_ref().and_then(|key| loaded.plan(key)).cloned(),
                answer: lookup.key.as_ref().and_then(|key| loaded.keys.iter().find_map(|row| row.answer_for(key))),
            })
        };
        Ok(lookups.iter().map(context).collect())
    }
}

async fn load(connection: &mut PgConnection, ids: &[Id], plans: &[&str], keys: &[&IdempotencyKey]) -> Result<Loaded> {
    let (callers, keys): (Vec<&str>, Vec<&str>) = keys.iter().map(|key| (&*key.caller, &*key.key)).unzip();
    let query = sqlx::query_file!("src/store/load.sql", ids as _, plans as _, &callers as _, &keys as _);
    let rows = query.fetch_one(connection).await?;

    let mut parts = Parts::new(rows.states.into_iter().flatten(), rows.rate_plans, &rows.listings);
    parts.add_changes(rows.changes.into_iter().flatten(), rows.lines);
    let subscriptions =
        rows.subscriptions.into_iter().map(|row| (row.id.clone(), parts.subscription(row).map(Arc::new)));
    let plans = rows.targets.into_iter().map(|row| row.into_plan(&rows.prices).map(Arc::new));
    Ok(Loaded {
        subscriptions: subscriptions.collect(),
        plans: plans.collect::<Result<_>>()?,
        keys: rows.keys.into_iter().flatten().collect(),
    })
}

type ByVersion<T> = HashMap<(Id, i64), T>;

/// Rows of several tables, grouped by subscription and version until they are put together.
pub(super) struct Parts {
    listings: HashMap<Id, Arc<Listing>>,
    states: ByVersion<(StateRow, Vec<RatePlanRow>)>,
    changes: ByVersion<(ChangeRow, Vec<LineRow>)>,
}

impl Parts {
    pub fn new(states: impl IntoIterator<Item = StateRow>, rate_plans: Vec<RatePlanRow>, plans: &[PlanRow]) -> Self {
        let mut grouped = ByVersion::with_capacity(rate_plans.len());
        grouped.extend(
            states.into_iter().map(|row| ((row.subscription_id.clone(), row.version), (row, Vec::with_capacity(1)))),
        );
        for row in rate_plans {
            if let Some((_, held)) = grouped.get_mut(&(row.subscription_id.clone(), row.version)) {
                held.push(row);
            }
        }
        let listings = plans.iter().map(|row| (row.id.clone(), row.listing())).collect();
        Self { listings, states: grouped, changes: HashMap::new() }
    }

    pub fn add_changes(&mut self, changes: impl Iterator<Item = ChangeRow>, lines: Vec<LineRow>) {
        self.changes.extend(changes.map(|row| ((row.subscription_id.clone(), row.version), (row, Vec::new()))));
        for row in lines {
            if let Some((_, lines)) = self.changes.get_mut(&(row.subscription_id.clone(), row.version)) {
                lines.push(row);
            }
        }
    }

    pub fn state(&mut self, id: &Id, version: i64, currency: Currency) -> Result<State> {
        let (row, held) = self.states.remove(&(id.clone(), version)).ok_or_else(|| missing("state", id, version))?;
        let held = held.into_iter().map(|row| row.into_rate_plan(currency, &self.listings));
        row.into_state(currency, held.collect::<Result<_>>()?)
    }

    pub fn change(&mut self, id: &Id, version: i64) -> Result<Change> {
        let (row, lines) = self.changes.remove(&(id.clone(), version)).ok_or_else(|| missing("change", id, version))?;
        row.into_change(lines)
    }

    fn subscription(&mut self, row: SubscriptionRow) -> Result<StoredSubscription> {
        let state = self.state(&row.id, row.state_version, row.currency)?;
        let pending = match row.pending_version {
            Some(version) => Some((self.change(&row.id, version)?, self.state(&row.id, version, row.currency)?)),
            None => None,
        };
        row.into_stored(state, pending)
    }
}

fn missing(what: &str, id: &Id, version: i64) -> StoreError {
    StoreError::unexpected(format!("{what} {version} of subscription {id} is missing"))
}
