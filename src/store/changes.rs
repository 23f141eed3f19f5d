//! Reading change records.

use std::{fmt, str::FromStr};

use uuid::Uuid;

use super::{
    database::Store,
    error::Result,
    format::change::{change_columns, status_at},
    table::Bindings,
};
use crate::{
    engine::{Id, Instant},
    model::{Change, ChangeStatus},
};

pub(crate) struct ChangeFilter {
    /// As of now.
    pub status: Option<ChangeStatus>,
    pub batch_id: Option<Uuid>,
    pub effective_from: Option<Instant>,
    pub effective_before: Option<Instant>,
}

/// A change's place in a list, in either order.
pub(crate) struct ChangeCursor {
    effective_at: Instant,
    id: Uuid,
}

impl ChangeCursor {
    pub fn of(change: &Change) -> Self {
        Self { effective_at: change.record.effective_at, id: change.record.id }
    }
}

impl fmt::Display for ChangeCursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}~{}", self.effective_at.seconds(), self.id)
    }
}

impl FromStr for ChangeCursor {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        let (seconds, id) = text.split_once('~').ok_or(())?;
        // Wider than any date of ours, and within the database's.
        let seconds = seconds.parse().ok().filter(|seconds| (-(1 << 36)..1 << 36).contains(seconds)).ok_or(())?;
        Ok(Self { effective_at: Instant::from_seconds(seconds), id: id.parse().map_err(drop)? })
    }
}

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

    /// Scheduled changes come soonest first, and any other list newest first. A hold counts as it is stored.
    pub async fn changes(
        &self,
        filter: &ChangeFilter,
        (after, limit): (Option<&ChangeCursor>, i64),
        now: Instant,
    ) -> Result<Vec<Change>> {
        let mut bindings = Bindings::default();
        let mut conditions = vec![match filter.status {
            None => "true".into(),
            Some(ChangeStatus::Scheduled) => format!("status = 'scheduled' AND effective_at > {}", bindings.value(now)),
            Some(ChangeStatus::Applied) => {
                format!("(status = 'applied' OR (status = 'scheduled' AND effective_at <= {}))", bindings.value(now))
            }
            Some(status) => format!("status = {}", bindings.value(status)),
        }];
        conditions.extend(filter.batch_id.map(|batch| format!("batch_id = {}", bindings.value(batch))));
        conditions.extend(filter.effective_from.map(|from| format!("effective_at >= {}", bindings.value(from))));
        conditions.extend(filter.effective_before.map(|end| format!("effective_at < {}", bindings.value(end))));
        let soonest_first = filter.status == Some(ChangeStatus::Scheduled);
        conditions.extend(after.map(|after| match soonest_first {
            true => {
                format!("(effective_at, id) > ({}, {})", bindings.value(after.effective_at), bindings.value(after.id))
            }
            false => format!("id < {}", bindings.value(after.id)),
        }));
        let sql = format!(
            "SELECT {} FROM changes c WHERE {} ORDER BY {} LIMIT {}",
            change_columns!(),
            conditions.join(" AND "),
            if soonest_first { "effective_at, id" } else { "id DESC" },
            bindings.value(limit),
        );
        // The values decide which index serves, so the plan is made afresh each time.
        bindings.query(sql)?.persistent(false).fetch_all(&self.pool).await?.iter().map(Change::read).collect()
    }

    /// The subscriptions whose hold may have run out since they were last written.
    pub async fn lapsed_holds(&self, now: Instant) -> Result<Vec<Id>> {
        let find = sqlx::query_scalar(
            "SELECT subscription_id FROM changes c
             WHERE status = 'held' AND (SELECT next_due_at FROM subscriptions WHERE id = c.subscription_id) <= $1",
        );
        Ok(find.bind(now).fetch_all(&self.pool).await?)
    }

    /// Plan changes that were accepted to take effect later, newest first. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        now: Instant,
        (limit, offset): (i64, i64),
    ) -> Result<Vec<Change>> {
        let list = sqlx::query(sqlx::AssertSqlSafe(format!(
            "SELECT {} FROM changes c
             WHERE kind = 'plan_change' AND created_at < effective_at
                 AND (cardinality($1) = 0 OR subscription_id = ANY ($1)) AND {} = ANY ($2)
             ORDER BY id DESC LIMIT $4 OFFSET $5",
            change_columns!(),
            status_at("$3"),
        )));
        let list = list.bind(subscriptions).bind(statuses).bind(now).bind(limit).bind(offset);
        list.fetch_all(&self.pool).await?.iter().map(Change::read).collect()
    }
}
