//! The event log, and its webhook deliveries.

use super::{
    access::{Call, Caller},
    commit::Staged,
    core::Service,
    error::{Error, Result},
};
use crate::model::{Code, Delivery, DeliveryStatus, Event, EventId, EventTypes, Listed};

impl Service {
    /// The events after a place in the log.
    pub async fn events(
        &self,
        caller: &Caller,
        types: &EventTypes,
        after: Option<EventId>,
        limit: i64,
    ) -> Result<Vec<Listed<i64, Event>>> {
        caller.must_be_staff()?;
        self.open_log(after).await?;
        up_to_unreadable(self.store.events_after(after.map_or(0, |id| id.position), types, limit).await?)
    }

    /// Brings the log up to date, so that a caller sees its own change at once. It refuses a cursor whose event a
    /// restore has lost: the places before it will be used again, and the reader would skip them.
    pub(super) async fn open_log(&self, cursor: Option<EventId>) -> Result<()> {
        self.store.publish_events(5000).await?;
        let Some(cursor) = cursor else { return Ok(()) };
        match self.store.events(&[cursor.position]).await?.pop().map(|found| found.row) {
            Some(Ok(event)) if EventId::of(&event) == cursor => Ok(()),
            // A reader may step over an event that cannot be read.
            Some(Err(_)) => Ok(()),
            _ => Err(Error::new(
                Code::CursorLost,
                "the log has no such event, as after a restore from backup; read again from an earlier cursor, or from the start",
            )),
        }
    }

    pub async fn deliveries(
        &self,
        caller: &Caller,
        status: Option<DeliveryStatus>,
        after: i64,
        limit: i64,
    ) -> Result<Vec<Listed<i64, (Delivery, Event)>>> {
        caller.must_be_staff()?;
        let deliveries = self.store.deliveries(status, after, limit).await?;
        let events =
            self.store.events(&deliveries.iter().map(|delivery| delivery.position).collect::<Vec<_>>()).await?;
        let both = deliveries.into_iter().zip(events);
        Ok(both
            .map(|(delivery, Listed { place, row })| Listed { place, row: row.map(|event| (delivery, event)) })
            .collect())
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

/// A feed skips nothing, so it ends with the name of the first row that cannot be read, and fails if that comes first.
pub(super) fn up_to_unreadable<T>(mut rows: Vec<Listed<i64, T>>) -> Result<Vec<Listed<i64, T>>> {
    if let Some(Listed { place, row: Err(row) }) = rows.first() {
        let mut error = Error::unreadable(row.clone());
        error.detail += &format!("; to go on without it, use the cursor {}", EventId::at(*place));
        return Err(error);
    }
    rows.truncate(rows.iter().position(|it| it.row.is_err()).map_or(rows.len(), |first| first + 1));
    Ok(rows)
}
