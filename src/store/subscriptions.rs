//! Creating and finding subscriptions.

use std::collections::HashMap;

use super::{
    Change, Result, Store, Transaction, load,
    rows::{RatePlanRow, StateRow, SubscriptionRow},
};
use crate::engine::{Id, Instant, Label, Metadata, State, Subscription};

#[derive(Clone, Debug)]
pub(crate) struct StoredSubscription {
    pub subscription: Subscription,
    pub customer_id: Option<Label>,
    pub metadata: Metadata,
    pub signup_digest: [u8; 16],
    pub created_at: Instant,
    /// The record of `subscription.pending`.
    pub pending_change: Option<Box<Change>>,
}

#[derive(Default)]
pub(crate) struct SubscriptionFilter {
    pub customer_id: Option<Label>,
    /// The start of an id or of a customer's id.
    pub search: Option<Label>,
}

impl Store {
    pub async fn subscription_ids(
        &self,
        filter: &SubscriptionFilter,
        after: Option<&Id>,
        limit: i64,
    ) -> Result<Vec<Id>> {
        let ids = sqlx::query_scalar!(
            r#"SELECT id AS "id: Id" FROM subscriptions
               WHERE id > $1 AND ($2::text IS NULL OR customer_id = $2) AND ($3::text IS NULL
                   OR id BETWEEN $3 AND $3 || chr(1114111) OR customer_id BETWEEN $3 AND $3 || chr(1114111))
               ORDER BY id LIMIT $4"#,
            after.map_or("", |id| id),
            filter.customer_id.as_deref(),
            filter.search.as_deref(),
            limit,
        );
        Ok(ids.fetch_all(&self.pool).await?)
    }

    /// A past state. States never change, so it needs no snapshot in common with the subscription.
    pub async fn state(&self, of: &Subscription, version: i64) -> Result<State> {
        let mut parts = load::states(&mut *self.pool.acquire().await?, &of.id, &of.id, Some(version)).await?;
        parts.state(&of.id, version, of.contract.currency)
    }

    /// Records up to `limit` scheduled changes that have fallen due as applied, each with its one event.
    /// Readers already treat them so, version included; this only makes it known.
    pub async fn apply_due_changes(&self, now: Instant, limit: i64) -> Result<u64> {
        let apply = sqlx::query!(
            "WITH due AS (
                 SELECT ctid, id, pending_version, pending_at FROM subscriptions WHERE pending_at <= $1
                 ORDER BY pending_at LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
             ), moved AS (
                 UPDATE subscriptions s
                 SET version = s.version + 1, state_version = s.pending_version, pending_version = NULL, pending_at = NULL,
                     updated_at = greatest(s.updated_at, s.pending_at)
                 FROM due WHERE s.ctid = due.ctid
             ), applied AS (
                 UPDATE changes c SET status = 'applied' FROM due, LATERAL (
                     SELECT ctid FROM changes WHERE subscription_id = due.id AND version = due.pending_version OFFSET 0
                 ) found WHERE c.ctid = found.ctid
             )
             INSERT INTO event_outbox (subscription_id, version, type, created_at)
             SELECT id, pending_version, 'change.applied', $1 FROM due ORDER BY pending_at",
            now as _,
            limit,
        );
        Ok(apply.execute(&self.pool).await?.rows_affected())
    }

    /// When the longest-waiting of the changes that have fallen due did so.
    pub async fn oldest_due_change(&self, now: Instant) -> Result<Option<Instant>> {
        let oldest = sqlx::query_scalar!(
            r#"SELECT min(pending_at) AS "at: Instant" FROM subscriptions WHERE pending_at <= $1"#,
            now as _
        );
        Ok(oldest.fetch_one(&self.pool).await?)
    }
}

impl Transaction {
    pub async fn insert_subscriptions(&mut self, new: &[StoredSubscription]) -> Result<()> {
        let each = || new.iter().map(|stored| &stored.subscription);
        // The other rows wait on the count, so a taken id fails on the subscription's key and not on theirs.
        let insert = sqlx::query!(
            "WITH created AS (INSERT INTO subscriptions SELECT * FROM unnest($1::subscriptions[]) RETURNING 1),
                  new_states AS (INSERT INTO states SELECT * FROM unnest($2::states[]) WHERE (SELECT count(*) FROM created) > 0)
             INSERT INTO rate_plans SELECT * FROM unnest($3::rate_plans[]) WHERE (SELECT count(*) FROM created) > 0",
            new.iter().map(SubscriptionRow::new).collect::<Vec<_>>() as _,
            each().map(|it| StateRow::new(&it.id, &it.state)).collect::<Vec<_>>() as _,
            each().flat_map(|it| RatePlanRow::all(&it.id, &it.state)).collect::<Vec<_>>() as _,
        );
        insert.execute(&mut *self.0).await?;
        Ok(())
    }

    /// For those of the ids that exist, the digest of the request that created each.
    pub async fn signup_digests(&mut self, ids: &[&Id]) -> Result<HashMap<Id, [u8; 16]>> {
        let rows = sqlx::query!(
            r#"SELECT s.id AS "id!: Id", s.signup_digest AS "digest!: [u8; 16]"
               FROM unnest($1::text[]) wanted, LATERAL (SELECT * FROM subscriptions WHERE id = wanted OFFSET 0) s"#,
            ids as _,
        );
        Ok(rows.fetch_all(&mut *self.0).await?.into_iter().map(|row| (row.id, row.digest)).collect())
    }

    /// Makes imports take turns, so that the same file sent twice at once is created once.
    pub async fn lock_imports(&mut self) -> Result<()> {
        self.allow_long_statements().await?;
        sqlx::query!("SELECT FROM pg_advisory_xact_lock(hashtext('planshift import'))").execute(&mut *self.0).await?;
        Ok(())
    }
}
