//! The event log, and its webhook deliveries.

use super::{Begun, Call, Caller, Error, Result, Service, conclude};
use crate::store::{Answer, Delivery, DeliveryStatus, Event};

impl Service {
    /// The events after a place in the log.
    pub async fn events(&self, caller: &Caller, after: i64, limit: i64) -> Result<Vec<Event>> {
        caller.must_be_staff()?;
        // Without this, a caller would not see its own change until the background job had run.
        self.store.publish_events(limit).await?;
        let positions: Vec<i64> = (1..=limit).map(|step| after.saturating_add(step)).collect();
        Ok(self.store.events(&positions).await?)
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
    pub async fn retry_deliveries(
        &self,
        call: &Call,
        position: Option<i64>,
        describe: impl Fn(u64) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        let mut transaction = match self.begin(call).await? {
            Begun::Fresh(transaction) => transaction,
            Begun::Replay(answer) => return Ok(answer),
        };
        match (transaction.retry_deliveries(position).await?, position) {
            (0, Some(position)) => Err(Error::not_found("delivery of event", position)),
            (queued, _) => conclude(transaction, call, describe(queued)).await,
        }
    }
}
