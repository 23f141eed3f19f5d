//! Pricing and committing one chunk of a batch.

use std::sync::Arc;

use super::{
    Code, Error, Result, Service,
    pricing::{figures, still_holds},
};
use crate::{
    engine::{Decision, Id, Instant, Plan, Subscription},
    store::{
        Change, Loaded, StoredPlan, StoredSubscription, Transaction, Write,
        batches::{BatchOrder, BatchRow, BatchStatus, Chunk, Reviewed, RowOutcome, RowResult},
    },
};

impl Service {
    /// Does one chunk of whatever batch has work. False when there is none.
    pub async fn work_on_batches(&self) -> Result<bool> {
        let Some((transaction, chunk)) = self.store.claim_chunk().await? else { return Ok(false) };
        match chunk.stage {
            BatchStatus::Pricing => price(transaction, &chunk).await?,
            _ => commit(transaction, &chunk, self.clock.now()).await?,
        }
        Ok(true)
    }
}

async fn load(transaction: &mut Transaction, order: &BatchOrder, ids: &[Id]) -> Result<(Loaded, Arc<StoredPlan>)> {
    let loaded = transaction.load_many(ids, &order.target_plan_id).await?;
    let plan =
        loaded.plan(&order.target_plan_id).cloned().ok_or_else(|| Error::not_found("plan", &order.target_plan_id))?;
    Ok((loaded, plan))
}

async fn price(mut transaction: Transaction, chunk: &Chunk) -> Result<()> {
    let order = &chunk.order;
    let (loaded, plan) = load(&mut transaction, order, &chunk.ids).await?;
    let rows = chunk.ids.iter().map(|id| match found(&loaded, id) {
        Ok(stored) => priced_row(order, &stored, &plan.plan),
        Err(error) => refused_row(order, id, &error),
    });
    Ok(transaction.finish_pricing(chunk, &rows.collect::<Vec<_>>()).await?)
}

fn found(loaded: &Loaded, id: &Id) -> Result<Arc<StoredSubscription>> {
    loaded.subscription(id)?.ok_or_else(|| Error::not_found("subscription", id))
}

fn refused_row(order: &BatchOrder, id: &Id, error: &Error) -> BatchRow {
    let (cause, detail) = (Some(error.code.to_string()), Some(error.detail.clone()));
    BatchRow { cause, detail, ..BatchRow::blank(order.id, id.clone(), RowOutcome::Refused) }
}

fn priced_row(order: &BatchOrder, stored: &StoredSubscription, plan: &Plan) -> BatchRow {
    let before = &stored.subscription;
    let (customer_id, currency) = (stored.customer_id.clone(), Some(before.contract.currency));
    let decision = match before.change_plan(plan, &order.request, order.created_at) {
        Ok(decision) => decision,
        Err(refusal) => {
            let from_plan_id = Some(before.settled(order.created_at).state.base().plan.id.clone());
            return BatchRow { customer_id, currency, from_plan_id, ..refused_row(order, &before.id, &refusal.into()) };
        }
    };
    let (record, amounts) = (&decision.record, &decision.record.amounts);
    BatchRow {
        customer_id,
        currency,
        from_plan_id: record.from_plan_id.clone(),
        effective_at: Some(record.effective_at),
        pinned: decision.next.pending.is_none(),
        credit: Some(amounts.credit.to_decimal()),
        charge: Some((amounts.charge + amounts.arrears).to_decimal()),
        amount_due: Some(amounts.first_billing.to_decimal()),
        carry_forward: Some(amounts.carry_forward.to_decimal()),
        mrr_change: Some(before.monthly_revenue_change(&decision).to_decimal()),
        digest: Some(figures(&decision)),
        ..BatchRow::blank(order.id, before.id.clone(), RowOutcome::Priced)
    }
}

async fn commit(mut transaction: Transaction, chunk: &Chunk, now: Instant) -> Result<()> {
    let order = &chunk.order;
    let actor = chunk.committed_by.as_ref().unwrap_or(&order.created_by);
    let reviewed = transaction.reviewed_rows(chunk).await?;
    let ids: Vec<Id> = reviewed.iter().map(|row| row.subscription_id.clone()).collect();
    transaction.lock_subscriptions(&ids).await?;
    let (loaded, plan) = load(&mut transaction, order, &ids).await?;

    let mut writes = Vec::with_capacity(ids.len());
    let mut apply = |row: &Reviewed| {
        let stored = found(&loaded, &row.subscription_id)?;
        let decision = as_reviewed(order, row, &stored.subscription, &plan.plan, now)?;
        let now = now.max(decision.next.updated_at);
        let change =
            Change { batch_id: Some(order.id), ..Change::new(&decision, order.metadata.clone(), actor.clone(), now) };
        writes.push(Write::new(&stored.subscription, &decision.next, now, actor).record(&change));
        Ok::<_, Error>(change.id)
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
    order: &BatchOrder,
    row: &Reviewed,
    before: &Subscription,
    plan: &Plan,
    now: Instant,
) -> Result<Decision> {
    let decision = before.change_plan(plan, &order.request, if row.pinned { order.created_at } else { now })?;
    if figures(&decision) != row.digest {
        return Err(Error::new(
            Code::QuoteStale,
            "the subscription, or the price, has changed since the batch was priced",
        ));
    }
    if !still_holds(before, &decision, now) {
        return Err(Error::new(Code::QuoteStale, "a billing period has turned since the batch was priced"));
    }
    Ok(decision)
}
