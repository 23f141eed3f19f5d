//! The published form of a record. The API and webhooks both send it.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::actions::OrderAction;
use crate::{
    engine::{
        self, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, ChangeKind, ChangeType, Currency,
        EffectivePolicy, Id, Instant, Label, Metadata, Money, Outcome, Quantity, Statement, SubType,
    },
    model::{Change, ChangeStatus},
    wire::bills::{RecordLine, UpcomingBill},
};

/// What a change does to one that waits.
#[derive(Serialize, ToSchema)]
pub(super) struct Displacement {
    change_id: Uuid,
    outcome: Outcome,
    /// What it no longer states.
    withdrawn: Vec<Statement>,
}

impl Displacement {
    pub fn all(displaces: &[engine::Displacement]) -> Vec<Self> {
        let view = |it: &engine::Displacement| Self {
            change_id: it.change_id,
            outcome: it.outcome,
            withdrawn: it.withdrawn.iter().collect(),
        };
        displaces.iter().map(view).collect()
    }
}

/// What a change owes. Leaving out any credit that bought days, `first_billing_amount + carry_forward` equals
/// `charge_amount - deferred_amount + arrears_amount - credit_amount + opening_balance + paid_out_amount`. An order's
/// plans, terms and dates are those of the rate plan that its first action names.
#[derive(Serialize, ToSchema)]
pub(crate) struct ChangeRecord {
    /// Null in a preview.
    id: Option<Uuid>,
    subscription_id: Id,
    customer_id: Option<Label>,
    kind: ChangeKind,
    status: ChangeStatus,
    /// Null when an add-on is added.
    from_plan_id: Option<Id>,
    /// Null when an add-on is removed or the subscription ends.
    to_plan_id: Option<Id>,
    /// The rate plan that results; for a removal or an ending, the one that leaves. So are the terms below.
    rate_plan_id: String,
    quantity: Quantity,
    unit_amount: Money,
    currency: Currency,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    billing_cycle: BillingCycle,
    billing_cadence: BillingCadence,
    billing_timing: BillingTiming,
    sub_type: SubType,
    change_type: ChangeType,
    effective_policy: EffectivePolicy,
    effective_at: Instant,
    /// The date that the new plan's first interval starts.
    first_interval_starts: NaiveDate,
    /// The date that interval is over, credit days included.
    next_interval_starts: NaiveDate,
    /// The first interval's charge before any credit.
    charge_amount: Money,
    /// The part of `charge_amount` that is in arrears, and so not due yet.
    deferred_amount: Money,
    /// Time used on a plan in arrears that leaves.
    arrears_amount: Money,
    /// Unused value of the plan that leaves.
    credit_amount: Money,
    /// Credit still carried from earlier changes; zero or negative.
    opening_balance: Money,
    /// Credit set against the charge.
    credit_amount_applied: Money,
    /// Due at `first_interval_starts`, before tax; never negative.
    first_billing_amount: Money,
    /// Days that the credit bought.
    credit_days_applied: i32,
    /// The last of those days, counted from `first_interval_starts`.
    credit_period_ends: Option<NaiveDate>,
    /// Credit left for later periods; zero or negative.
    carry_forward: Money,
    /// On a reversal, the payment to give back.
    refund_amount: Money,
    credit_tax_amount: Money,
    charge_tax_amount: Money,
    /// The tax that goes with this record: on the charges that are due, less on the credit unless it bought days.
    net_tax_amount: Money,
    /// Carried credit that is paid to the customer, before tax; negative when that is reversed.
    paid_out_amount: Money,
    /// The cash to collect now, with tax: the totals of the bills that it issues at once. Zero while it waits.
    due_now: Money,
    /// An order's actions, without those that no longer apply. Null on the other kinds, unless a change of plan also
    /// drops add-ons, as Flexprice's can.
    actions: Option<Vec<OrderAction>>,
    /// What it does to changes that wait.
    displaces: Vec<Displacement>,
    /// When a hold lapses unless it is confirmed.
    expires_at: Option<Instant>,
    /// False in a trial or a pause, or before a future start: the amounts then describe the first bill, and nothing is due yet.
    billing_started: bool,
    lines: Vec<RecordLine>,
    warnings: Vec<String>,
    metadata: Metadata,
    created_at: Instant,
    /// A key's name, `customer:` and the subscription's id, or `anonymous` on an open service.
    created_by: Label,
    batch_id: Option<Uuid>,
    /// When it was cancelled or reverted.
    closed_at: Option<Instant>,
    /// Who cancelled or reverted it.
    closed_by: Option<Label>,
    /// On a reverted change, its compensating record.
    reversal_id: Option<Uuid>,
    /// On a compensating record, the change that it undoes.
    reverts_change_id: Option<Uuid>,
    /// In a preview: send it with the same request to commit exactly these amounts and dates.
    pub quote: Option<String>,
    pub quote_expires_at: Option<Instant>,
    /// With `?upcoming=N`, the next bills once this change is made.
    pub upcoming: Option<Vec<UpcomingBill>>,
}

impl ChangeRecord {
    pub fn at(change: &Change, now: Instant) -> Self {
        Self::new(change, change.status_at(now))
    }

    /// The change as it stood while it had this status.
    pub fn new(change: &Change, status: ChangeStatus) -> Self {
        let record = &change.record;
        let (amounts, terms) = (&record.amounts, &record.terms);
        let is_closed = matches!(status, ChangeStatus::Cancelled | ChangeStatus::Reverted);
        Self {
            id: Some(record.id).filter(|_| status != ChangeStatus::Preview),
            subscription_id: change.subscription_id.clone(),
            customer_id: change.customer_id.clone(),
            kind: record.kind,
            status,
            from_plan_id: record.from_plan_id.clone(),
            to_plan_id: record.to_plan_id.clone(),
            rate_plan_id: change.subscription_id.rate_plan_id(record.key, record.revision),
            quantity: terms.quantity,
            unit_amount: terms.price.amount,
            currency: amounts.charge.currency(),
            billing_period: terms.price.interval.period(),
            billing_period_count: terms.price.interval.count(),
            billing_cycle: terms.cycle,
            billing_cadence: terms.cadence,
            billing_timing: terms.price.timing,
            sub_type: record.sub_type,
            change_type: record.change_type,
            effective_policy: record.effective_policy,
            effective_at: record.effective_at,
            first_interval_starts: record.first_interval_starts,
            next_interval_starts: record.next_interval_starts,
            charge_amount: amounts.charge,
            deferred_amount: amounts.deferred,
            arrears_amount: amounts.arrears,
            credit_amount: amounts.credit,
            opening_balance: amounts.opening_balance,
            credit_amount_applied: amounts.credit_applied,
            first_billing_amount: amounts.first_billing,
            credit_days_applied: record.credit_days,
            credit_period_ends: record.credit_period_ends(),
            carry_forward: amounts.carry_forward,
            refund_amount: amounts.refund,
            credit_tax_amount: amounts.credit_tax,
            charge_tax_amount: amounts.charge_tax,
            net_tax_amount: record.net_tax(),
            paid_out_amount: amounts.paid_out,
            due_now: record.due_now,
            actions: (!record.actions.is_empty())
                .then(|| record.actions.iter().cloned().map(OrderAction::from).collect()),
            displaces: Displacement::all(&record.displaces),
            expires_at: record.expires_at,
            billing_started: record.billing_started,
            lines: RecordLine::all(&record.lines, record.calendar.unit),
            warnings: record.warnings.clone(),
            metadata: change.metadata.clone(),
            created_at: change.created_at,
            created_by: change.created_by.clone(),
            batch_id: change.batch_id,
            closed_at: change.closed_at.filter(|_| is_closed),
            closed_by: change.closed_by.clone().filter(|_| is_closed),
            reversal_id: change.reverted_by.filter(|_| status == ChangeStatus::Reverted),
            reverts_change_id: change.reverts,
            quote: None,
            quote_expires_at: None,
            upcoming: None,
        }
    }
}
