//! Reading subscriptions, target plans and stored answers in one round trip.

use std::{collections::HashMap, sync::Arc};

use futures_util::TryStreamExt;
use sqlx::PgConnection;

use super::{
    Change, IdempotencyKey, Result, Store, StoreError, StoredAnswer, StoredPlan, StoredSubscription, Transaction,
    idempotency::KeyRow,
    lane::{Lane, Work},
    rows::{ChangeRow, PlanRow, PriceRow, RatePlanRow, StateRow, SubscriptionRow},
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
    pub(super) subscriptions: HashMap<Id, Result<Arc<StoredSubscription>>>,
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

    pub(super) fn listings(&self) -> HashMap<Id, Arc<Listing>> {
        self.plans.iter().map(|stored| (stored.plan.listing.id.clone(), stored.plan.listing.clone())).collect()
    }
}

impl Store {
    pub async fn context(&self, lookup: Lookup) -> Result<Context> {
        self.reads.get_or(|| Lane::start(self.pool.connector())).submit(lookup).await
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
    let mut rows = query.fetch(connection);

    let (mut parts, mut found, mut targets, mut keys) =
        (Parts::default(), Vec::with_capacity(ids.len()), Vec::new(), Vec::new());
    while let Some(row) = rows.try_next().await? {
        found.extend(row.subscription);
        parts.add_state(row.state, row.rate_plan);
        parts.changes.extend(row.change.map(|change| ((change.subscription_id.clone(), change.version), change)));
        parts.add_plan(row.plan.as_ref());
        targets
            .extend(row.plan.zip(row.prices).map(|(plan, prices)| plan.into_plan(prices).map(Arc::new)).transpose()?);
        keys.extend(row.key.map(|key| *key));
    }
    let subscriptions = found.into_iter().map(|row| (row.id.clone(), parts.subscription(row).map(Arc::new)));
    Ok(Loaded { subscriptions: subscriptions.collect(), plans: targets, keys })
}

type ByVersion<T> = HashMap<(Id, i64), T>;

/// Rows of several tables, grouped by subscription and version until they are put together.
#[derive(Default)]
pub(super) struct Parts {
    listings: HashMap<Id, Arc<Listing>>,
    states: ByVersion<(Option<StateRow>, Vec<RatePlanRow>)>,
    changes: ByVersion<Box<ChangeRow>>,
}

impl Parts {
    pub fn add_plan(&mut self, row: Option<&PlanRow>) {
        self.listings.extend(row.map(|row| (row.id.clone(), row.listing())));
    }

    /// A state comes with one of its rate plans.
    pub fn add_state(&mut self, state: Option<StateRow>, rate_plan: Option<RatePlanRow>) {
        let Some(rate_plan) = rate_plan else { return };
        let entry = self.states.entry((rate_plan.subscription_id.clone(), rate_plan.version));
        let (known, held) = entry.or_insert_with(|| (None, Vec::with_capacity(1)));
        *known = known.take().or(state);
        held.push(rate_plan);
    }

    pub fn state(&mut self, id: &Id, version: i64, currency: Currency) -> Result<State> {
        let Some((Some(row), held)) = self.states.remove(&(id.clone(), version)) else {
            return Err(missing("state", id, version));
        };
        let held = held.into_iter().map(|row| row.into_rate_plan(currency, &self.listings));
        row.into_state(currency, held.collect::<Result<_>>()?)
    }

    pub fn state_keys(&self) -> impl Iterator<Item = &(Id, i64)> {
        self.states.keys()
    }

    fn change(&mut self, id: &Id, version: i64) -> Result<Change> {
        self.changes.remove(&(id.clone(), version)).ok_or_else(|| missing("change", id, version))?.into_change()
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

/// The stored states of the subscriptions from `first` to `last`: all of them, or those of one version.
pub(super) async fn states(
    connection: &mut PgConnection,
    first: &Id,
    last: &Id,
    version: Option<i64>,
) -> Result<Parts> {
    let query = sqlx::query!(
        r#"SELECT r AS "rate_plan!: RatePlanRow", (SELECT p FROM plans p WHERE p.id = r.plan_id) AS "plan: PlanRow",
               (SELECT s FROM states s WHERE s.subscription_id = r.subscription_id AND s.version = r.version) AS "state: StateRow"
           FROM rate_plans r WHERE r.subscription_id BETWEEN $1 AND $2 AND r.version BETWEEN $3 AND $4"#,
        &**first,
        &**last,
        version.unwrap_or(0),
        version.unwrap_or(i64::MAX),
    );
    let (mut rows, mut parts) = (query.fetch(connection), Parts::default());
    while let Some(row) = rows.try_next().await? {
        parts.add_plan(row.plan.as_ref());
        parts.add_state(row.state, Some(row.rate_plan));
    }
    Ok(parts)
}

fn missing(what: &str, id: &Id, version: i64) -> StoreError {
    StoreError::unexpected(format!("{what} {version} of subscription {id} is missing"))
}
