//! Reading change records.

use std::{fmt, str::FromStr};

use uuid::Uuid;

use super::{
    database::Store,
    error::{Result, listed},
    format::change::CHANGE_COLUMNS,
    sql::{Bindings, Flat, Statement, columns, statement},
};
use crate::{
    engine::{Id, Instant},
    model::{Change, ChangeStatus, Listed, UnreadableRow},
};

pub(crate) struct ChangeFilter {
    /// As of now.
    pub status: Option<ChangeStatus>,
    pub batch_id: Option<Uuid>,
    pub effective_from: Option<Instant>,
    pub effective_before: Option<Instant>,
}

/// A change's place in a list, in either order.
#[derive(Clone, Copy)]
pub(crate) struct ChangeCursor {
    effective_at: Instant,
    id: Uuid,
}

/// A change, with what a list needs of one that cannot be read.
struct Found {
    cursor: ChangeCursor,
    subscription_id: Id,
    version: i64,
    change: Result<Change>,
}

columns!(ChangeCursor { effective_at, id });
columns!(Found { cursor as Flat, subscription_id, version, change as Flat });

impl Found {
    fn listed<P>(self, place: fn(&Self) -> P) -> Listed<P, Change> {
        let (place, Self { subscription_id, version, change, .. }) = (place(&self), self);
        listed(place, change, |_| UnreadableRow::Change { subscription_id, version })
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

statement! {
    fn find(id: Uuid) -> Change = "SELECT {CHANGE_COLUMNS} FROM changes c WHERE id = {id}";

    fn history(subscription: &Id, before: i64, limit: i64) -> Found =
        "SELECT {CHANGE_COLUMNS}, id, version, effective_at FROM changes c WHERE subscription_id = {subscription} AND version < {before}
         ORDER BY version DESC LIMIT {limit}";

    fn lapsed_holds(now: Instant) -> Id =
        "SELECT subscription_id FROM changes c
         WHERE status = 'held' AND (SELECT next_due_at FROM subscriptions WHERE id = c.subscription_id) <= {now}";

    fn schedules(ids: &[Id], statuses: &[ChangeStatus], now: Instant, limit: i64, offset: i64) -> Change =
        "SELECT {CHANGE_COLUMNS} FROM changes c
         WHERE kind = 'plan_change' AND created_at < effective_at
             AND (cardinality({ids}) = 0 OR subscription_id = ANY ({ids}))
             AND CASE WHEN status = 'scheduled' AND effective_at <= {now} THEN 'applied' ELSE status END = ANY ({statuses})
         ORDER BY id DESC LIMIT {limit} OFFSET {offset}";
}

impl Store {
    pub async fn change(&self, id: Uuid) -> Result<Option<Change>> {
        find(id).optional(&self.pool).await
    }

    /// Newest first, from just under `before_version`.
    pub async fn history(
        &self,
        subscription: &Id,
        before_version: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Listed<i64, Change>>> {
        let found = history(subscription, before_version.unwrap_or(i64::MAX), limit).all(&self.pool).await?;
        Ok(found.into_iter().map(|found| found.listed(|it| it.version)).collect())
    }

    /// Scheduled changes come soonest first, and any other list newest first. A hold counts as it is stored.
    pub async fn changes(
        &self,
        filter: &ChangeFilter,
        (after, limit): (Option<&ChangeCursor>, i64),
        now: Instant,
    ) -> Result<Vec<Listed<ChangeCursor, Change>>> {
        let found = list(filter, after, limit, now).all(&self.pool).await?;
        Ok(found.into_iter().map(|found| found.listed(|it| it.cursor)).collect())
    }

    /// The subscriptions whose hold may have run out since they were last written.
    pub async fn lapsed_holds(&self, now: Instant) -> Result<Vec<Id>> {
        lapsed_holds(now).all(&self.pool).await
    }

    /// Plan changes that were accepted to take effect later, newest first. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        now: Instant,
        (limit, offset): (i64, i64),
    ) -> Result<Vec<Change>> {
        schedules(subscriptions, statuses, now, limit, offset).all(&self.pool).await
    }
}

fn list(filter: &ChangeFilter, after: Option<&ChangeCursor>, limit: i64, now: Instant) -> Statement<Found> {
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
        "SELECT {CHANGE_COLUMNS}, id, version, effective_at FROM changes c WHERE {} ORDER BY {} LIMIT {}",
        conditions.join(" AND "),
        if soonest_first { "effective_at, id" } else { "id DESC" },
        bindings.value(limit),
    );
    // The values decide which index serves.
    bindings.generated(sql).planned_afresh()
}

#[cfg(test)]
pub(super) fn shapes() -> Vec<super::sql::check::Shape> {
    let (now, mut shapes) = (Instant::from_seconds(0), Vec::new());
    for status in ChangeStatus::ALL.iter().copied().map(Some).chain([None]) {
        for [batch, from, before, after] in super::sql::check::choices() {
            let (effective_from, effective_before) = (from.then_some(now), before.then_some(now));
            let filter = ChangeFilter { status, batch_id: batch.then(Uuid::nil), effective_from, effective_before };
            let after = after.then(|| ChangeCursor { effective_at: now, id: Uuid::nil() });
            shapes.push(list(&filter, after.as_ref(), 1, now).shape());
        }
    }
    shapes
}
