//! Reading a batch's subscriptions. Plain columns decode faster than composite values, but need a second statement.

use std::{collections::HashSet, sync::Arc};

use futures_util::TryStreamExt;
use sqlx::{PgConnection, types::Json};

use super::{
    Loaded, Result, Transaction,
    rows::{RatePlanRow, StateRow, SubscriptionRow},
};
use crate::engine::{
    BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Currency, Id, Instant, Label, Metadata, ProrationUnit,
    Zone,
};

type Rows = (SubscriptionRow, StateRow, Vec<RatePlanRow>);

impl Transaction {
    /// As [`Transaction::load`], but each subscription is consistent only in itself, not with the others.
    pub async fn load_many(&mut self, ids: &[Id], target: &Id) -> Result<Loaded> {
        let found = with_nothing_pending(&mut self.0, ids).await?;
        let is_found = |id: &Id| found.binary_search_by(|(row, ..)| row.id.cmp(id)).is_ok();
        let others: Vec<Id> = ids.iter().filter(|id| !is_found(id)).cloned().collect();
        let held = found.iter().flat_map(|(.., held)| held).map(|row| &*row.plan_id);
        let plans: HashSet<&str> = held.chain([&**target]).collect();
        let mut loaded = self.load(&others, &Vec::from_iter(plans)).await?;

        let listings = loaded.listings();
        let put_together = |(row, state, held): Rows| {
            let held = held.into_iter().map(|held| held.into_rate_plan(row.currency, &listings));
            let state = state.into_state(row.currency, held.collect::<Result<_>>()?)?;
            row.into_stored(state, None).map(Arc::new)
        };
        loaded.subscriptions.extend(found.into_iter().map(|rows| (rows.0.id.clone(), put_together(rows))));
        Ok(loaded)
    }
}

/// In order of id.
async fn with_nothing_pending(connection: &mut PgConnection, ids: &[Id]) -> Result<Vec<Rows>> {
    let mut rows = sqlx::query_file!("src/store/load_many.sql", ids as _).fetch(connection);
    let mut found: Vec<Rows> = Vec::with_capacity(ids.len());
    while let Some(row) = rows.try_next().await? {
        let rate_plan = RatePlanRow {
            subscription_id: row.id.clone(),
            version: row.state_version,
            slot: row.slot,
            revision: row.revision,
            number: row.number,
            plan_id: row.plan_id,
            unit_amount: row.unit_amount,
            quantity: row.quantity,
            billing_period: row.billing_period,
            billing_period_count: row.billing_period_count,
            billing_cycle: row.billing_cycle,
            billing_cadence: row.billing_cadence,
            billing_timing: row.billing_timing,
            anchor_at: row.anchor_at,
            anchor_wall_time: row.anchor_wall_time,
            anchor_day_of_month: row.anchor_day_of_month,
            span_start: row.span_start,
            span_end: row.span_end,
            span_paid: row.span_paid,
            span_owed: row.span_owed,
            span_begun: row.span_begun,
        };
        if let Some((.., held)) = found.last_mut().filter(|(last, ..)| last.id == row.id) {
            held.push(rate_plan);
            continue;
        }
        let state = StateRow {
            subscription_id: row.id.clone(),
            version: row.state_version,
            priced_through: row.priced_through,
            balance: row.balance,
            trial_end: row.trial_end,
            last_change_at: row.last_change_at,
            ended_at: row.ended_at,
        };
        let subscription = SubscriptionRow {
            id: row.id,
            customer_id: row.customer_id,
            currency: row.currency,
            timezone: row.timezone,
            proration_unit: row.proration_unit,
            start_at: row.start_at,
            discount_percent: row.discount_percent,
            tax_percent: row.tax_percent,
            metadata: row.metadata,
            signup_digest: row.signup_digest,
            created_at: row.created_at,
            version: row.version,
            updated_at: row.updated_at,
            slots_used: row.slots_used,
            state_version: row.state_version,
            pending_version: None,
            pending_at: None,
        };
        found.push((subscription, state, vec![rate_plan]));
    }
    Ok(found)
}
