//! Creating and reading subscriptions, and their customers' tokens.

use std::sync::Arc;

use uuid::Uuid;

use super::{
    access::{Call, Caller, Grant},
    commit::catching_up,
    core::Service,
    error::{Error, Result},
};
use crate::{
    engine::{Id, Instant},
    model::{Answer, Code, StoredSubscription},
    store::{Lookup, SubscriptionFilter},
    wire::{
        access::{NewToken, Token, TokenAccess},
        subscriptions::{NewSubscription, SubscriptionPatch},
    },
};

impl Service {
    pub async fn create_subscription(
        &self,
        call: &Call,
        new: &NewSubscription,
        describe: impl Fn(&StoredSubscription, Instant) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        let (generated, now) = (Id::generated("sub", Uuid::now_v7().as_u128()), self.clock.now());
        self.idempotently(call, |mut transaction| async move {
            let plans = transaction.load(&[], &new.plan_keys().collect::<Vec<_>>()).await?.catalog;
            let signup = new.resolve(&generated, |key| plans.plan(key).map(|stored| &stored.plan))?;
            let created = [(new.start(&signup, now)?, new.digest(&signup))];
            transaction.insert_subscriptions(&created).await?;
            // The bill of a subscription that starts now is written with it.
            transaction.write_locked(catching_up(&created[0].0, now).as_slice()).await?;
            Ok((transaction, describe(&created[0].0, now)))
        })
        .await
    }

    pub async fn subscription(&self, caller: &Caller, id: &Id) -> Result<Arc<StoredSubscription>> {
        caller.may_read(id)?;
        let context = self.store.context(Lookup::of(id)).await?;
        context.subscription.ok_or_else(|| Error::not_found("subscription", id))
    }

    /// In order of id.
    pub async fn subscriptions(
        &self,
        caller: &Caller,
        filter: &SubscriptionFilter,
        page: (Option<Id>, i64),
        now: Instant,
    ) -> Result<Vec<Arc<StoredSubscription>>> {
        caller.must_be_staff()?;
        Ok(self.store.find_subscriptions(filter, page, now).await?)
    }

    /// Neither field bears on a price, so the version stays and quotes still hold.
    pub async fn edit_subscription(
        &self,
        call: &Call,
        id: &Id,
        patch: SubscriptionPatch,
        describe: impl Fn(&StoredSubscription, Instant) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        if patch.customer_id.is_some() {
            // Bills that are already due name the earlier customer, whether or not the job has got to them.
            self.catch_up(id).await?;
        }
        self.idempotently(call, |mut transaction| async move {
            let ids = std::slice::from_ref(id);
            transaction.lock_subscriptions(ids, self.clock.now()).await?;
            let found = transaction.load(ids, &[]).await?.subscription(id)?;
            let mut stored = Arc::unwrap_or_clone(found.ok_or_else(|| Error::not_found("subscription", id))?);
            let now = self.clock.now();
            call.check_version(stored.subscription.settled(now).version)?;
            stored.customer_id = patch.customer_id.unwrap_or(stored.customer_id);
            stored.metadata = patch.metadata.unwrap_or(stored.metadata);
            transaction.relabel(&stored).await?;
            Ok((transaction, describe(&stored, now)))
        })
        .await
    }

    pub async fn issue_token(&self, caller: &Caller, id: &Id, new: &NewToken) -> Result<Token> {
        caller.must_be_admin()?;
        let seconds = new.expires_in.unwrap_or(3600);
        if !(1..=3600).contains(&seconds) {
            return Err(Error::invalid("/expires_in", "a token lasts from 1 to 3,600 seconds"));
        }
        self.subscription(caller, id).await?;
        let expires_at = self.clock.now().plus(seconds);
        let (access, may_end) = (new.access.unwrap_or(TokenAccess::Commit), new.may_end.unwrap_or_default());
        let token = self.signer.token(&Grant { subscription: id.clone(), access, may_end }, expires_at);
        Ok(Token { token, expires_at, access, may_end })
    }

    /// `None` for text that is not one of our tokens.
    pub fn token_holder(&self, token: &str) -> Option<Result<Caller>> {
        let (grant, expires_at) = self.signer.read_token(token)?;
        let live = self.clock.now() < expires_at;
        Some(if live {
            Ok(Caller::Customer(grant))
        } else {
            Err(Error::new(Code::Unauthorized, "the token has expired"))
        })
    }
}
