//! Watching a batch, and asking for it to be committed, cancelled or undone. Repeating any of these is harmless.

use std::sync::atomic::Ordering;

use uuid::Uuid;

use crate::{
    model::{
        ChangeStatus, Code, Listed,
        batches::{Batch, BatchRow, BatchStatus},
    },
    service::{
        access::{Call, Caller},
        commit::Staged,
        core::Service,
        error::{Error, Result},
    },
    store::{
        Transaction,
        batches::{Bucket, RowCursor, RowFilter, RowSort},
    },
};

impl Service {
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
        sort: RowSort,
        after: Option<&RowCursor>,
        limit: i64,
    ) -> Result<Vec<(BatchRow, Option<ChangeStatus>)>> {
        self.batch(caller, id).await?;
        Ok(self.store.review_batch(id, filter, (sort, after, limit), self.clock.now()).await?)
    }

    pub async fn batch_histogram(&self, caller: &Caller, id: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        self.batch(caller, id).await?;
        Ok(self.store.batch_histogram(id, buckets).await?)
    }

    /// Newest first.
    pub async fn batches(&self, caller: &Caller, before: Option<Uuid>, limit: i64) -> Result<Vec<Listed<Uuid, Batch>>> {
        caller.must_be_staff()?;
        Ok(self.store.batches(before, limit).await?)
    }

    pub async fn commit_batch(&self, call: &Call, id: Uuid) -> Result<Staged<Batch>> {
        self.commits_batches.store(true, Ordering::Relaxed);
        let (transaction, mut batch) = self.lock_batch(call, id).await?;
        let expiries = [batch.purge_at, batch.expires_at().filter(|_| batch.status == BatchStatus::Ready)];
        if expiries.into_iter().flatten().any(|expiry| expiry <= self.clock.now()) {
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
        update(call, transaction, batch).await
    }

    /// Rows already committed stay so. Once this is committed, no further row is applied.
    pub async fn cancel_batch(&self, call: &Call, id: Uuid) -> Result<Staged<Batch>> {
        let (transaction, batch) = self.lock_batch(call, id).await?;
        if matches!(batch.status, BatchStatus::Done | BatchStatus::Undoing | BatchStatus::Undone) {
            return Err(Error::new(Code::NotCancellable, format!("the batch is {}", batch.status)));
        }
        update(call, transaction, Batch { status: BatchStatus::Cancelled, ..batch }).await
    }

    pub async fn undo_batch(&self, call: &Call, id: Uuid) -> Result<Staged<Batch>> {
        self.commits_batches.store(true, Ordering::Relaxed);
        let (transaction, mut batch) = self.lock_batch(call, id).await?;
        let refused = |detail| Err(Error::new(Code::NotRevertible, detail));
        batch.status = match batch.status {
            BatchStatus::Undoing | BatchStatus::Undone => batch.status,
            BatchStatus::Committing => return refused("the batch is still committing; cancel it first, or wait"),
            _ if batch.committed_by.is_none() => return refused("the batch has not been committed"),
            _ if batch.committed == 0 => BatchStatus::Undone,
            _ => BatchStatus::Undoing,
        };
        batch.undone_by.get_or_insert_with(|| call.caller.name());
        update(call, transaction, batch).await
    }

    async fn lock_batch(&self, call: &Call, id: Uuid) -> Result<(Transaction, Batch)> {
        call.caller.must_be_admin()?;
        let mut transaction = self.begin(call).await?;
        let batch = transaction.lock_batch(id).await?.ok_or_else(|| Error::not_found("batch", id))?;
        Ok((transaction, batch))
    }
}

async fn update(call: &Call, mut transaction: Transaction, batch: Batch) -> Result<Staged<Batch>> {
    transaction.move_batch(&batch).await?;
    Ok(Staged::new(call, transaction, batch))
}
