//! The options of a plan page.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{orders::OrderRequest, records::Displacement};
use crate::{
    engine::{BillingPeriod, Choice, Currency, Decision, Id, Instant, Label, Money, Quantity, Subscription},
    wire::bills::RecordLine,
};

/// One listed price, and what moving the base plan to it would come to.
#[derive(Serialize, ToSchema)]
pub(crate) struct PlanOption {
    plan_id: Id,
    plan_name: Label,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    quantity: Quantity,
    currency: Currency,
    /// For all the seats, less any discount.
    period_amount: Money,
    /// Whether the subscription already has this plan, interval and quantity.
    current: bool,
    /// Null when there is no order.
    effective_at: Option<Instant>,
    /// The cash to collect at once, with tax.
    due_now: Money,
    /// The first bill after any that is due now.
    next_billing_date: Option<NaiveDate>,
    /// That bill's `total`.
    next_billing_amount: Option<Money>,
    lines: Vec<RecordLine>,
    /// What it does to changes that wait.
    displaces: Vec<Displacement>,
    warnings: Vec<String>,
    /// Post it to `/orders` to commit exactly this. Null on the current one, unless it would withdraw a waiting change.
    pub order: Option<OrderRequest>,
}

impl PlanOption {
    /// `subscription` is as of now. With no decision, the option is to stay as it is.
    pub fn new(subscription: &Subscription, choice: &Choice, decision: Option<&Decision>) -> Self {
        let state = decision.map_or(&subscription.state, |decision| &decision.state);
        let (base, record) = (state.base(), decision.map(|decision| &decision.record));
        let next_bill =
            decision.map_or(subscription, |decision| &decision.next).upcoming(subscription.updated_at).next();
        let unit = subscription.contract.calendar.unit;
        Self {
            plan_id: choice.plan.listing.id.clone(),
            plan_name: choice.plan.listing.name.clone(),
            billing_period: choice.price.interval.period(),
            billing_period_count: choice.price.interval.count(),
            quantity: base.terms.quantity,
            currency: subscription.currency(),
            period_amount: base.terms.period_amount(state.conditions.off(base.key, base.span.start)),
            current: choice.is_current,
            effective_at: record.map(|record| record.effective_at),
            due_now: record.map_or(subscription.contract.zero(), |record| record.due_now),
            next_billing_date: next_bill.as_ref().map(|bill| bill.date),
            next_billing_amount: next_bill.map(|bill| bill.total),
            lines: RecordLine::all(record.map_or(&[], |record| &record.lines), unit),
            displaces: Displacement::all(record.map_or(&[], |record| &record.displaces)),
            warnings: record.map(|record| record.warnings.clone()).unwrap_or_default(),
            order: None,
        }
    }
}
