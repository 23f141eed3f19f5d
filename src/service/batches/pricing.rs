//! Pricing one chunk of a batch: who is in the cohort, and who is refused.

use tokio::task::block_in_place;

use super::{
    review::{priced_row, side},
    work::{found, request_of},
};
use crate::{
    compat::request::Request,
    engine::{Id, Plan, RatePlan, State},
    model::{
        Code, StoredSubscription,
        batches::{BatchOrder, BatchRow, Review, RowOutcome},
    },
    service::error::{Error, Result},
    store::{Transaction, batches::Chunk},
};

pub(super) async fn price(mut transaction: Transaction, chunk: &Chunk) -> Result<()> {
    let batch = &chunk.order;
    let loaded = transaction.load(&chunk.ids, &batch.instruction.plans()).await?;
    let (request, catalog) = (request_of(batch, &loaded), loaded.catalog.plans());
    let rows = chunk.ids.iter().filter_map(|id| match (found(&loaded, id), &request) {
        (Ok(stored), Ok(request)) => row(batch, request, &stored, &catalog),
        (Err(error), _) => Some(refused_row(batch, id, &error)),
        (_, Err(error)) => Some(refused_row(batch, id, error)),
    });
    let rows: Vec<_> = block_in_place(|| rows.collect());
    Ok(transaction.finish_pricing(chunk, &rows).await?)
}

/// `None` for a subscription that turns out not to be in the cohort.
fn row(batch: &BatchOrder, request: &Request, stored: &StoredSubscription, catalog: &[&Plan]) -> Option<BatchRow> {
    let (subscription, now) = (&stored.subscription, batch.created_at);
    let present = subscription.settled(now).state;
    let fits_then = |state: &State| fits(batch, if batch.looks_ahead() { state } else { present });
    let row = match request.apply_ahead(subscription, catalog, now) {
        Ok(decision) => {
            let before = decision.built_on(present);
            fits_then(before).then(|| priced_row(batch, subscription, before, &decision))?
        }
        Err(refusal) => {
            let error = Error::from(refusal);
            let met = batch.looks_ahead().then(|| subscription.state_met_by(&request.order, catalog, now));
            let is_gone = met.is_some() && error.code == Code::SubscriptionEnded && batch.listed_ids.is_none();
            let state = met.as_ref().unwrap_or(present);
            (!is_gone && fits(batch, state)).then(|| BatchRow {
                from_plan_id: Some(state.base().plan.id.clone()),
                review: Review { before: Some(side(state, state.base(), now)), ..Review::default() },
                ..refused_row(batch, &subscription.id, &error)
            })?
        }
    };
    Some(BatchRow { customer_id: stored.customer_id.clone(), currency: Some(subscription.currency()), ..row })
}

/// The database has judged what its columns show; this judges the rest.
fn fits(batch: &BatchOrder, state: &State) -> bool {
    let filter = &batch.filter;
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
