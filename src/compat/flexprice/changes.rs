//! The answers of version 1, to a preview and to an execution.

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    engine::{
        BillingCadence, BillingPeriod, ChangeType, Currency, Id, Instant, Label, LineKind, Listing, Metadata, Money,
        RatePlan, Rounding, State, Status, Subscription,
    },
    model::Decided,
};

fn state_met(decided: &Decided) -> State {
    let (before, decision) = (&decided.before.subscription, &decided.decision);
    decision
        .built_on(before.settled(decided.change.created_at).state)
        .advanced(&before.contract, decision.state.priced_through)
}

/// The changed rate plan as it stands when the change takes effect, and as the change leaves it.
pub(super) fn both_sides(decided: &Decided) -> (RatePlan, RatePlan) {
    let in_slot = |state: &State| state.held(decided.change.record.key).unwrap_or(state.base()).clone();
    (in_slot(&state_met(decided)), in_slot(&decided.decision.state))
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpricePreview {
    subscription_id: Id,
    current_plan: FlexpricePlan,
    target_plan: FlexpricePlan,
    change_type: ChangeType,
    proration_details: FlexpriceProration,
    next_invoice_preview: FlexpriceInvoice,
    effective_date: Instant,
    new_billing_cycle: FlexpriceCycle,
    warnings: Vec<String>,
    metadata: Metadata,
}

impl FlexpricePreview {
    pub fn new(decided: &Decided) -> Self {
        let (change, (leaving, entering)) = (&decided.change, both_sides(decided));
        Self {
            subscription_id: change.subscription_id.clone(),
            current_plan: FlexpricePlan::new(&leaving.plan),
            target_plan: FlexpricePlan::new(&entering.plan),
            change_type: change.record.change_type,
            proration_details: FlexpriceProration::new(decided, &leaving),
            next_invoice_preview: FlexpriceInvoice::new(decided, &entering),
            effective_date: change.record.effective_at,
            new_billing_cycle: FlexpriceCycle {
                period_start: entering.span.start,
                period_end: entering.span.end,
                billing_anchor: entering.anchor.at,
                billing_cadence: entering.terms.cadence,
                billing_period: entering.terms.price.interval.period(),
                billing_period_count: entering.terms.price.interval.count(),
            },
            warnings: change.record.warnings.clone(),
            metadata: change.metadata.clone(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct FlexpricePlan {
    id: Id,
    name: Label,
    /// The plan's number.
    lookup_key: Option<Label>,
    description: Option<String>,
}

impl FlexpricePlan {
    pub fn new(listing: &Listing) -> Self {
        Self {
            id: listing.id.clone(),
            name: listing.name.clone(),
            lookup_key: listing.number.clone(),
            description: None,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct FlexpriceCycle {
    period_start: Instant,
    period_end: Instant,
    billing_anchor: Instant,
    billing_cadence: BillingCadence,
    billing_period: BillingPeriod,
    billing_period_count: i16,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceProration {
    credit_amount: Money,
    credit_description: String,
    /// What is charged now, time used in arrears included.
    charge_amount: Money,
    charge_description: String,
    /// The charge less the credit, unless the credit bought days.
    net_amount: Money,
    proration_date: Instant,
    current_period_start: Instant,
    current_period_end: Instant,
    days_used: i64,
    days_remaining: i64,
    currency: Currency,
}

impl FlexpriceProration {
    fn new(decided: &Decided, leaving: &RatePlan) -> Self {
        let record = &decided.change.record;
        let (amounts, calendar, span) = (&record.amounts, record.calendar, leaving.span);
        let sentences = |credits: bool| {
            let lines = record.lines.iter().filter(|line| (line.kind == LineKind::Credit) == credits);
            lines.map(|line| &*line.description).collect::<Vec<_>>().join(" ")
        };
        let at = record.effective_at.clamp(span.start, span.end);
        Self {
            credit_amount: amounts.credit,
            credit_description: sentences(true),
            charge_amount: amounts.charge - amounts.deferred + amounts.arrears,
            charge_description: sentences(false),
            net_amount: amounts.first_billing + amounts.carry_forward - amounts.opening_balance,
            proration_date: record.effective_at,
            current_period_start: span.start,
            current_period_end: span.end,
            days_used: calendar.days_between(span.start, at),
            days_remaining: calendar.days_between(at, span.end),
            currency: amounts.credit.currency(),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct FlexpriceInvoice {
    /// The sum of the lines: the record's `first_billing_amount`.
    subtotal: Money,
    tax_amount: Money,
    total: Money,
    currency: Currency,
    line_items: Vec<FlexpriceLine>,
    due_date: Instant,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceLine {
    description: String,
    /// Negative for a credit.
    amount: Money,
    quantity: String,
    unit_price: Money,
    period_start: Instant,
    period_end: Instant,
    is_proration: bool,
}

impl FlexpriceInvoice {
    fn new(decided: &Decided, entering: &RatePlan) -> Self {
        let record = &decided.change.record;
        let (amounts, currency) = (&record.amounts, record.amounts.charge.currency());
        let items = record.lines.iter().filter(|line| line.sign() != 0).map(|line| FlexpriceLine {
            description: line.description.clone(),
            amount: line.signed(),
            quantity: line.quantity.get().to_string(),
            unit_price: line.basis.share(1, line.quantity.get().into(), Rounding::HalfUp),
            period_start: line.start,
            period_end: line.end,
            is_proration: line.kind == LineKind::Credit || line.part != line.whole,
        });
        // With these two, the lines add up to what is due.
        let carried = [
            ("Credit from earlier changes", amounts.opening_balance),
            ("Credit carried forward", -amounts.carry_forward),
        ];
        let carried =
            carried.into_iter().filter(|(_, amount)| !amount.is_zero()).map(|(description, amount)| FlexpriceLine {
                description: description.into(),
                amount,
                quantity: "1".into(),
                unit_price: amount,
                period_start: entering.span.start,
                period_end: entering.span.end,
                is_proration: true,
            });
        // Like the subtotal, it is net of what is carried, so that the total is the cash to collect.
        let tax_amount = record.net_tax() + state_met(decided).balance.tax - decided.decision.state.balance.tax;
        Self {
            subtotal: amounts.first_billing,
            tax_amount,
            total: amounts.first_billing + tax_amount,
            currency,
            line_items: items.chain(carried).collect(),
            due_date: record.effective_at.max(entering.span.start),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceExecution {
    is_scheduled: bool,
    schedule_id: Option<Uuid>,
    scheduled_at: Option<Instant>,
    old_subscription: FlexpriceSubscription,
    /// The same subscription, as the change leaves it.
    new_subscription: FlexpriceSubscription,
    change_type: ChangeType,
    /// Always null: invoices belong to the caller.
    invoice: Option<String>,
    proration_applied: FlexpriceProration,
    /// Always null.
    credit_grants: Option<String>,
    effective_date: Instant,
    metadata: Metadata,
}

impl FlexpriceExecution {
    pub fn new(decided: &Decided) -> Self {
        let (change, record) = (&decided.change, &decided.change.record);
        let summary = |subscription, at| FlexpriceSubscription::new(subscription, at, decided.before.created_at);
        Self {
            is_scheduled: change.was_scheduled(),
            schedule_id: change.was_scheduled().then_some(record.id),
            scheduled_at: change.was_scheduled().then_some(record.effective_at),
            old_subscription: summary(&decided.before.subscription, decided.change.created_at),
            new_subscription: summary(&decided.decision.next, decided.change.created_at.max(record.effective_at)),
            change_type: record.change_type,
            invoice: None,
            proration_applied: FlexpriceProration::new(decided, &both_sides(decided).0),
            credit_grants: None,
            effective_date: record.effective_at,
            metadata: change.metadata.clone(),
        }
    }
}

#[derive(Serialize, ToSchema)]
struct FlexpriceSubscription {
    id: Id,
    /// `active`, `trialing`, `paused` or `cancelled`.
    status: &'static str,
    plan_id: Id,
    current_period_start: Instant,
    current_period_end: Instant,
    billing_anchor: Instant,
    created_at: Instant,
    archived_at: Option<Instant>,
}

impl FlexpriceSubscription {
    fn new(subscription: &Subscription, at: Instant, created_at: Instant) -> Self {
        let standing = subscription.standing(at);
        let base = standing.state.base();
        let (current_period_start, current_period_end) =
            (standing.rate_plans[0].period_start, standing.rate_plans[0].period_end);
        Self {
            id: subscription.id.clone(),
            status: status_word(standing.status),
            plan_id: base.plan.id.clone(),
            current_period_start,
            current_period_end,
            billing_anchor: base.anchor.at,
            created_at,
            archived_at: None,
        }
    }
}

pub(super) fn status_word(status: Status) -> &'static str {
    match status {
        Status::Future | Status::Active => "active",
        Status::Trialing => "trialing",
        Status::Paused => "paused",
        Status::Ended => "cancelled",
    }
}
