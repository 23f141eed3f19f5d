//! Creating and reading subscriptions, and their customers' tokens.

use std::sync::Arc;

use uuid::Uuid;

use super::{Begun, Call, Caller, Code, Error, NewSubscription, Result, Service, conclude};
use crate::{
    engine::{Id, Instant},
    store::{Answer, Lookup, StoredSubscription, SubscriptionFilter},
};

impl Service {
    pub async fn create_subscription(
        &self,
        call: &Call,
        new: &NewSubscription,
        describe: impl Fn(&StoredSubscription, Instant) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        let mut transaction = match self.begin(call).await? {
            Begun::Fresh(transaction) => transaction,
            Begun::Replay(answer) => return Ok(answer),
        };
        let plans = transaction.load(&[], &new.plan_keys().collect::<Vec<_>>()).await?;
        let generated = Id::generated("sub", Uuid::now_v7().as_u128());
        let signup = new.resolve(&generated, |key| plans.plan(key).map(|stored| &stored.plan))?;
        let now = self.clock.now();
        let stored = new.start(&signup, new.digest(&signup), now)?;
        transaction.insert_subscriptions(std::slice::from_ref(&stored)).await?;
        conclude(transaction, call, describe(&stored, now)).await
    }

    pub async fn subscription(&self, caller: &Caller, id: &Id) -> Result<Arc<StoredSubscription>> {
        caller.may_read(id)?;
        let context = self.store.context(Lookup { subscription: id.clone(), plan: None, key: None }).await?;
        context.subscription.ok_or_else(|| Error::not_found("subscription", id))
    }

    /// In order of id.
    pub async fn subscriptions(
        &self,
        caller: &Caller,
        filter: &SubscriptionFilter,
        after: Option<&Id>,
        limit: i64,
    ) -> Result<Vec<Arc<StoredSubscription>>> {
        caller.must_be_staff()?;
        let ids = self.store.subscription_ids(filter, after, limit).await?;
        let loaded = self.store.load(&ids, &[]).await?;
        ids.iter().filter_map(|id| loaded.subscription(id).map_err(Error::from).transpose()).collect()
    }

    pub async fn issue_token(&self, caller: &Caller, id: &Id, seconds: i64) -> Result<(String, Instant)> {
        caller.must_be_admin()?;
        if !(1..=3600).contains(&seconds) {
            return Err(Error::invalid("/expires_in", "a token lasts from 1 to 3,600 seconds"));
        }
        self.subscription(caller, id).await?;
        let expires_at = self.clock.now().plus(seconds);
        Ok((self.signer.token(id, expires_at), expires_at))
    }

    /// `None` for text that is not one of our tokens.
    pub fn token_holder(&self, token: &str) -> Option<Result<Caller>> {
        let (subscription, expires_at) = self.signer.read_token(token)?;
        let live = self.clock.now() < expires_at;
        Some(if live {
            Ok(Caller::Customer(subscription))
        } else {
            Err(Error::new(Code::Unauthorized, "the token has expired"))
        })
    }
}
