//! Whole histories from one snapshot, for `planshift verify`.

use std::{collections::HashMap, sync::Arc};

use futures_util::TryStreamExt;
use sqlx::Executor;

use super::{Change, EventType, Result, Store, StoreError, StoredSubscription, Transaction, load, rows::ChangeRow};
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

        let mut parts = load::states(&mut self.0.0, &ids[0], last, None).await?;
        let mut versions: HashMap<Id, Vec<i64>> = HashMap::new();
        parts.state_keys().for_each(|(id, version)| versions.entry(id.clone()).or_default().push(*version));
        let mut changes = self.changes(&ids[0], last).await?;

        let mut history = |id: &Id| {
            let stored =
                loaded.subscription(id)?.ok_or_else(|| StoreError::unexpected("its state has no base plan"))?;
            let currency = stored.subscription.contract.currency;
            let states = versions
                .remove(id)
                .unwrap_or_default()
                .into_iter()
                .map(|version| Ok((version, parts.state(id, version, currency)?)));
            let changes = changes.remove(id).unwrap_or_default().into_iter().map(|change| {
                let change = change?;
                let events = events.remove(&(id.clone(), change.record.version)).unwrap_or_default();
                Ok((change, events))
            });
            Ok(History { stored, states: states.collect::<Result<_>>()?, changes: changes.collect::<Result<_>>()? })
        };
        Ok(ids.iter().map(|id| (id.clone(), history(id))).collect())
    }

    async fn changes(&mut self, first: &Id, last: &Id) -> Result<HashMap<Id, Vec<Result<Change>>>> {
        let query = sqlx::query!(
            r#"SELECT c AS "change!: ChangeRow"
               FROM changes c WHERE subscription_id BETWEEN $1 AND $2 ORDER BY subscription_id, version"#,
            &**first,
            &**last,
        );
        let (mut rows, mut changes) = (query.fetch(&mut *self.0.0), HashMap::<_, Vec<_>>::new());
        while let Some(row) = rows.try_next().await? {
            changes.entry(row.change.subscription_id.clone()).or_default().push(row.change.into_change());
        }
        Ok(changes)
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
