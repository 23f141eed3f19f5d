//! A subscription as callers read and edit it.

use chrono::NaiveDate;
use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::discount::Discount;
use crate::{
    engine::{
        self, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Currency, DayCount, Holding, Id, Instant,
        Label, Metadata, Money, Percent, ProrationUnit, Quantity, Status, TiersMode, Zone,
    },
    model::StoredSubscription,
    wire::{json::present, plans::PriceTier},
};

/// A subscription as of now. The fields of its base plan stand at the top level.
#[derive(Serialize, ToSchema)]
pub(crate) struct Subscription {
    id: Id,
    customer_id: Option<Label>,
    status: Status,
    /// Also its `ETag`. It rises when a change is made, cancelled, reverted or falls due; not on a renewal.
    pub version: i64,
    currency: Currency,
    #[serde(flatten)]
    base: RatePlan,
    add_ons: Vec<RatePlan>,
    start_date: Instant,
    trial_end: Option<Instant>,
    timezone: Zone,
    proration_unit: ProrationUnit,
    day_count: DayCount,
    /// The percentage of `discount`, or 0.
    #[schema(value_type = String, examples("12.5"))]
    discount_percent: Percent,
    /// Null once no current period has it and no later one will.
    discount: Option<Discount>,
    #[schema(value_type = String, examples("19"))]
    tax_percent: Percent,
    /// Whether its prices already hold the tax.
    tax_inclusive: bool,
    /// Carried credit left; zero or negative.
    balance: Money,
    /// Carried tax credit left; zero or negative.
    tax_balance: Money,
    next_billing_date: Option<NaiveDate>,
    /// Before tax, net of the balance, and aware of changes that wait.
    next_billing_amount: Option<Money>,
    /// That bill's `total`: the cash to collect, with tax.
    next_billing_total: Option<Money>,
    /// The waiting change in the slot that `/change`, `/add-ons`, `/add-ons/remove`, `/end` and a batch's `change` share.
    pending_change_id: Option<Uuid>,
    /// Every change that waits, soonest first.
    scheduled_change_ids: Vec<Uuid>,
    /// The change that is held until it is confirmed.
    held_change_id: Option<Uuid>,
    /// When a pause is over by itself.
    resume_at: Option<Instant>,
    ended_at: Option<Instant>,
    metadata: Metadata,
    created_at: Instant,
}

/// A plan as a subscription holds it.
#[derive(Serialize, ToSchema)]
struct RatePlan {
    plan_id: Id,
    plan_name: Label,
    /// New with each change. Earlier ones still select it.
    rate_plan_id: String,
    subscription_rate_plan_number: Label,
    quantity: Quantity,
    /// What one seat costs.
    unit_amount: Money,
    tiers_mode: Option<TiersMode>,
    tiers: Option<Vec<PriceTier>>,
    /// What all the seats cost for the current period, less the discount.
    period_amount: Money,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    billing_cycle: BillingCycle,
    billing_cadence: BillingCadence,
    billing_timing: BillingTiming,
    billing_anchor: Instant,
    /// When the current period began.
    period_started_at: Instant,
    /// The start of the span that was last billed: the period's, or the last change's if that is later.
    current_period_start: Instant,
    current_period_end: Instant,
    /// The value of the current period before tax, from which a credit is taken.
    current_period_paid: Money,
}

impl RatePlan {
    fn new(id: &Id, held: &engine::RatePlan, holding: &Holding) -> Self {
        Self {
            plan_id: holding.plan_id.clone(),
            plan_name: held.plan.name.clone(),
            rate_plan_id: id.rate_plan_id(held.key, held.revision),
            subscription_rate_plan_number: holding.number.clone(),
            quantity: holding.quantity,
            unit_amount: holding.unit_amount,
            tiers_mode: held.terms.price.tiers.as_ref().map(|tiers| tiers.mode),
            tiers: PriceTier::all(&held.terms.price),
            period_amount: holding.period_amount,
            billing_period: holding.interval.period(),
            billing_period_count: holding.interval.count(),
            billing_cycle: holding.cycle,
            billing_cadence: holding.cadence,
            billing_timing: holding.timing,
            billing_anchor: held.anchor.at,
            period_started_at: holding.period_started_at,
            current_period_start: holding.period_start,
            current_period_end: holding.period_end,
            current_period_paid: holding.paid,
        }
    }
}

impl Subscription {
    pub fn new(stored: &StoredSubscription, now: Instant) -> Self {
        let subscription = &stored.subscription;
        let (contract, standing) = (&subscription.contract, subscription.standing(now));
        let (state, settled) = (&standing.state, subscription.settled(now));
        let rate_plan =
            |place: usize| RatePlan::new(&subscription.id, &state.rate_plans[place], &standing.rate_plans[place]);
        let is_discounted =
            state.rate_plans.iter().any(|held| state.conditions.off(held.key, held.span.start).is_some());
        let discount =
            state.conditions.discount.filter(|_| is_discounted).map(|it| Discount::new(it, contract.currency));
        Self {
            id: subscription.id.clone(),
            customer_id: stored.customer_id.clone(),
            status: standing.status,
            version: standing.version,
            currency: contract.currency,
            base: rate_plan(0),
            add_ons: (1..state.rate_plans.len()).map(rate_plan).collect(),
            start_date: contract.start,
            trial_end: standing.state.trial_end,
            timezone: contract.calendar.zone,
            proration_unit: contract.calendar.unit,
            day_count: contract.calendar.day_count,
            discount_percent: discount.as_ref().and_then(|discount| discount.percent).unwrap_or_default(),
            discount,
            tax_percent: state.conditions.tax,
            tax_inclusive: contract.tax_inclusive,
            balance: standing.balance,
            tax_balance: standing.tax_balance,
            next_billing_date: standing.next_bill.as_ref().map(|bill| bill.date),
            next_billing_amount: standing.next_bill.as_ref().map(|bill| bill.amount_due),
            next_billing_total: standing.next_bill.as_ref().map(|bill| bill.total),
            pending_change_id: settled.pending().map(|pending| pending.record.id),
            scheduled_change_ids: subscription.waiting(now).map(|record| record.id).collect(),
            held_change_id: subscription.held(now).map(|record| record.id),
            resume_at: standing.resume_at,
            ended_at: standing.state.ended_at,
            metadata: stored.metadata.clone(),
            created_at: stored.created_at,
        }
    }
}

/// A field that is absent stays as it is.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"customer_id": "cus_globex", "metadata": {"crm": "A-17"}})))]
pub(crate) struct SubscriptionPatch {
    /// Null clears it. Records and bills that exist keep the customer that they name.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Label>)]
    pub customer_id: Option<Option<Label>>,
    /// Replaces all entries.
    pub metadata: Option<Metadata>,
}
