//! Starting, watching, committing, cancelling and undoing batches.

use std::sync::atomic::Ordering;

use uuid::Uuid;

use crate::{
    engine::{Action, ChangeAction, Id, Interval, Plan, Refusal},
    model::{
        Answer, Catalog, ChangeStatus, Code,
        batches::{Batch, BatchFilter, BatchOrder, BatchRow, BatchStatus, Instruction},
    },
    service::{
        access::{Call, Caller},
        core::Service,
        error::{Error, Result},
    },
    store::{
        Transaction,
        batches::{Bucket, RowCursor, RowFilter, RowSort},
    },
    wire::batches::{Asked, NewBatch},
};

impl Service {
    /// Pricing changes no subscription, so a viewer may ask for it.
    pub async fn start_batch(&self, call: &Call, new: NewBatch, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        call.caller.must_be_staff()?;
        let (asked, metadata) = new.asked()?;
        let mut filter = new.filter;
        if let Some(count) = filter.billing_period_count {
            Interval::checked_count(count.into()).map_err(|refusal| refusal.under("/filter"))?;
        }
        let answer = self.idempotently(call, |mut transaction| async move {
            let keys: Vec<&str> = asked.plans().into_iter().chain(filter.plan_id.as_deref()).collect();
            let catalog = transaction.load(&[], &keys).await?.catalog;
            if let Some(key) = &mut filter.plan_id {
                *key = find(&catalog, key, "/filter/plan_id")?.listing.id.clone();
            }
            let order = BatchOrder {
                id: Uuid::now_v7(),
                instruction: instruction(&mut transaction, &catalog, &filter, asked).await?,
                filter,
                listed_ids: None,
                metadata,
                created_at: self.clock.now(),
                created_by: call.caller.name(),
                retry_of: None,
            };
            transaction.insert_batch(&order).await?;
            let batch = transaction.batch(order.id).await?.ok_or_else(|| Error::not_found("batch", order.id))?;
            Ok((transaction, describe(&batch)))
        });
        let answer = answer.await;
        self.work.notify_waiters();
        answer
    }

    /// Starts a batch with the same order and filter, over the rows that this one left.
    pub async fn retry_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        call.caller.must_be_staff()?;
        let answer = self.idempotently(call, |mut transaction| async move {
            let (now, refused) = (self.clock.now(), |detail: &str| Err(Error::new(Code::NotRetryable, detail)));
            let tried = transaction.batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
            if matches!(tried.status, BatchStatus::Pricing | BatchStatus::Committing | BatchStatus::Undoing) {
                return refused(&format!("the batch is still {}; wait until it has finished", tried.status));
            }
            if tried.purge_at.is_some_and(|purge| purge <= now) {
                return refused("the batch has expired; price a new one");
            }
            let left = transaction.left_by(&tried.order).await?;
            if left.is_empty() {
                return refused("the batch has no refused or skipped row that is still to be committed");
            }
            let order = BatchOrder {
                id: Uuid::now_v7(),
                retry_of: Some(tried.order.first_try()),
                filter: BatchFilter { subscription_ids: Some(left), exclude_ids: None, ..tried.order.filter },
                created_at: now,
                created_by: call.caller.name(),
                ..tried.order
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

    /// Each row comes with the status of its change.
    pub async fn batch_rows(
        &self,
        caller: &Caller,
        id: Uuid,
        filter: &RowFilter,
        page: (RowSort, Option<&RowCursor>, i64),
    ) -> Result<Vec<(BatchRow, Option<ChangeStatus>)>> {
        self.batch(caller, id).await?;
        Ok(self.store.review_batch(id, filter, page, self.clock.now()).await?)
    }

    pub async fn batch_histogram(&self, caller: &Caller, id: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        self.batch(caller, id).await?;
        Ok(self.store.batch_histogram(id, buckets).await?)
    }

    /// Newest first.
    pub async fn batches(&self, caller: &Caller, before: Option<Uuid>, limit: i64) -> Result<Vec<Batch>> {
        caller.must_be_staff()?;
        Ok(self.store.batches(before, limit).await?)
    }

    /// Repeating it is harmless.
    pub async fn commit_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        let now = self.clock.now();
        let step = |batch: &mut Batch| {
            let expiries = [batch.purge_at, batch.expires_at().filter(|_| batch.status == BatchStatus::Ready)];
            if expiries.into_iter().flatten().any(|expiry| expiry <= now) {
                return Err(Error::new(Code::QuoteStale, "the batch has expired; price a new one"));
            }
            batch.status = match batch.status {
                BatchStatus::Ready if batch.priced == 0 => BatchStatus::Done,
                BatchStatus::Ready | BatchStatus::Committing => BatchStatus::Committing,
                BatchStatus::Done => BatchStatus::Done,
                status => {
                    let detail = format!("the batch is {status}; only a ready one can be committed");
                    return Err(Error::new(Code::NotCommittable, detail));
                }
            };
            batch.committed_by.get_or_insert_with(|| call.caller.name());
            batch.purge_at = None;
            Ok(())
        };
        self.set_to_work(call, id, step, describe).await
    }

    /// Rows already committed stay so. Once this returns, no further row is applied.
    pub async fn cancel_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        let step = |batch: &mut Batch| {
            if matches!(batch.status, BatchStatus::Done | BatchStatus::Undoing | BatchStatus::Undone) {
                return Err(Error::new(Code::NotCancellable, format!("the batch is {}", batch.status)));
            }
            batch.status = BatchStatus::Cancelled;
            Ok(())
        };
        self.move_batch(call, id, step, describe).await
    }

    /// Repeating it is harmless.
    pub async fn undo_batch(&self, call: &Call, id: Uuid, describe: impl Fn(&Batch) -> Answer) -> Result<Answer> {
        let step = |batch: &mut Batch| {
            let refused = |detail| Err(Error::new(Code::NotRevertible, detail));
            batch.status = match batch.status {
                BatchStatus::Undoing | BatchStatus::Undone => return Ok(()),
                BatchStatus::Committing => return refused("the batch is still committing; cancel it first, or wait"),
                _ if batch.committed_by.is_none() => return refused("the batch has not been committed"),
                _ if batch.committed == 0 => BatchStatus::Undone,
                _ => BatchStatus::Undoing,
            };
            batch.undone_by = Some(call.caller.name());
            Ok(())
        };
        self.set_to_work(call, id, step, describe).await
    }

    async fn set_to_work(
        &self,
        call: &Call,
        id: Uuid,
        step: impl Fn(&mut Batch) -> Result<()>,
        describe: impl Fn(&Batch) -> Answer,
    ) -> Result<Answer> {
        self.commits_batches.store(true, Ordering::Relaxed);
        let answer = self.move_batch(call, id, step, describe).await;
        self.work.notify_waiters();
        answer
    }

    async fn move_batch(
        &self,
        call: &Call,
        id: Uuid,
        step: impl Fn(&mut Batch) -> Result<()>,
        describe: impl Fn(&Batch) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        self.idempotently(call, |mut transaction| async move {
            let mut batch = transaction.lock_batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
            step(&mut batch)?;
            transaction.move_batch(&batch).await?;
            Ok((transaction, describe(&batch)))
        })
        .await
    }
}

fn find<'a>(catalog: &'a Catalog, key: &str, pointer: &str) -> Result<&'a Plan> {
    Ok(&catalog.plan(key).ok_or_else(|| Refusal::unknown_plan(pointer, key))?.plan)
}

/// What was asked, with its plans checked and named by id.
async fn instruction(
    transaction: &mut Transaction,
    catalog: &Catalog,
    filter: &BatchFilter,
    asked: Asked,
) -> Result<Instruction> {
    match asked {
        Asked::Change { target, request, keep_pending } => {
            let pointer = "/change/target_plan_id";
            let plan = find(catalog, &target, pointer)?;
            let target = target_id(transaction, filter, plan, pointer).await?;
            request.check(&plan.listing).map_err(|refusal| refusal.under("/change"))?;
            Ok(Instruction::Change { target, request, keep_pending })
        }
        Asked::Order(mut order) => {
            for (index, action) in order.actions.iter_mut().enumerate() {
                let pointer = format!("/order/actions/{index}/plan_id");
                match action {
                    Action::Change(ChangeAction { plan: Some(key), .. }) => {
                        *key = (&target_id(transaction, filter, find(catalog, key, &pointer)?, &pointer).await?).into();
                    }
                    Action::Add(add) => {
                        let plan = find(catalog, &add.plan, &pointer)?;
                        plan.check_open(&pointer)?;
                        add.plan = (&plan.listing.id).into();
                    }
                    _ => {}
                }
            }
            Ok(Instruction::Order(order))
        }
    }
}

/// An archived plan is a target only for those who stay on it. Each of the others is refused in its row.
async fn target_id(transaction: &mut Transaction, filter: &BatchFilter, plan: &Plan, pointer: &str) -> Result<Id> {
    if plan.archived && !transaction.cohort_holds(filter, &plan.listing.id).await? {
        plan.check_open(pointer)?;
    }
    Ok(plan.listing.id.clone())
}
