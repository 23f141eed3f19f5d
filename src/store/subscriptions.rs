//! Creating, editing and locking subscriptions.

use std::collections::HashMap;

use sqlx::{Row, types::Json};

use super::{
    database::{Store, Transaction},
    error::Result,
    format::subscription::{self, Arrival},
};
use crate::{
    engine::{Id, Instant},
    model::StoredSubscription,
};

/// A place in the queue of subscriptions that time has work for.
pub(crate) type DueCursor = (Instant, Id);

impl Store {
    /// When the longest-waiting of the subscriptions that time has work for fell due.
    pub async fn oldest_due(&self, now: Instant) -> Result<Option<Instant>> {
        let oldest = sqlx::query_scalar("SELECT min(next_due_at) FROM subscriptions WHERE next_due_at <= $1");
        Ok(oldest.bind(now).fetch_one(&self.pool).await?)
    }

    /// For a test clock that is set to before the upgrade from format 1: the upgrade then counts as made now.
    pub async fn date_upgrade_back(&self, now: Instant) -> Result<()> {
        let update = sqlx::query(
            "UPDATE subscriptions SET bills_from = $1, next_due_at = $1, stamp = stamp + 1 WHERE bills_from > $1",
        );
        update.bind(now).execute(&self.pool).await?;
        Ok(())
    }

    /// Locks up to `limit` subscriptions that time has work for, and that no other worker holds.
    pub async fn claim_due(
        &self,
        now: Instant,
        after: Option<&DueCursor>,
        limit: i64,
    ) -> Result<Option<(Transaction, Vec<DueCursor>)>> {
        // Not in the middle of a run, when it would walk the index entries of every row done so far.
        if after.is_none() && self.oldest_due(now).await?.is_none() {
            return Ok(None);
        }
        let mut transaction = self.begin().await?;
        transaction.plan_for_chunks().await?;
        let claim = sqlx::query(
            r#"SELECT next_due_at, id FROM subscriptions
               WHERE next_due_at <= $1 AND (next_due_at, id) > (coalesce($2, '-infinity'), $3 COLLATE "C")
               ORDER BY next_due_at, id LIMIT $4 FOR NO KEY UPDATE SKIP LOCKED"#,
        );
        let claim =
            claim.bind(now).bind(after.map(|after| after.0)).bind(after.map_or("", |after| &after.1)).bind(limit);
        let rows = claim.fetch_all(&mut *transaction.0).await?;
        let claimed = rows.iter().map(|row| Ok((row.try_get("next_due_at")?, row.try_get("id")?)));
        Ok(Some((transaction, claimed.collect::<Result<_>>()?)))
    }
}

impl Transaction {
    /// Each comes with the digest of the request that created it.
    pub async fn insert_subscriptions(&mut self, new: &[(StoredSubscription, [u8; 16])]) -> Result<()> {
        let arrivals = new.iter().map(|(stored, digest)| {
            let subscription = &stored.subscription;
            Arrival {
                stored,
                signup_digest: *digest,
                origin: &subscription.state,
                next_due_at: subscription.next_due(),
            }
        });
        subscription::insert(&mut self.0, &arrivals.collect::<Vec<_>>()).await
    }

    /// Stores the customer and the metadata of a subscription that this transaction has locked. The new stamp makes any
    /// write that read the old ones start again.
    pub async fn relabel(&mut self, stored: &StoredSubscription) -> Result<()> {
        let update = sqlx::query(
            "WITH named AS (UPDATE subscription_names SET folded = $4 WHERE id = $1 AND folded <> $4)
             UPDATE subscriptions SET customer_id = $2, metadata = $3, stamp = stamp + 1 WHERE id = $1",
        );
        let update = update.bind(&stored.subscription.id).bind(&stored.customer_id).bind(Json(&stored.metadata));
        update.bind(stored.folded_names()).execute(&mut *self.0).await?;
        Ok(())
    }

    /// For those of the ids that exist, the digest of the request that created each.
    pub async fn signup_digests(&mut self, ids: &[&Id]) -> Result<HashMap<Id, [u8; 16]>> {
        let find = sqlx::query("SELECT id, signup_digest FROM subscriptions WHERE id = ANY ($1)").bind(ids);
        // An import makes the table grow, so a plan made at its start would not do at its end.
        let rows = find.persistent(false).fetch_all(&mut *self.0).await?;
        rows.iter().map(|row| Ok((row.try_get("id")?, row.try_get("signup_digest")?))).collect()
    }

    /// Makes imports take turns, so that the same file sent twice at once is created once.
    pub async fn lock_imports(&mut self) -> Result<()> {
        self.allow_long_statements().await?;
        sqlx::query("SELECT FROM pg_advisory_xact_lock(hashtext('planshift import'))").execute(&mut *self.0).await?;
        Ok(())
    }

    /// Waits for each in order of id, so that two transactions never wait for each other. Returns those that time may
    /// have work for.
    pub async fn lock_subscriptions(&mut self, ids: &[Id], now: Instant) -> Result<Vec<Id>> {
        let lock = sqlx::query_scalar(
            "WITH locked AS MATERIALIZED (
                 SELECT id, next_due_at, bills_from FROM subscriptions WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE
             )
             SELECT id FROM locked WHERE next_due_at <= $2 OR bills_from IS NOT NULL",
        );
        Ok(lock.bind(ids).bind(now).fetch_all(&mut *self.0).await?)
    }
}
