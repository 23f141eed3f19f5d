//! Starting, watching, committing and cancelling batches.

use uuid::Uuid;

use super::{
    access::{Call, Caller},
    core::Service,
    error::{Error, Result},
};
use crate::{
    engine::Refusal,
    store::{
        Answer,
        batches::{Batch, BatchOrder, BatchStatus},
    },
    wire::{batches::NewBatch, problem::Code},
};

impl Service {
    /// Pricing changes no subscription, so a viewer may ask for it.
    pub async fn start_batch(&self, call: &Call, new: NewBatch, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        call.caller.must_be_staff()?;
        let NewBatch { mut filter, change } = new;
        if change.quote.is_some() {
            return Err(Error::invalid(
                "/change/quote",
                "a quote is for one subscription; a batch binds its own amounts",
            ));
        }
        if change.hold == Some(true) {
            return Err(Error::invalid("/change/hold", "a batch cannot hold its changes"));
        }
        let request = change.to_request().map_err(|refusal| refusal.under("/change"))?;
        if filter.billing_period_count.is_some_and(|count| !(0..=1000).contains(&count)) {
            return Err(Error::invalid("/filter/billing_period_count", "use a count from 1 to 1,000"));
        }
        let answer = self.idempotently(call, |mut transaction| async move {
            let target = &change.target_plan_id;
            let keys: Vec<&str> = std::iter::once(&**target).chain(filter.plan_id.as_deref()).collect();
            let plans = transaction.load(&[], &keys).await?.catalog;
            let plan = &plans.plan(target).ok_or_else(|| Refusal::unknown_plan("/change/target_plan_id", target))?.plan;
            plan.check_open("/change/target_plan_id")?;
            request.check(&plan.listing).map_err(|refusal| refusal.under("/change"))?;
            if let Some(key) = &mut filter.plan_id {
                *key = plans
                    .plan(key)
                    .ok_or_else(|| Refusal::unknown_plan("/filter/plan_id", key))?
                    .plan
                    .listing
                    .id
                    .clone();
            }
            let order = BatchOrder {
                id: Uuid::now_v7(),
                filter,
                listed_ids: None,
                target_plan_id: plan.listing.id.clone(),
                request,
                keep_pending: change.keep_pending.unwrap_or_default(),
                metadata: change.metadata.unwrap_or_default(),
                created_at: self.clock.now(),
                created_by: call.caller.name(),
            };
            transaction.insert_batch(&order).await?;
            let batch = transaction.batch(order.id).await?.ok_or_else(|| Error::not_found("batch", order.id))?;
            Ok((transaction, describe(&batch)))
        });
        let answer = answer.await;
        self.work.notify_waiters();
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
            BatchStatus::Ready if batch.expires_at().is_some_and(|expiry| expiry <= now) => {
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
        self.commits_batches.store(true, std::sync::atomic::Ordering::Relaxed);
        let answer = self.move_batch(call, id, next, describe).await;
        self.work.notify_waiters();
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
        self.idempotently(call, |mut transaction| async move {
            let mut batch = transaction.lock_batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
            batch.status = next(&batch)?;
            if batch.status != BatchStatus::Cancelled {
                batch.committed_by.get_or_insert_with(|| call.caller.name());
            }
            transaction.set_batch_status(id, batch.status, batch.committed_by.as_ref()).await?;
            Ok((transaction, describe(&batch)))
        })
        .await
    }
}
