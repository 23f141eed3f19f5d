//! Finding subscriptions.
//!
//! A row's columns say how it stood when it was last written, and time may have moved it since. So the database picks
//! every subscription that could match, and each is then judged as of now.

use std::sync::Arc;

use super::{
    database::Store,
    error::{Result, listed},
    format::subscription::folded,
    sql::{Bindings, Statement},
};
use crate::{
    engine::{Id, Instant, Status},
    model::{Listed, StoredSubscription, SubscriptionFilter, UnreadableRow},
};

const MOST_CANDIDATES: i64 = 2000;
/// How far a search walks in order of id before it reads the table as it lies on disk.
const LONGEST_WALK: i64 = 5000;

/// How a statement goes about it. Left to itself, the planner walks the ids whenever it expects many matches, and where
/// it is wrong, fetching a million rows one by one takes many times as long as a scan.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// For filters that have an index.
    Any,
    Walk,
    Scan,
}

impl SubscriptionFilter {
    fn admits(&self, stored: &StoredSubscription, now: Instant) -> bool {
        let subscription = &stored.subscription;
        let names = || [&*subscription.id, stored.customer_id.as_deref().unwrap_or_default()].map(folded);
        self.contains.as_ref().is_none_or(|part| names().iter().any(|name| name.contains(&folded(part))))
            && self.plan_id.as_ref().is_none_or(|id| *id == subscription.settled(now).state.base().plan.id)
            && self.status.is_none_or(|status| status == subscription.standing(now).status)
    }

    /// On the table `subscriptions`.
    fn conditions(&self, bindings: &mut Bindings, now: Instant) -> Vec<String> {
        let mut conditions = Vec::new();
        conditions.extend(self.customer_id.as_ref().map(|id| format!("customer_id = {}", bindings.value(id))));
        conditions.extend(self.search.as_ref().map(|start| {
            let range = format!("BETWEEN {0} AND {0} || chr(1114111)", bindings.value(start));
            format!("(id {range} OR customer_id {range})")
        }));
        conditions.extend(self.plan_id.as_ref().map(|plan| {
            let (plan, now) = (bindings.value(plan), bindings.value(now));
            format!("(plan_id = {plan} OR (waiting_at <= {now} AND {plan} = ANY (string_to_array(plan_ids, ','))))")
        }));
        conditions.extend(self.status.map(|status| could_be(status, &bindings.value(now))));
        conditions
    }
}

fn could_be(status: Status, now: &str) -> String {
    // The first half follows from the second, but has an index.
    let has_changed = format!("(next_due_at <= {now} AND waiting_at <= {now})");
    let goes_on = format!("(ends_at IS NULL OR ends_at > {now})");
    match status {
        Status::Future => format!("idle_as = 'trialing' AND starts_at > {now}"),
        Status::Trialing => format!("idle_as = 'trialing' AND starts_at <= {now}"),
        Status::Paused => format!("(idle_as = 'paused' OR {has_changed}) AND {goes_on}"),
        Status::Active => format!("(idle_as IS NULL OR next_due_at <= {now}) AND {goes_on}"),
        Status::Ended => format!("ends_at <= {now}"),
    }
}

impl Store {
    /// In order of id.
    pub async fn find_subscriptions(
        &self,
        filter: &SubscriptionFilter,
        (mut after, limit): (Option<Id>, i64),
        now: Instant,
    ) -> Result<Vec<Listed<Id, Arc<StoredSubscription>>>> {
        let (mut found, mut wanted) = (Vec::new(), limit);
        loop {
            let mut ids = self.candidates(filter, (after.as_ref(), wanted), now).await?;
            let loaded = self.load(&ids, &[]).await?;
            for id in &ids {
                let row = loaded.subscription(id).transpose();
                // One that cannot be read may match.
                let row = row.filter(|row| row.as_ref().map_or(true, |stored| filter.admits(stored, now)));
                found.extend(
                    row.map(|row| listed(id.clone(), row, |id| UnreadableRow::Subscription { id: id.clone() })),
                );
                if found.len() as i64 == limit {
                    return Ok(found);
                }
            }
            if (ids.len() as i64) < wanted {
                return Ok(found);
            }
            (after, wanted) = (ids.pop(), MOST_CANDIDATES.min(wanted * 4));
        }
    }

    async fn candidates(&self, filter: &SubscriptionFilter, page: (Option<&Id>, i64), now: Instant) -> Result<Vec<Id>> {
        if filter.contains.is_none() && filter.plan_id.is_none() && filter.status.is_none() {
            return pick(Reach::Any, filter, page, now).all(&self.pool).await;
        }
        let near = pick(Reach::Walk, filter, page, now).all(&self.pool).await?;
        if near.len() as i64 == page.1 { Ok(near) } else { pick(Reach::Scan, filter, page, now).all(&self.pool).await }
    }
}

fn pick(reach: Reach, filter: &SubscriptionFilter, (after, limit): (Option<&Id>, i64), now: Instant) -> Statement<Id> {
    let mut bindings = Bindings::default();
    let mut conditions = filter.conditions(&mut bindings, now);
    let source = match (&filter.contains, conditions.is_empty()) {
        (None, _) => "subscriptions",
        (Some(_), true) => "subscription_names",
        (Some(_), false) => "subscriptions JOIN subscription_names USING (id)",
    };
    conditions.extend(filter.contains.as_ref().map(|part| {
        let plain = folded(part).replace('\\', r"\\").replace('%', r"\%").replace('_', r"\_");
        format!("folded LIKE {}", bindings.value(format!("%{plain}%")))
    }));
    let after = bindings.value(after.map_or("", |id| id));
    conditions.push(format!("id > {after}"));
    if reach == Reach::Walk {
        let walked = format!("SELECT id FROM subscription_names WHERE id > {after} ORDER BY id LIMIT {LONGEST_WALK}");
        conditions.push(format!("id <= (SELECT max(id) FROM ({walked}) walked)"));
    }
    // No index gives the order of an expression.
    let order = if reach == Reach::Scan { "id || ''" } else { "id" };
    let (conditions, limit) = (conditions.join(" AND "), bindings.value(limit));
    // How rare the values are decides the plan.
    bindings
        .generated(format!("SELECT id FROM {source} WHERE {conditions} ORDER BY {order} LIMIT {limit}"))
        .planned_afresh()
}

#[cfg(test)]
pub(super) fn shapes() -> Vec<super::sql::check::Shape> {
    let (name, mut shapes) = (|is_given: bool| is_given.then(|| "a".parse().unwrap()), Vec::new());
    for status in Status::ALL.iter().copied().map(Some).chain([None]) {
        for [customer, search, contains, plan] in super::sql::check::choices() {
            let (customer_id, plan_id) = (name(customer), plan.then(|| "a".parse().unwrap()));
            let filter =
                SubscriptionFilter { customer_id, search: name(search), contains: name(contains), plan_id, status };
            let picks = [Reach::Any, Reach::Walk, Reach::Scan]
                .map(|reach| pick(reach, &filter, (None, 1), Instant::from_seconds(0)));
            shapes.extend(picks.map(Statement::shape));
        }
    }
    shapes
}
