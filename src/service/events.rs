//! The event log, and its webhook deliveries.

use super::{
    access::{Call, Caller},
    commit::Staged,
    core::Service,
    error::{Error, Result},
};
use crate::model::{Delivery, DeliveryStatus, Event, EventTypes};

impl Service {
    /// The events after a place in the log.
    pub async fn events(&self, caller: &Caller, types: &EventTypes, after: i64, limit: i64) -> Result<Vec<Event>> {
        caller.must_be_staff()?;
        self.publish_for_a_reader().await?;
        Ok(self.store.events_after(after, types, limit).await?)
    }

    /// Without this, a caller would not see its own change until the background job had run.
    pub(super) async fn publish_for_a_reader(&self) -> Result<()> {
        self.store.publish_events(5000).await?;
        Ok(())
    }

    pub async fn deliveries(
        &self,
        caller: &Caller,
        status: Option<DeliveryStatus>,
        after: i64,
        limit: i64,
    ) -> Result<Vec<(Delivery, Event)>> {
        caller.must_be_staff()?;
        let deliveries = self.store.deliveries(status, after, limit).await?;
        let events =
            self.store.events(&deliveries.iter().map(|delivery| delivery.position).collect::<Vec<_>>()).await?;
        Ok(deliveries.into_iter().zip(events).collect())
    }

    /// Sends one event again, or with `None` every one that has failed.
    pub async fn retry_deliveries(&self, call: &Call, position: Option<i64>) -> Result<Staged<u64>> {
        call.caller.must_be_admin()?;
        let mut transaction = self.begin(call).await?;
        match (transaction.retry_deliveries(position).await?, position) {
            (0, Some(position)) => Err(Error::not_found("delivery of event", position)),
            (queued, _) => Ok(Staged::new(call, transaction, queued)),
        }
    }
}
