//! What pricing, committing and undoing a chunk of a batch share.

use std::sync::Arc;

use crate::{
    engine::{Author, Id, Instant, Order, Slot},
    model::{
        StoredSubscription,
        batches::{BatchOrder, Instruction},
    },
    service::{
        commit::catching_up,
        error::{Error, Result},
    },
    store::{Loaded, Transaction, Write},
};

pub(super) fn order_of(batch: &BatchOrder, loaded: &Loaded) -> Result<Order> {
    let order = match &batch.instruction {
        Instruction::Order(order) => order.clone(),
        Instruction::Change { target, request, keep_pending } => {
            let target = loaded.catalog.by_id(target).ok_or_else(|| Error::not_found("plan", target))?;
            let order = request.to_order(&target.plan.listing)?;
            Order { slot: if *keep_pending { Slot::Ignore } else { order.slot }, ..order }
        }
    };
    Ok(Order { author: Author::Batch, ..order })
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
