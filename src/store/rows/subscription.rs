use std::{collections::HashMap, sync::Arc};

use chrono::NaiveDateTime;
use rust_decimal::Decimal;
use sqlx::types::Json;

use super::money;
use crate::{
    engine::{
        Anchor, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Calendar, Contract, Currency, Id, Instant,
        Interval, Label, Listing, Metadata, Pending, Percent, Price, ProrationUnit, RatePlan, Span, State,
        Subscription, Terms, Zone,
    },
    store::{Change, Result, StoreError, StoredSubscription},
};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "subscriptions")]
pub struct SubscriptionRow {
    pub id: Id,
    pub customer_id: Option<Label>,
    pub currency: Currency,
    pub timezone: Zone,
    pub proration_unit: ProrationUnit,
    pub start_at: Instant,
    pub discount_percent: Decimal,
    pub tax_percent: Decimal,
    pub metadata: Json<Metadata>,
    pub signup_digest: [u8; 16],
    pub created_at: Instant,
    pub version: i64,
    pub updated_at: Instant,
    pub slots_used: i32,
    pub state_version: i64,
    pub pending_version: Option<i64>,
    pub pending_at: Option<Instant>,
}

impl SubscriptionRow {
    /// For a subscription that has just been created, and so has nothing pending.
    pub fn new(stored: &StoredSubscription) -> Self {
        let Subscription { id, contract, version, updated_at, slots_used, state, .. } = &stored.subscription;
        Self {
            id: id.clone(),
            customer_id: stored.customer_id.clone(),
            currency: contract.currency,
            timezone: contract.calendar.zone,
            proration_unit: contract.calendar.unit,
            start_at: contract.start,
            discount_percent: contract.discount.to_decimal(),
            tax_percent: contract.tax.to_decimal(),
            metadata: Json(stored.metadata.clone()),
            signup_digest: stored.signup_digest,
            created_at: stored.created_at,
            version: *version,
            updated_at: *updated_at,
            slots_used: *slots_used,
            state_version: state.version,
            pending_version: None,
            pending_at: None,
        }
    }

    pub fn into_stored(self, state: State, pending: Option<(Change, State)>) -> Result<StoredSubscription> {
        let contract = Contract {
            currency: self.currency,
            calendar: Calendar { zone: self.timezone, unit: self.proration_unit },
            start: self.start_at,
            discount: Percent::from_decimal(self.discount_percent)?,
            tax: Percent::from_decimal(self.tax_percent)?,
        };
        let (pending, pending_change) = pending
            .map(|(change, state)| (Arc::new(Pending { record: change.record.clone(), state }), Box::new(change)))
            .unzip();
        let Self { id, version, updated_at, slots_used, customer_id, signup_digest, created_at, .. } = self;
        let subscription = Subscription { id, contract, version, updated_at, slots_used, state, pending };
        Ok(StoredSubscription {
            subscription,
            customer_id,
            metadata: self.metadata.0,
            signup_digest,
            created_at,
            pending_change,
        })
    }
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "states")]
pub struct StateRow {
    pub subscription_id: Id,
    pub version: i64,
    pub priced_through: Instant,
    pub balance: Decimal,
    pub trial_end: Option<Instant>,
    pub last_change_at: Option<Instant>,
    pub ended_at: Option<Instant>,
}

impl StateRow {
    pub fn new(id: &Id, state: &State) -> Self {
        let State { version, priced_through, balance, trial_end, last_change_at, ended_at, .. } = *state;
        let (subscription_id, balance) = (id.clone(), balance.to_decimal());
        Self { subscription_id, version, priced_through, balance, trial_end, last_change_at, ended_at }
    }

    pub fn into_state(self, currency: Currency, mut rate_plans: Vec<RatePlan>) -> Result<State> {
        rate_plans.sort_by_key(|rate_plan| rate_plan.slot);
        if rate_plans.first().is_none_or(|base| base.slot != 0) {
            return Err(StoreError::unexpected(format!(
                "state {} of {} has no base plan",
                self.version, self.subscription_id
            )));
        }
        let Self { version, priced_through, trial_end, last_change_at, ended_at, .. } = self;
        Ok(State {
            version,
            priced_through,
            balance: money(self.balance, currency)?,
            trial_end,
            last_change_at,
            ended_at,
            rate_plans,
        })
    }
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "rate_plans")]
pub struct RatePlanRow {
    pub subscription_id: Id,
    pub version: i64,
    pub slot: i32,
    pub revision: i64,
    pub number: Label,
    pub plan_id: Id,
    pub unit_amount: Decimal,
    pub quantity: i32,
    pub billing_period: BillingPeriod,
    pub billing_period_count: i16,
    pub billing_cycle: BillingCycle,
    pub billing_cadence: BillingCadence,
    pub billing_timing: BillingTiming,
    pub anchor_at: Instant,
    pub anchor_wall_time: NaiveDateTime,
    pub anchor_day_of_month: i16,
    pub span_start: Instant,
    pub span_end: Instant,
    pub span_paid: Decimal,
    pub span_owed: Decimal,
    pub span_begun: bool,
}

impl RatePlanRow {
    pub fn all<'a>(id: &'a Id, state: &'a State) -> impl Iterator<Item = Self> + 'a {
        state.rate_plans.iter().map(|RatePlan { slot, revision, number, plan, terms, anchor, span }| Self {
            subscription_id: id.clone(),
            version: state.version,
            slot: *slot,
            revision: *revision,
            number: number.clone(),
            plan_id: plan.id.clone(),
            unit_amount: terms.price.amount.to_decimal(),
            quantity: terms.quantity.get(),
            billing_period: terms.price.interval.period(),
            billing_period_count: terms.price.interval.count(),
            billing_cycle: terms.cycle,
            billing_cadence: terms.cadence,
            billing_timing: terms.price.timing,
            anchor_at: anchor.at,
            anchor_wall_time: anchor.wall_time(),
            anchor_day_of_month: anchor.day_of_month.into(),
            span_start: span.start,
            span_end: span.end,
            span_paid: span.paid.to_decimal(),
            span_owed: span.owed.to_decimal(),
            span_begun: span.begun,
        })
    }

    pub fn into_rate_plan(self, currency: Currency, listings: &HashMap<Id, Arc<Listing>>) -> Result<RatePlan> {
        let plan = listings
            .get(&self.plan_id)
            .ok_or_else(|| StoreError::unexpected(format!("plan {} is missing", self.plan_id)))?;
        let interval = Interval::new(self.billing_period, self.billing_period_count.into())?;
        Ok(RatePlan {
            slot: self.slot,
            revision: self.revision,
            number: self.number,
            plan: plan.clone(),
            terms: Terms {
                price: Price { interval, amount: money(self.unit_amount, currency)?, timing: self.billing_timing },
                quantity: i64::from(self.quantity).try_into()?,
                cycle: self.billing_cycle,
                cadence: self.billing_cadence,
            },
            anchor: Anchor {
                at: self.anchor_at,
                wall: self.anchor_wall_time.into(),
                day_of_month: self.anchor_day_of_month.clamp(1, 31) as u8,
            },
            span: Span {
                start: self.span_start,
                end: self.span_end,
                paid: money(self.span_paid, currency)?,
                owed: money(self.span_owed, currency)?,
                begun: self.span_begun,
            },
        })
    }
}
