//! Reading change records.

use uuid::Uuid;

use super::{
    database::Store,
    error::Result,
    format::{
        change::{Change, ChangeStatus, change_columns},
        document,
    },
};
use crate::engine::{Id, Instant, Intent, Past, Record, State};

impl Store {
    pub async fn change(&self, id: Uuid) -> Result<Option<Change>> {
        let find = sqlx::query(concat!("SELECT ", change_columns!(), " FROM changes c WHERE id = $1"));
        find.bind(id).fetch_optional(&self.pool).await?.as_ref().map(Change::read).transpose()
    }

    /// Newest first, from just under `before_version`.
    pub async fn history(&self, subscription: &Id, before_version: Option<i64>, limit: i64) -> Result<Vec<Change>> {
        let list = sqlx::query(concat!(
            "SELECT ",
            change_columns!(),
            " FROM changes c WHERE subscription_id = $1 AND version < $2 ORDER BY version DESC LIMIT $3"
        ));
        let list = list.bind(subscription).bind(before_version.unwrap_or(i64::MAX)).bind(limit);
        list.fetch_all(&self.pool).await?.iter().map(Change::read).collect()
    }

    /// What reverting an applied change needs. None of it changes any more, so it needs no snapshot in common with
    /// the subscription.
    pub async fn past(&self, subscription: &Id, record: Record) -> Result<Past> {
        let find = |version: i64| {
            let state = sqlx::query(
                "SELECT format, state, cancelled FROM changes WHERE subscription_id = $1 AND version = $2
                 UNION ALL SELECT format, state, NULL FROM origins WHERE subscription_id = $1 AND $2 = 1",
            );
            state.bind(subscription).bind(version).fetch_one(&self.pool)
        };
        let rows = [find(record.prior_state).await?, find(record.version).await?];
        let [before, after] = rows.each_ref().map(|row| document::read::<State>(row, "state"));
        let (mut before, mut after) = (before?, after?);
        [&mut before, &mut after].into_iter().for_each(|state| state.realign(record.calendar));
        let cancelled = document::read::<Option<Vec<Intent>>>(&rows[1], "cancelled")?.unwrap_or_default();
        Ok(Past { record, before, after, cancelled })
    }

    /// Plan changes that were accepted to take effect later, newest first. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        now: Instant,
        (limit, offset): (i64, i64),
    ) -> Result<Vec<Change>> {
        let list = sqlx::query(concat!(
            "SELECT ",
            change_columns!(),
            " FROM changes c
             WHERE kind = 'plan_change' AND created_at < effective_at
                 AND (cardinality($1) = 0 OR subscription_id = ANY ($1))
                 AND CASE WHEN status = 'scheduled' AND effective_at <= $3 THEN 'applied' ELSE status END = ANY ($2)
             ORDER BY id DESC LIMIT $4 OFFSET $5"
        ));
        let list = list.bind(subscriptions).bind(statuses).bind(now).bind(limit).bind(offset);
        list.fetch_all(&self.pool).await?.iter().map(Change::read).collect()
    }
}
