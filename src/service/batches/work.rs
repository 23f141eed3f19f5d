//! The background work on batches, a chunk at a time.
//!
//! A chunk's pricing runs in `block_in_place`. The runtime would otherwise leave the other workers' replies from the
//! database unread until it is over, and a core idle.

use std::sync::{Arc, atomic::Ordering};

use super::{commit::commit, pricing::price, undo::undo};
use crate::{
    compat::request::Request,
    engine::{Author, Id, Instant},
    model::batches::BatchFilter,
    model::{
        StoredSubscription,
        batches::{BatchOrder, BatchStatus, Instruction},
    },
    service::{
        commit::catching_up,
        core::Service,
        error::{Error, Result},
    },
    store::{Loaded, Transaction, Write},
};

impl Service {
    /// Does one chunk of whatever batch has work. False when there is none.
    pub async fn work_on_batches(&self) -> Result<bool> {
        let Some((transaction, chunk)) = self.store.claim_chunk().await? else { return Ok(false) };
        match chunk.stage {
            BatchStatus::Pricing => price(transaction, &chunk).await?,
            // A test clock that has not been set would commit another process's batch at today's date.
            _ if self.clock.now_if_set().is_none() && !self.commits_batches.load(Ordering::Relaxed) => {
                return Ok(false);
            }
            stage => {
                let _steady = self.clock.steady().await;
                match stage {
                    BatchStatus::Undoing => undo(transaction, &chunk, self.clock.now()).await?,
                    _ => commit(transaction, &chunk, self.clock.now()).await?,
                }
            }
        }
        Ok(true)
    }

    /// Deletes some rows of a batch that nobody committed in time. False when there are none.
    pub async fn purge_batches(&self) -> Result<bool> {
        let _steady = self.clock.steady().await;
        let Some(now) = self.clock.now_if_set() else { return Ok(false) };
        Ok(self.store.purge_batches(now).await?)
    }
}

pub(super) fn request_of(batch: &BatchOrder, loaded: &Loaded) -> Result<Request> {
    let mut request = match &batch.instruction {
        Instruction::Order(order) => order.clone().into(),
        Instruction::Change { target, request, keep_pending } => {
            let target = loaded.catalog.by_id(target).ok_or_else(|| Error::not_found("plan", target))?;
            let mut request = request.to_request(&target.plan.listing)?;
            request.order.is_pending = !keep_pending;
            request
        }
    };
    let BatchFilter { plan_id, billing_period, billing_period_count, .. } = &batch.filter;
    request.order.is_for_one_product = plan_id.is_some() || billing_period.is_some() || billing_period_count.is_some();
    request.order.author = Author::Batch;
    Ok(request)
}

pub(super) fn found(loaded: &Loaded, id: &Id) -> Result<Arc<StoredSubscription>> {
    loaded.subscription(id)?.ok_or_else(|| Error::not_found("subscription", id))
}

/// Locks the subscriptions, and reads them once all that time has brought them is stored.
pub(super) async fn up_to_date(
    transaction: &mut Transaction,
    ids: &[Id],
    plans: &[&str],
    now: Instant,
) -> Result<Loaded> {
    // A few at a time, since each may bring many bills.
    for due in transaction.lock_subscriptions(ids, now).await?.chunks(50) {
        loop {
            let loaded = transaction.load(due, &[]).await?;
            let writes: Vec<Write> = due.iter().filter_map(|id| catching_up(&*found(&loaded, id).ok()?, now)).collect();
            if writes.is_empty() {
                break;
            }
            transaction.write_locked(&writes).await?;
        }
    }
    Ok(transaction.load(ids, plans).await?)
}
