//! Creating, editing and locking subscriptions.

use std::collections::HashMap;

use sqlx::types::Json;

use super::{
    database::{Store, Transaction},
    distribution::{Layout, by_shard},
    error::Result,
    format::subscription::{self, Arrival},
    sql::{columns, statement},
};
use crate::{
    engine::{Id, Instant, Label, Metadata},
    model::StoredSubscription,
};

struct Signup {
    signup_digest: [u8; 16],
}

columns!(Signup { signup_digest });

statement! {
    fn date_upgrade_back(now: Instant) -> () =
        "UPDATE subscriptions SET bills_from = {now}, next_due_at = {now}, stamp = stamp + 1 WHERE bills_from > {now}";

    fn relabel(id: &Id, customer: Option<&Label>, metadata: Json<&Metadata>, folded: &str) -> () =
        "WITH named AS (UPDATE subscription_names SET folded = {folded} WHERE id = {id} AND folded <> {folded})
         UPDATE subscriptions SET customer_id = {customer}, metadata = {metadata}, stamp = stamp + 1 WHERE id = {id}";

    fn signups(ids: &[&Id]) -> (Id, Signup) = "SELECT id, signup_digest FROM subscriptions WHERE id = ANY ({ids})";

    fn lock_imports() -> () = "SELECT FROM pg_advisory_xact_lock(hashtext('planshift import'))";

    fn lock(ids: &[Id], now: Instant) -> Id =
        "WITH locked AS MATERIALIZED (
             SELECT id, next_due_at, bills_from FROM subscriptions WHERE id = ANY ({ids}) ORDER BY id FOR NO KEY UPDATE
         )
         SELECT id FROM locked WHERE next_due_at <= {now} OR bills_from IS NOT NULL";
}

impl Store {
    /// For a test clock that is set to before the upgrade from format 1: the upgrade then counts as made now.
    pub async fn date_upgrade_back(&self, now: Instant) -> Result<()> {
        date_upgrade_back(now).run(&self.pool).await.map(drop)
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
        subscription::insert(self.connection(), &arrivals.collect::<Vec<_>>()).await
    }

    /// Stores the customer and the metadata of a subscription that this transaction has locked. The new stamp makes any
    /// write that read the old ones start again.
    pub async fn relabel(&mut self, stored: &StoredSubscription) -> Result<()> {
        let (id, customer) = (&stored.subscription.id, stored.customer_id.as_ref());
        relabel(id, customer, Json(&stored.metadata), &stored.folded_names()).run(self).await.map(drop)
    }

    /// For those of the ids that exist, the digest of the request that created each.
    pub async fn signup_digests(&mut self, ids: &[&Id]) -> Result<HashMap<Id, [u8; 16]>> {
        // An import makes the table grow, so a plan made at its start would not do at its end.
        let found = signups(ids).planned_afresh().all(self).await?;
        Ok(found.into_iter().map(|(id, signup)| (id, signup.signup_digest)).collect())
    }

    /// Makes imports take turns, so that the same file sent twice at once is created once.
    pub async fn lock_imports(&mut self) -> Result<()> {
        self.allow_long_statements().await?;
        lock_imports().run(self).await.map(drop)
    }

    /// Waits for each in one order, so that two transactions never wait for each other. Returns those that time may
    /// have work for.
    pub async fn lock_subscriptions(&mut self, ids: &[Id], now: Instant) -> Result<Vec<Id>> {
        if self.store.layout == Layout::Single {
            return lock(ids, now).all(self).await;
        }
        let mut due = Vec::new();
        for shard in by_shard(self.connection(), ids.to_vec(), |id| id).await? {
            due.extend(lock(&shard, now).all(&mut *self).await?);
        }
        Ok(due)
    }
}
