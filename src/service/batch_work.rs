//! Pricing and committing one chunk of a batch.

use std::sync::{Arc, atomic::Ordering};

use uuid::Uuid;

use super::{
    core::Service,
    error::{Error, Result},
    moves::{catching_up, change_of},
};
use crate::{
    engine::{Author, Decision, Id, Instant, Order, Plan, RatePlan, Slot, State, Subscription},
    store::{
        Change, Loaded, StoredSubscription, Transaction, Write,
        batches::{BatchOrder, BatchRow, BatchStatus, Chunk, Reviewed, RowOutcome, RowResult},
    },
    wire::{fingerprint::figures, problem::Code},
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
            _ => {
                let _steady = self.clock.steady().await;
                commit(transaction, &chunk, self.clock.now()).await?
            }
        }
        Ok(true)
    }
}

fn order_of(batch: &BatchOrder, loaded: &Loaded) -> Result<Order> {
    let target =
        loaded.catalog.by_id(&batch.target_plan_id).ok_or_else(|| Error::not_found("plan", &batch.target_plan_id))?;
    let order = batch.request.to_order(&target.plan.listing)?;
    Ok(Order { author: Author::Batch, slot: if batch.keep_pending { Slot::Ignore } else { order.slot }, ..order })
}

async fn price(mut transaction: Transaction, chunk: &Chunk) -> Result<()> {
    let batch = &chunk.order;
    let loaded = transaction.load(&chunk.ids, &[&batch.target_plan_id]).await?;
    let (order, catalog) = (order_of(batch, &loaded), loaded.catalog.plans());
    let rows = chunk.ids.iter().filter_map(|id| match found(&loaded, id) {
        Ok(stored) => is_in_cohort(batch, &stored.subscription).then(|| priced_row(batch, &order, &stored, &catalog)),
        Err(error) => Some(refused_row(batch, id, &error)),
    });
    Ok(transaction.finish_pricing(chunk, &rows.collect::<Vec<_>>()).await?)
}

fn found(loaded: &Loaded, id: &Id) -> Result<Arc<StoredSubscription>> {
    loaded.subscription(id)?.ok_or_else(|| Error::not_found("subscription", id))
}

/// The database has judged what its columns show; this judges the rest.
fn is_in_cohort(batch: &BatchOrder, subscription: &Subscription) -> bool {
    let (filter, state) = (&batch.filter, subscription.settled(batch.created_at).state);
    let fits = |held: &RatePlan| {
        let interval = held.terms.price.interval;
        filter.plan_id.as_ref().is_none_or(|id| *id == held.plan.id)
            && filter.billing_period.is_none_or(|period| period == interval.period())
            && filter.billing_period_count.is_none_or(|count| count.max(1) == interval.count())
    };
    state.rate_plans.iter().take(if batch.reaches_add_ons() { usize::MAX } else { 1 }).any(fits)
}

fn refused_row(batch: &BatchOrder, id: &Id, error: &Error) -> BatchRow {
    let (cause, detail) = (Some(error.code.to_string()), Some(error.detail.clone()));
    BatchRow { cause, detail, ..BatchRow::blank(batch.id, id.clone(), RowOutcome::Refused) }
}

fn priced_row(batch: &BatchOrder, order: &Result<Order>, stored: &StoredSubscription, catalog: &[&Plan]) -> BatchRow {
    let before = &stored.subscription;
    let (customer_id, currency, held) =
        (stored.customer_id.clone(), Some(before.currency()), before.settled(batch.created_at).state);
    let decision = match order
        .as_ref()
        .map_err(Error::clone)
        .and_then(|order| Ok(before.apply(order, catalog, batch.created_at)?))
    {
        Ok(decision) => decision,
        Err(error) => {
            let from_plan_id = Some(held.base().plan.id.clone());
            return BatchRow { customer_id, currency, from_plan_id, ..refused_row(batch, &before.id, &error) };
        }
    };
    let (record, amounts) = (&decision.record, &decision.record.amounts);
    let monthly = |state: &State| {
        let revenue = state
            .held(record.slot)
            .map(|held| held.terms.monthly_revenue(state.conditions.off(held.slot, record.effective_at)));
        revenue.unwrap_or(before.contract.zero())
    };
    BatchRow {
        customer_id,
        currency,
        from_plan_id: record.from_plan_id.clone(),
        effective_at: Some(record.effective_at),
        pinned: record.effective_at <= decision.next.updated_at,
        credit: Some(amounts.credit.to_decimal()),
        charge: Some((amounts.charge + amounts.arrears).to_decimal()),
        amount_due: Some(amounts.first_billing.to_decimal()),
        carry_forward: Some(amounts.carry_forward.to_decimal()),
        mrr_change: Some((monthly(&decision.state) - monthly(held)).to_decimal()),
        digest: Some(figures(&decision)),
        ..BatchRow::blank(batch.id, before.id.clone(), RowOutcome::Priced)
    }
}

/// Locks the subscriptions, and reads them once all that time has brought them is stored.
async fn up_to_date(transaction: &mut Transaction, ids: &[Id], plans: &[&str], now: Instant) -> Result<Loaded> {
    transaction.lock_subscriptions(ids).await?;
    loop {
        let loaded = transaction.load(ids, plans).await?;
        let mut is_settled = true;
        // A few at a time, since each may bring many bills.
        for some in ids.chunks(50) {
            let writes: Vec<Write> =
                some.iter().filter_map(|id| catching_up(&*found(&loaded, id).ok()?, now)).collect();
            is_settled &= writes.is_empty();
            transaction.write_locked(&writes).await?;
        }
        if is_settled {
            return Ok(loaded);
        }
    }
}

async fn commit(mut transaction: Transaction, chunk: &Chunk, now: Instant) -> Result<()> {
    let batch = &chunk.order;
    let actor = chunk.committed_by.as_ref().unwrap_or(&batch.created_by);
    let reviewed = transaction.reviewed_rows(chunk).await?;
    let ids: Vec<Id> = reviewed.iter().map(|row| row.subscription_id.clone()).collect();
    let loaded = up_to_date(&mut transaction, &ids, &[&batch.target_plan_id], now).await?;
    let (order, catalog) = (order_of(batch, &loaded), loaded.catalog.plans());

    let mut writes = Vec::with_capacity(ids.len());
    let mut apply = |row: &Reviewed| {
        let (stored, id) = (found(&loaded, &row.subscription_id)?, Uuid::now_v7());
        let order = Order { id: Some(id), ..order.clone()? };
        let decision = as_reviewed(row, &stored.subscription, (&order, &catalog), batch.created_at, now)?;
        let change =
            change_of(&stored, &decision, batch.metadata.clone(), actor.clone(), now.max(decision.next.updated_at));
        writes.push(Write::decision(&stored, &decision, Change { batch_id: Some(batch.id), ..change }));
        Ok::<_, Error>(id)
    };
    let results = reviewed.iter().map(|row| match apply(row) {
        Ok(change) => RowResult::committed(row.subscription_id.clone(), change),
        Err(error) => RowResult::skipped(row.subscription_id.clone(), error.code.as_str(), error.detail),
    });
    let results: Vec<_> = results.collect();
    transaction.write_locked(&writes).await?;
    Ok(transaction.finish_committing(chunk, &results).await?)
}

/// The change that was reviewed, if it still comes out the same. One that takes effect at once is priced at the
/// batch's instant, as a quote is.
fn as_reviewed(
    row: &Reviewed,
    before: &Subscription,
    (order, catalog): (&Order, &[&Plan]),
    priced_at: Instant,
    now: Instant,
) -> Result<Decision> {
    let decision = before.apply(order, catalog, if row.pinned { priced_at } else { now })?;
    if figures(&decision) != row.digest || !decision.still_holds(before, now) {
        let detail =
            "the subscription or the price has changed, or a billing period has turned, since the batch was priced";
        return Err(Error::new(Code::QuoteStale, detail));
    }
    Ok(decision)
}
