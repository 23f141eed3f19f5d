//! Starting, watching, committing and cancelling batches.

use uuid::Uuid;

use super::{Begun, Call, Caller, Code, Error, Result, Service, conclude};
use crate::{
    engine::{ChangeRequest, Instant, Label, Metadata, Refusal},
    store::{
        Answer,
        batches::{Batch, BatchFilter, BatchOrder, BatchStatus},
    },
};

/// How long rows that take effect at once stay pinned to the instant at which they were priced.
const PINNED_SECONDS: i64 = 24 * 3_600;

pub(crate) fn expires_at(batch: &Batch) -> Option<Instant> {
    batch.pinned.then(|| batch.order.created_at.plus(PINNED_SECONDS))
}

impl Service {
    /// Pricing changes no subscription, so a viewer may ask for it.
    pub async fn start_batch(
        &self,
        call: &Call,
        filter: &BatchFilter,
        (target, request, metadata): (Label, ChangeRequest, Metadata),
        describe: impl Fn(&Batch) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_staff()?;
        if filter.billing_period_count.is_some_and(|count| !(0..=1000).contains(&count)) {
            return Err(Error::invalid("/filter/billing_period_count", "use a count from 1 to 1,000"));
        }
        let mut transaction = match self.begin(call).await? {
            Begun::Fresh(transaction) => transaction,
            Begun::Replay(answer) => return Ok(answer),
        };
        let keys: Vec<&str> = std::iter::once(&*target).chain(filter.plan_id.as_deref()).collect();
        let plans = transaction.load(&[], &keys).await?;
        let plan = &plans.plan(&target).ok_or_else(|| Refusal::unknown_plan("/change/target_plan_id", &target))?.plan;
        plan.check_open("/change/target_plan_id")?;
        request.check(&plan.listing).map_err(|refusal| refusal.under("/change"))?;
        let mut filter = filter.clone();
        if let Some(key) = &mut filter.plan_id {
            *key =
                plans.plan(key).ok_or_else(|| Refusal::unknown_plan("/filter/plan_id", key))?.plan.listing.id.clone();
        }

        let (id, created_at, created_by) = (Uuid::now_v7(), self.clock.now(), call.caller.name());
        let order =
            BatchOrder { id, target_plan_id: plan.listing.id.clone(), request, metadata, created_at, created_by };
        transaction.insert_batch(&order, &filter).await?;
        let batch = transaction.batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
        let answer = conclude(transaction, call, describe(&batch)).await;
        self.batch_work.notify_waiters();
        answer
    }

    pub async fn batch(&self, caller: &Caller, id: Uuid) -> Result<Batch> {
        caller.must_be_staff()?;
        self.store.batch(id).await?.ok_or_else(|| Error::not_found("batch", id))
    }

    /// Newest first.
    pub async fn batches(&self, caller: &Caller, before: Option<Uuid>, limit: i64) -> Result<Vec<Batch>> {
        caller.must_be_staff()?;
        Ok(self.store.batches(before, limit).await?)
    }

    /// Repeating it is harmless.
    pub async fn commit_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        let now = self.clock.now();
        let next = |batch: &Batch| match batch.status {
            BatchStatus::Ready if expires_at(batch).is_some_and(|expiry| expiry <= now) => {
                Err(Error::new(Code::QuoteStale, "the batch has expired; price a new one"))
            }
            BatchStatus::Ready if batch.priced == 0 => Ok(BatchStatus::Done),
            BatchStatus::Ready | BatchStatus::Committing => Ok(BatchStatus::Committing),
            BatchStatus::Done => Ok(BatchStatus::Done),
            status => Err(Error::new(
                Code::NotCommittable,
                format!("the batch is {status}; only a ready one can be committed"),
            )),
        };
        let answer = self.move_batch(call, id, next, describe).await;
        self.batch_work.notify_waiters();
        answer
    }

    /// Rows already committed stay so. Once this returns, no further row is applied.
    pub async fn cancel_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        let next = |batch: &Batch| match batch.status {
            BatchStatus::Done => Err(Error::new(Code::NotCancellable, "the batch is done")),
            _ => Ok(BatchStatus::Cancelled),
        };
        self.move_batch(call, id, next, describe).await
    }

    async fn move_batch(
        &self,
        call: &Call,
        id: Uuid,
        next: impl Fn(&Batch) -> Result<BatchStatus>,
        describe: impl Fn(&Batch) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        let mut transaction = match self.begin(call).await? {
            Begun::Fresh(transaction) => transaction,
            Begun::Replay(answer) => return Ok(answer),
        };
        let mut batch = transaction.lock_batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
        batch.status = next(&batch)?;
        if batch.status != BatchStatus::Cancelled {
            batch.committed_by.get_or_insert_with(|| call.caller.name());
        }
        transaction.set_batch_status(id, batch.status, batch.committed_by.as_ref()).await?;
        conclude(transaction, call, describe(&batch)).await
    }
}
