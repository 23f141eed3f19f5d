//! Issuing the bills that time brings, and reading bills.

use futures_util::{StreamExt, stream};

use super::{
    access::Caller,
    commit::passing_time,
    core::Service,
    error::{Error, Result},
    events::up_to_unreadable,
};
use crate::{
    engine::{Id, Instant},
    model::{BillId, EventId, Listed, StoredBill},
    store::{Due, DueChunk},
};

/// A chunk ends early once it has this many bills, so that long downtime costs no more memory than a short one.
const CHUNK_BILLS: usize = 4000;

impl Service {
    /// Stores what time has brought to the next subscriptions: bills, changes that fell due, and holds that expired.
    /// True when there may be more. `cursor` lets a worker pass rows that it cannot read.
    pub async fn issue_due_bills(&self, cursor: &mut Option<Due>) -> Result<bool> {
        let _steady = self.clock.steady().await;
        let (Some(now), after) = (self.clock.now_if_set(), cursor.take()) else { return Ok(false) };
        let round = self.store.due_round(now, after.as_ref()).await?;
        // Two of these jobs run, and together they leave half of the pool to the others.
        let at_once = (self.store.pool_use().2 as usize / 4).max(1);
        let chunks: Vec<_> = round.chunks.into_iter().map(|chunk| self.renew(chunk, now)).collect();
        let mut has_written = false;
        for outcome in stream::iter(chunks).buffer_unordered(at_once).collect::<Vec<_>>().await {
            has_written |= outcome?;
        }
        *cursor = round.end;
        Ok(has_written || cursor.is_some())
    }

    /// Whether it wrote anything. What it leaves is still due when the queue is next walked.
    async fn renew(&self, chunk: DueChunk, now: Instant) -> Result<bool> {
        let (mut transaction, due) = self.store.claim_due(chunk, now).await?;
        let loaded = transaction.load(&due, &[]).await?;
        let (mut writes, mut bills) = (Vec::with_capacity(due.len()), 0);
        for id in due {
            match loaded.subscription(&id) {
                Ok(stored) => {
                    bills += stored.map_or(0, |stored| writes.push_mut(passing_time(&stored, now)).bill_count())
                }
                Err(error) => tracing::debug!(subscription = &*id, %error, "left for a replica that can read it"),
            }
            if bills >= CHUNK_BILLS {
                break;
            }
        }
        drop(loaded);
        transaction.write_locked(&writes).await?;
        transaction.commit().await?;
        Ok(!writes.is_empty())
    }

    /// Newest first, and complete up to now.
    pub async fn bills_of(
        &self,
        caller: &Caller,
        id: &Id,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Listed<i64, StoredBill>>> {
        caller.may_read(id)?;
        self.catch_up(id).await?;
        Ok(self.store.bills_of(id, before.map_or(i64::MAX, |number| number.saturating_sub(1)), limit).await?)
    }

    pub async fn bill(&self, caller: &Caller, id: &BillId) -> Result<StoredBill> {
        caller.may_read(&id.subscription)?;
        let found = self.store.bills_of(&id.subscription, id.number, 1).await?.pop();
        let found = found.filter(|it| it.place == id.number).map(|it| it.row).transpose().map_err(Error::unreadable)?;
        found.filter(|bill| BillId::of(bill) == *id).ok_or_else(|| Error::not_found("bill", id))
    }

    /// The bills after a place in the log, each with its own place. Oldest first, it skips nothing.
    pub async fn bills(
        &self,
        caller: &Caller,
        after: Option<EventId>,
        backwards: bool,
        due: [Option<Instant>; 2],
        limit: i64,
    ) -> Result<Vec<Listed<i64, StoredBill>>> {
        caller.must_be_staff()?;
        self.open_log(after.filter(|_| !backwards)).await?;
        let bills = self.store.bills(after.map(|id| id.position), backwards, due, limit).await?;
        if backwards { Ok(bills) } else { up_to_unreadable(bills) }
    }
}
