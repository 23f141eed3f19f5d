//! Whole histories from one snapshot, for `planshift verify`.

use std::{collections::HashMap, sync::Arc};

use sqlx::Executor;

use super::{
    Change, EventType, Result, Store, StoredSubscription, Transaction,
    load::Parts,
    rows::{ChangeRow, LineRow, PlanRow, RatePlanRow, StateRow},
};
use crate::engine::{Id, State};

pub(crate) struct History {
    pub stored: Arc<StoredSubscription>,
    pub states: HashMap<i64, State>,
    /// Oldest first, each with its events in order.
    pub changes: Vec<(Change, Vec<EventType>)>,
}

/// A view of the database that stands still while the service keeps writing.
pub(crate) struct Snapshot(Transaction);

impl Store {
    pub async fn snapshot(&self) -> Result<Snapshot> {
        let mut transaction =
            Transaction(self.pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?);
        transaction.allow_long_statements().await?;
        // Events have no index by subscription, which would slow every write. One sort serves the whole check.
        let cursor = "DECLARE all_events NO SCROLL CURSOR FOR
            SELECT subscription_id, version, type::text FROM (
                SELECT subscription_id, version, type, 0 AS part, position AS place FROM events
                UNION ALL SELECT subscription_id, version, type, 1, arrival FROM event_outbox
            ) e ORDER BY subscription_id, part, place";
        transaction.0.execute(cursor).await?;
        Ok(Snapshot(transaction))
    }
}

/// Reads the sorted events a page at a time.
#[derive(Default)]
pub(crate) struct Progress {
    after: String,
    events: std::collections::VecDeque<(Id, i64, String)>,
}

impl Snapshot {
    /// The next subscriptions in order of id; none at the end.
    pub async fn next(&mut self, progress: &mut Progress) -> Result<Vec<(Id, Result<History>)>> {
        let ids = sqlx::query_scalar!(
            r#"SELECT id AS "id: Id" FROM subscriptions WHERE id > $1 ORDER BY id LIMIT 500"#,
            progress.after
        );
        let ids = ids.fetch_all(&mut *self.0.0).await?;
        let Some(last) = ids.last() else { return Ok(Vec::new()) };
        progress.after = last.to_string();
        let mut events = self.events_through(last, progress).await?;
        let loaded = self.0.load(&ids, &[]).await?;

        let rows = sqlx::query!(
            r#"SELECT
                   ARRAY(SELECT s FROM states s WHERE subscription_id BETWEEN $1 AND $2) AS "states!: Vec<StateRow>",
                   ARRAY(SELECT r FROM rate_plans r WHERE subscription_id BETWEEN $1 AND $2) AS "held!: Vec<RatePlanRow>",
                   ARRAY(
                       SELECT p FROM plans p WHERE id IN (SELECT plan_id FROM rate_plans WHERE subscription_id BETWEEN $1 AND $2)
                   ) AS "plans!: Vec<PlanRow>",
                   ARRAY(SELECT c FROM changes c WHERE subscription_id BETWEEN $1 AND $2) AS "changes!: Vec<ChangeRow>",
                   ARRAY(SELECT l FROM change_lines l WHERE subscription_id BETWEEN $1 AND $2) AS "lines!: Vec<LineRow>""#,
            &*ids[0],
            &**last,
        );
        let rows = rows.fetch_one(&mut *self.0.0).await?;
        let mut versions: HashMap<Id, [Vec<i64>; 2]> = HashMap::new();
        rows.states
            .iter()
            .for_each(|row| versions.entry(row.subscription_id.clone()).or_default()[0].push(row.version));
        rows.changes
            .iter()
            .for_each(|row| versions.entry(row.subscription_id.clone()).or_default()[1].push(row.version));
        let mut parts = Parts::new(rows.states, rows.held, &rows.plans);
        parts.add_changes(rows.changes.into_iter(), rows.lines);

        let histories = loaded.subscriptions.into_iter().map(|(id, stored)| {
            let history = stored.and_then(|stored| {
                let [states, mut changes] = versions.remove(&id).unwrap_or_default();
                changes.sort_unstable();
                let currency = stored.subscription.contract.currency;
                let states = states.into_iter().map(|version| Ok((version, parts.state(&id, version, currency)?)));
                let states = states.collect::<Result<_>>()?;
                let changes = changes.into_iter().map(|version| {
                    Ok((parts.change(&id, version)?, events.remove(&(id.clone(), version)).unwrap_or_default()))
                });
                Ok(History { stored, states, changes: changes.collect::<Result<_>>()? })
            });
            (id, history)
        });
        let mut histories: Vec<_> = histories.collect();
        histories.sort_by(|one, other| one.0.cmp(&other.0));
        Ok(histories)
    }

    async fn events_through(
        &mut self,
        last: &Id,
        progress: &mut Progress,
    ) -> Result<HashMap<(Id, i64), Vec<EventType>>> {
        let mut found: HashMap<_, Vec<_>> = HashMap::new();
        loop {
            if progress.events.is_empty() {
                progress.events = sqlx::query_as("FETCH 5000 FROM all_events").fetch_all(&mut *self.0.0).await?.into();
            }
            let Some((id, version, kind)) = progress.events.pop_front_if(|(id, ..)| *id <= *last) else {
                return Ok(found);
            };
            found.entry((id, version)).or_default().push(kind.parse()?);
        }
    }
}
