//! Rewrites every plan, subscription and change of format 1 as format 2, a chunk at a time.

use std::{collections::HashMap, sync::Arc};

use anyhow::Context;
use sqlx::{PgConnection, Row, postgres::PgRow, types::Json};

use super::{
    order::accepted_order,
    rows::{self, Listings},
};
use crate::{
    engine::{Balance, Conditions, Contract, Id, Instant, PricedOrder, SavedChange, State, Subscription, Version},
    model::{Change, ChangeStatus, StoredPlan, StoredSubscription},
    store::{
        error::{Result, StoreError},
        format::{
            change::ChangeRow,
            subscription::{self, Arrival},
        },
        sql::Bindings,
    },
};

const CHUNK_ROWS: i64 = 2000;
/// A chunk ends early once its subscriptions have had this many versions, so that long histories fit in memory.
const CHUNK_VERSIONS: i64 = 10_000;

pub(in crate::store) async fn convert(connection: &mut PgConnection) -> anyhow::Result<()> {
    let listings = plans(connection).await?;
    let total: i64 =
        sqlx::query_scalar("SELECT count(*) FROM format_1_subscriptions").fetch_one(&mut *connection).await?;
    let (now, mut after, mut done) = (Instant::try_from(chrono::Utc::now())?, String::new(), 0);
    while done < total {
        let heads = sqlx::query(
            "SELECT * FROM (
                 SELECT *, sum(version) OVER (ORDER BY id) - version AS earlier
                 FROM (SELECT * FROM format_1_subscriptions WHERE id > $1 ORDER BY id LIMIT $2) chunk
             ) counted WHERE earlier < $3 ORDER BY id",
        );
        let heads = heads.bind(&after).bind(CHUNK_ROWS).bind(CHUNK_VERSIONS).fetch_all(&mut *connection).await?;
        let last: String = heads.last().context("subscriptions went missing")?.try_get("id")?;
        chunk(connection, &heads, (&after, &last), &listings, now).await?;
        let twentieths = |done: i64| done * 20 / total;
        if twentieths(done + heads.len() as i64) > twentieths(done) {
            tracing::info!(done = done + heads.len() as i64, total, "converting subscriptions from format 1");
        }
        (after, done) = (last, done + heads.len() as i64);
    }
    if total > 0 {
        tracing::info!(bills_from = %now, "building indexes; bills are issued for the time after this instant");
    }
    Ok(())
}

async fn plans(connection: &mut PgConnection) -> Result<Listings> {
    let mut prices: HashMap<Id, Vec<_>> = HashMap::new();
    for row in sqlx::query("SELECT * FROM prices ORDER BY plan_id, position").fetch_all(&mut *connection).await? {
        prices.entry(row.try_get("plan_id")?).or_default().push(rows::price(&row, "amount", row.try_get("currency")?)?);
    }
    let plans = sqlx::query("SELECT * FROM plans").fetch_all(&mut *connection).await?;
    let plans =
        plans.iter().map(|row| rows::plan(row, prices.remove(&row.try_get::<Id, _>("id")?).unwrap_or_default()));
    let plans = plans.collect::<Result<Vec<_>>>()?;
    StoredPlan::update(&plans).run(connection).await?;
    Ok(plans.into_iter().map(|stored| (stored.plan.listing.id.clone(), stored.plan.listing)).collect())
}

/// Rows of one chunk, by subscription and version.
type Grouped = HashMap<Id, Vec<(Version, Vec<PgRow>)>>;

async fn grouped(connection: &mut PgConnection, sql: &'static str, (after, last): (&str, &str)) -> Result<Grouped> {
    let mut groups = Grouped::new();
    for row in sqlx::query(sql).bind(after).bind(last).fetch_all(connection).await? {
        let (versions, version) = (groups.entry(row.try_get("subscription_id")?).or_default(), row.try_get("version")?);
        match versions.last_mut() {
            Some((last, rows)) if *last == version => rows.push(row),
            _ => versions.push((version, vec![row])),
        }
    }
    Ok(groups)
}

async fn chunk(
    connection: &mut PgConnection,
    heads: &[PgRow],
    range: (&str, &str),
    listings: &Listings,
    now: Instant,
) -> anyhow::Result<()> {
    let states = "SELECT * FROM (SELECT * FROM states WHERE subscription_id > $1 AND subscription_id <= $2) s
        JOIN (SELECT * FROM rate_plans WHERE subscription_id > $1 AND subscription_id <= $2) r USING (subscription_id, version)
        ORDER BY subscription_id, version, slot";
    let changes = "SELECT * FROM format_1_changes WHERE subscription_id > $1 AND subscription_id <= $2 ORDER BY subscription_id, version";
    let lines = "SELECT c.subscription_id, c.version, l.* FROM format_1_changes c, unnest(c.lines) WITH ORDINALITY l
        WHERE c.subscription_id > $1 AND c.subscription_id <= $2 ORDER BY c.subscription_id, c.version, l.ordinality";
    let mut states = grouped(connection, states, range).await?;
    let mut changes = grouped(connection, changes, range).await?;
    let mut lines = grouped(connection, lines, range).await?;

    let (mut converted, mut records) = (Vec::with_capacity(heads.len()), Vec::new());
    for head in heads {
        let id: Id = head.try_get("id")?;
        let [states, changes, lines] =
            [&mut states, &mut changes, &mut lines].map(|rows| rows.remove(&id).unwrap_or_default());
        let one = History::read(head, &states, &changes, &lines, listings).and_then(|history| {
            records.extend(history.rows()?);
            Ok((
                history.subscription(head, now)?,
                head.try_get("signup_digest")?,
                history.state(Version::FIRST)?.clone(),
            ))
        });
        converted.push(one.with_context(|| format!("subscription {id} cannot be converted, so nothing was changed"))?);
    }
    let arrivals = converted.iter().map(|(stored, signup_digest, origin)| {
        // A change that is already due still needs its event. Otherwise the first work is the first bill.
        let upgraded = stored.bills_from.unwrap_or(now);
        let overdue = stored.subscription.waiting.first().map(|first| first.at()).filter(|at| *at <= upgraded);
        let next_due_at = overdue.or_else(|| stored.subscription.as_of(upgraded).next_due());
        Arrival { stored, signup_digest: *signup_digest, origin, next_due_at }
    });
    subscription::insert(connection, &arrivals.collect::<Vec<_>>()).await?;
    Bindings::writing(|bindings| ChangeRow::insert(bindings, &records)).run(connection).await?;
    Ok(())
}

struct History {
    contract: Contract,
    states: HashMap<Version, State>,
    /// Oldest first.
    changes: Vec<Change>,
}

type Versions = [(Version, Vec<PgRow>)];

impl History {
    fn read(
        head: &PgRow,
        states: &Versions,
        changes: &Versions,
        lines: &Versions,
        listings: &Listings,
    ) -> Result<Self> {
        let shared: (Contract, Conditions) = rows::contract(head)?;
        let states = states.iter().map(|(version, rows)| Ok((*version, rows::state(rows, &shared, listings)?)));
        let changes = changes.iter().map(|(version, row)| {
            let lines = lines.binary_search_by_key(version, |lines| lines.0).map_or(&[][..], |place| &lines[place].1);
            rows::change(&row[0], lines, &shared, head.try_get("customer_id")?)
        });
        let mut history = Self {
            contract: shared.0,
            states: states.collect::<Result<_>>()?,
            changes: changes.collect::<Result<_>>()?,
        };
        // A change that still waits will get a bill, so it carries the tax credit that the bill cannot use.
        for Change { record, .. } in history.changes.iter().filter(|change| change.status == ChangeStatus::Scheduled) {
            let opening = Balance { amount: record.amounts.opening_balance, tax: shared.0.zero() };
            let (balance, _) = opening.after(record.billed_lines());
            history.states.entry(record.version).and_modify(|state| state.balance.tax = balance.tax);
        }
        Ok(history)
    }

    fn state(&self, version: Version) -> Result<&State> {
        self.states.get(&version).ok_or_else(|| StoreError::unexpected(format!("state {version} is missing")))
    }

    fn change(&self, version: Version) -> Option<&Change> {
        self.changes
            .binary_search_by_key(&version, |change| change.record.version)
            .ok()
            .map(|place| &self.changes[place])
    }

    fn priced(&self, change: &Change) -> Result<PricedOrder> {
        let (before, after) = (self.state(change.record.prior_state)?, self.state(change.record.version)?);
        Ok(PricedOrder::new(accepted_order(change, before, after), change.record.clone(), after.clone()))
    }

    fn rows(&self) -> Result<Vec<ChangeRow>> {
        let row = |change: &Change| {
            let record = &change.record;
            if let Some(undone) = change.reverts.and(self.change(record.prior_state)).map(|undone| &undone.record) {
                let (restored, _) =
                    self.state(undone.prior_state)?.restored(&self.contract, undone, self.state(undone.version)?);
                return Ok(ChangeRow::new(change.clone(), &restored, &[]));
            }
            // Cancelling took a version of its own, so a cancelled change just before this one was replaced by it.
            let replaced =
                self.change(Version(record.version.0 - 1)).filter(|before| before.status == ChangeStatus::Cancelled);
            let replaced = replaced.map(|replaced| self.priced(replaced)).transpose()?.map(|replaced| replaced.order);
            Ok(ChangeRow::new(change.clone(), self.state(record.version)?, replaced.as_slice()))
        };
        self.changes.iter().map(row).collect()
    }

    fn subscription(&self, head: &PgRow, now: Instant) -> Result<StoredSubscription> {
        let pending = head.try_get::<Option<Version>, _>("pending_version")?.map(|version| {
            self.priced(self.change(version).ok_or_else(|| StoreError::unexpected("its pending change is missing"))?)
        });
        let subscription = Subscription {
            id: head.try_get("id")?,
            contract: self.contract,
            version: head.try_get("version")?,
            updated_at: head.try_get("updated_at")?,
            next_key: head.try_get("slots_used")?,
            state: self.state(head.try_get("state_version")?)?.clone(),
            waiting: Vec::new(),
            displaced: Vec::new(),
            prices_left: Vec::new(),
            hold: None,
        };
        let (bills_from, metadata) =
            (Some(now.max(subscription.updated_at)), head.try_get::<Json<_>, _>("metadata")?.0);
        let stored = StoredSubscription::new(
            subscription.reopen(Vec::from_iter(pending.transpose()?.map(Arc::new).map(SavedChange::Inherited)))?,
            head.try_get("customer_id")?,
            metadata,
            head.try_get("created_at")?,
        );
        Ok(StoredSubscription { bills_from, ..stored })
    }
}
