//! Creating and reading subscriptions, and their customers' tokens.

use std::sync::Arc;

use uuid::Uuid;

use super::{
    access::{Call, Caller},
    commit::{Staged, catching_up},
    core::Service,
    error::{Error, Result},
};
use crate::{
    engine::{Id, Instant},
    model::{Listed, StoredSubscription, SubscriptionFilter},
    store::Lookup,
    wire::subscriptions::{NewSubscription, SubscriptionPatch},
};

impl Service {
    pub async fn create_subscription(&self, call: &Call, new: &NewSubscription) -> Result<Staged<StoredSubscription>> {
        call.caller.must_be_admin()?;
        let (generated, now) = (Id::generated("sub", Uuid::now_v7().as_u128()), self.clock.now());
        let mut transaction = self.begin(call).await?;
        let plans = transaction.load(&[], &new.plan_keys().collect::<Vec<_>>()).await?.catalog;
        let signup = new.resolve(&generated, |key| plans.plan(key).map(|stored| &stored.plan))?;
        let created = [(new.start(&signup, now)?, new.digest(&signup))];
        transaction.insert_subscriptions(&created).await?;
        let [(stored, _)] = created;
        // The bill of a subscription that starts now is written with it.
        transaction.write_locked(catching_up(&stored, now).as_slice()).await?;
        Ok(Staged::new(call, transaction, stored))
    }

    pub async fn subscription(&self, caller: &Caller, id: &Id) -> Result<Arc<StoredSubscription>> {
        caller.may_read(id)?;
        Ok(self.read(Lookup::of(id)).await?.stored)
    }

    /// In order of id.
    pub async fn subscriptions(
        &self,
        caller: &Caller,
        filter: &SubscriptionFilter,
        after: Option<Id>,
        limit: i64,
        now: Instant,
    ) -> Result<Vec<Listed<Id, Arc<StoredSubscription>>>> {
        caller.must_be_staff()?;
        Ok(self.store.find_subscriptions(filter, (after, limit), now).await?)
    }

    /// Neither field bears on a price, so the version stays and quotes still hold.
    pub async fn edit_subscription(
        &self,
        call: &Call,
        id: &Id,
        patch: SubscriptionPatch,
    ) -> Result<Staged<StoredSubscription>> {
        call.caller.must_be_admin()?;
        if patch.customer_id.is_some() {
            // Bills that are already due name the earlier customer, whether or not the job has got to them.
            self.catch_up(id).await?;
        }
        let mut transaction = self.begin(call).await?;
        let ids = std::slice::from_ref(id);
        transaction.lock_subscriptions(ids, self.clock.now()).await?;
        let found = transaction.load(ids, &[]).await?.subscription(id)?;
        let mut stored = Arc::unwrap_or_clone(found.ok_or_else(|| Error::not_found("subscription", id))?);
        call.check_version(stored.subscription.settled(self.clock.now()).version.0)?;
        stored.customer_id = patch.customer_id.unwrap_or(stored.customer_id);
        stored.metadata = patch.metadata.unwrap_or(stored.metadata);
        transaction.relabel(&stored).await?;
        Ok(Staged::new(call, transaction, stored))
    }
}
