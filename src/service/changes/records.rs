//! Reading the records of changes.

use uuid::Uuid;

use crate::{
    engine::{Id, Instant},
    model::{Change, ChangeStatus, Listed},
    service::{
        access::Caller,
        core::Service,
        error::{Error, Result},
    },
    store::{ChangeCursor, ChangeFilter, StoreError},
};

impl Service {
    pub(super) async fn stored_change(&self, caller: &Caller, id: Uuid) -> Result<Change> {
        let change = self.store.change(id).await?.ok_or_else(|| Error::not_found("change", id))?;
        caller.may_read(&change.subscription_id)?;
        Ok(change)
    }

    /// A hold is called expired only once that is stored, since a replica whose clock is behind could still confirm it.
    pub async fn read_change(&self, caller: &Caller, id: Uuid) -> Result<Change> {
        let change = self.stored_change(caller, id).await?;
        if change.status != ChangeStatus::Held || change.status_at(self.clock.now()) == ChangeStatus::Held {
            return Ok(change);
        }
        self.catch_up(&change.subscription_id).await?;
        self.stored_change(caller, id).await
    }

    /// Newest first.
    pub async fn history(
        &self,
        caller: &Caller,
        id: &Id,
        before_version: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Listed<i64, Change>>> {
        if self.subscription(caller, id).await?.subscription.hold.is_some() {
            self.catch_up(id).await?;
        }
        Ok(self.store.history(id, before_version, limit).await?)
    }

    /// Of all subscriptions. As for a single change, a hold is called expired only once that is stored.
    pub async fn changes(
        &self,
        caller: &Caller,
        filter: &ChangeFilter,
        after: Option<&ChangeCursor>,
        limit: i64,
        now: Instant,
    ) -> Result<Vec<Listed<ChangeCursor, Change>>> {
        caller.must_be_staff()?;
        if matches!(filter.status, None | Some(ChangeStatus::Held | ChangeStatus::Expired)) {
            for id in self.store.lapsed_holds(now).await? {
                match self.catch_up(&id).await {
                    // Its hold is left to a replica that can read it.
                    Err(Error { cause: Some(StoreError::Unreadable(_)), .. }) => {}
                    outcome => outcome?,
                }
            }
        }
        Ok(self.store.changes(filter, (after, limit), now).await?)
    }

    /// Plan changes that were accepted to take effect later. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        caller: &Caller,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        limit: i64,
        offset: i64,
    ) -> Result<Vec<Change>> {
        if subscriptions.is_empty() {
            caller.must_be_staff()?;
        }
        subscriptions.iter().try_for_each(|id| caller.may_read(id))?;
        Ok(self.store.schedules(subscriptions, statuses, self.clock.now(), (limit, offset)).await?)
    }
}
