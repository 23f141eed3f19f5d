//! Reading subscriptions, plans and stored answers in one round trip, from one snapshot.

use std::{collections::HashMap, sync::Arc};

use sqlx::{PgConnection, Row, postgres::PgRow};

use super::{
    error::{Result, StoreError},
    lane::Work,
    table::Bindings,
};
use crate::{
    engine::{Id, Label},
    model::{Catalog, IdempotencyKey, StoredAnswer, StoredPlan, StoredSubscription},
};

/// What one request needs to read.
#[derive(Clone)]
pub(crate) struct Lookup {
    pub subscription: Id,
    /// Ids or numbers of plans, beside the subscription's own.
    pub plans: Vec<Label>,
    /// Also every plan that is not archived.
    pub open_plans: bool,
    pub key: Option<IdempotencyKey>,
}

impl Lookup {
    pub fn of(subscription: &Id) -> Self {
        Self { subscription: subscription.clone(), plans: Vec::new(), open_plans: false, key: None }
    }
}

/// What it found. A change is never seen without its stored answer.
pub(crate) struct Context {
    pub subscription: Option<Arc<StoredSubscription>>,
    pub catalog: Arc<Catalog>,
    pub answer: Option<StoredAnswer>,
}

/// A plan that cannot be read fails only what needs it. Each has its id and number.
#[derive(Default)]
struct UnreadablePlans(Vec<([Option<Label>; 2], StoreError)>);

impl UnreadablePlans {
    fn check<'a>(&self, mut keys: impl Iterator<Item = &'a str>) -> Result<()> {
        let named = |key| self.0.iter().find(|(names, _)| names.iter().any(|name| name.as_deref() == Some(key)));
        keys.find_map(named).map_or(Ok(()), |(_, error)| Err(error.clone()))
    }
}

pub(crate) struct Loaded {
    subscriptions: HashMap<Id, PgRow>,
    pub catalog: Arc<Catalog>,
    unreadable: UnreadablePlans,
    keys: Vec<PgRow>,
}

impl Loaded {
    /// Parses it on each call, so one that cannot be read fails alone, and a chunk is never in memory twice.
    pub fn subscription(&self, id: &Id) -> Result<Option<Arc<StoredSubscription>>> {
        let Some(row) = self.subscriptions.get(id) else { return Ok(None) };
        let mut stored = StoredSubscription::read(row)?;
        if !self.unreadable.0.is_empty() {
            self.unreadable.check(stored.subscription.plan_ids().into_iter())?;
        }
        stored.subscription.relist(|id| self.catalog.by_id(id).map(|stored| &stored.plan));
        Ok(Some(Arc::new(stored)))
    }

    fn answer(&self, key: &IdempotencyKey) -> Result<Option<StoredAnswer>> {
        let is_its = |row: &&PgRow| {
            ["id", "name"].map(|column| row.try_get(column).ok()) == [Some(&*key.key), Some(&*key.caller)]
        };
        self.keys.iter().find(is_its).map(|row| key.answer_in(row)).transpose()
    }
}

pub(super) struct Reads;

impl Work for Reads {
    type Input = Lookup;
    type Output = Context;

    async fn run(connection: &mut PgConnection, lookups: &[Lookup]) -> Result<Vec<Result<Context>>> {
        let ids: Vec<Id> = lookups.iter().map(|lookup| lookup.subscription.clone()).collect();
        let mut plans: Vec<&str> = lookups.iter().flat_map(|lookup| &lookup.plans).map(|key| &**key).collect();
        plans.sort_unstable();
        plans.dedup();
        let keys: Vec<&IdempotencyKey> = lookups.iter().filter_map(|lookup| lookup.key.as_ref()).collect();
        let open_plans = lookups.iter().any(|lookup| lookup.open_plans);
        let loaded = read(connection, Wanted { ids: &ids, plans: &plans, open_plans, keys: &keys }).await?;
        let context = |lookup: &Lookup| {
            loaded.unreadable.check(lookup.plans.iter().map(|key| &**key))?;
            let answer = lookup.key.as_ref().map(|key| loaded.answer(key)).transpose()?.flatten();
            Ok(Context {
                subscription: loaded.subscription(&lookup.subscription)?,
                catalog: loaded.catalog.clone(),
                answer,
            })
        };
        Ok(lookups.iter().map(context).collect())
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Wanted<'a> {
    pub ids: &'a [Id],
    pub plans: &'a [&'a str],
    pub open_plans: bool,
    pub keys: &'a [&'a IdempotencyKey],
}

pub(super) async fn load(connection: &mut PgConnection, wanted: Wanted<'_>) -> Result<Loaded> {
    let loaded = read(connection, wanted).await?;
    loaded.unreadable.check(wanted.plans.iter().copied())?;
    Ok(loaded)
}

/// Each row has the columns of one table, and nulls for the others'. A statement pays to open every table that it
/// names, so the keys' part is left out when there are none.
fn statement(wanted: Wanted) -> (String, Bindings) {
    let mut bindings = Bindings::default();
    let (ids, plans) = (bindings.value(wanted.ids), bindings.value(wanted.plans));
    let open = if wanted.open_plans { "OR NOT archived" } else { "" };
    let mut sql = format!(
        "SELECT 'subscription' AS part, id, NULL AS name, created_at, format, document, customer_id, metadata, stamp,
            bills_issued, bills_from
        FROM held
        UNION ALL
        SELECT 'plan', id, number, created_at, format, document, NULL, NULL, NULL, NULL, NULL FROM plans
        WHERE id = ANY ({plans} || (SELECT string_to_array(string_agg(plan_ids, ','), ',') FROM (SELECT DISTINCT plan_ids FROM held) lists))
            OR number = ANY ({plans}) {open}"
    );
    if !wanted.keys.is_empty() {
        let keys = bindings.table(wanted.keys).column("caller", |it| &it.caller).column("key", |it| &*it.key).source();
        // `LIMIT 1` keeps each lookup an index probe, even in a plan that was made while the table was empty.
        sql = format!(
            r#"SELECT *, NULL::smallint AS recipe, NULL::bytea AS digest, NULL::smallint AS status, NULL AS location,
                NULL AS etag, NULL::bytea AS body
            FROM ({sql}) parts
            UNION ALL
            SELECT 'key', k.key, k.caller, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, recipe, digest, status, location, etag, body
            FROM {keys}, LATERAL (SELECT * FROM idempotency_keys WHERE caller = r.caller AND key = r.key LIMIT 1) k"#
        );
    }
    let held = "id, created_at, format, document, customer_id, metadata, stamp, bills_issued, bills_from, plan_ids";
    (format!("WITH held AS MATERIALIZED (SELECT {held} FROM subscriptions WHERE id = ANY ({ids})) {sql}"), bindings)
}

async fn read(connection: &mut PgConnection, wanted: Wanted<'_>) -> Result<Loaded> {
    let (sql, bindings) = statement(wanted);
    let (mut plans, mut unreadable, mut keys) = (Vec::new(), UnreadablePlans::default(), Vec::new());
    let mut subscriptions = HashMap::with_capacity(wanted.ids.len());
    for row in bindings.query(sql)?.fetch_all(connection).await? {
        match row.try_get("part")? {
            "subscription" => drop(subscriptions.insert(row.try_get("id")?, row)),
            "plan" => match StoredPlan::read(&row) {
                Ok(plan) => plans.push(plan),
                Err(error) => unreadable.0.push(([row.try_get("id")?, row.try_get("name")?], error)),
            },
            _ => keys.push(row),
        }
    }
    Ok(Loaded { subscriptions, catalog: Arc::new(Catalog::new(plans)), unreadable, keys })
}
