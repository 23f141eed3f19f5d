//! The published form of a record and of an event. The API and webhooks both send it.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    engine::{
        Bill, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Calendar, ChangeKind, ChangeType, Currency,
        EffectivePolicy, Id, Instant, Label, Line, LineKind, Metadata, Money, ProrationUnit, Quantity, SubType,
    },
    store::{Change, ChangeStatus, Event, EventType},
};

pub(crate) fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(4096);
    serde_json::to_writer(&mut json, value).expect("our types have string keys, and a Vec takes any write");
    json
}

/// What a change owes. Unless the credit bought days, `first_billing_amount + carry_forward` equals
/// `charge_amount - deferred_amount + arrears_amount - credit_amount + opening_balance`.
#[derive(Serialize, ToSchema)]
pub(crate) struct ChangeRecord {
    /// Null in a preview.
    id: Option<Uuid>,
    subscription_id: Id,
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
    /// False in a trial or before a future start: the amounts then describe the first bill, and nothing is due yet.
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
    fn new(change: &Change, status: ChangeStatus) -> Self {
        let record = &change.record;
        let (amounts, terms) = (&record.amounts, &record.terms);
        let is_closed = matches!(status, ChangeStatus::Cancelled | ChangeStatus::Reverted);
        Self {
            id: Some(change.id).filter(|_| status != ChangeStatus::Preview),
            subscription_id: change.subscription_id.clone(),
            kind: record.kind,
            status,
            from_plan_id: record.from_plan_id.clone(),
            to_plan_id: record.to_plan_id.clone(),
            rate_plan_id: change.subscription_id.rate_plan_id(record.slot, record.revision),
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
            billing_started: record.billing_started,
            lines: record.lines.iter().map(|line| RecordLine::new(line, record.calendar)).collect(),
            warnings: record.warnings.clone(),
            metadata: change.metadata.clone(),
            created_at: change.created_at,
            created_by: change.created_by.clone(),
            batch_id: change.batch_id,
            closed_at: change.closed_at.filter(|_| is_closed),
            closed_by: change.closed_by.clone().filter(|_| is_closed),
            reversal_id: change.reverted_by.filter(|_| is_closed),
            reverts_change_id: change.reverts,
            quote: None,
            quote_expires_at: None,
            upcoming: None,
        }
    }
}

/// One credit or charge. Its span is half-open.
#[derive(Serialize, ToSchema)]
pub(crate) struct RecordLine {
    kind: LineKind,
    plan_id: Id,
    quantity: Quantity,
    #[schema(examples(
        "Credit for unused time on Starter from 2025-04-16 until 2025-05-01: 5.00 USD (15 of 30 days of 10.00)."
    ))]
    description: String,
    period_start: Instant,
    period_end: Instant,
    /// What the fraction is taken of.
    basis_amount: Money,
    fraction: Fraction,
    /// Zero or more, for a credit too.
    amount: Money,
    tax_amount: Money,
}

#[derive(Serialize, ToSchema)]
struct Fraction {
    numerator: i64,
    denominator: i64,
    unit: ProrationUnit,
}

impl RecordLine {
    fn new(line: &Line, calendar: Calendar) -> Self {
        Self {
            kind: line.kind,
            plan_id: line.plan_id.clone(),
            quantity: line.quantity,
            description: line.sentence(calendar),
            period_start: line.start,
            period_end: line.end,
            basis_amount: line.basis,
            fraction: Fraction { numerator: line.part, denominator: line.whole, unit: calendar.unit },
            amount: line.amount,
            tax_amount: line.tax,
        }
    }
}

/// Everything that falls due at one instant.
#[derive(Serialize, ToSchema)]
pub(crate) struct UpcomingBill {
    date: NaiveDate,
    due_at: Instant,
    lines: Vec<RecordLine>,
    /// Carried credit before this bill; zero or negative.
    opening_balance: Money,
    /// Before tax, and net of carried credit.
    amount_due: Money,
    /// Carried credit after this bill.
    carry_forward: Money,
    /// Tax on the charges, less tax on the credits.
    net_tax_amount: Money,
    /// Whether the pending change takes effect with this bill. Its `first_billing_amount` is then part of `amount_due`.
    includes_pending_change: bool,
}

impl UpcomingBill {
    pub fn new(bill: &Bill, calendar: Calendar) -> Self {
        Self {
            date: bill.date,
            due_at: bill.at,
            lines: bill.lines.iter().map(|line| RecordLine::new(line, calendar)).collect(),
            opening_balance: bill.opening_balance,
            amount_due: bill.amount_due,
            carry_forward: bill.carry_forward,
            net_tax_amount: bill.net_tax,
            includes_pending_change: bill.includes_pending_change,
        }
    }
}

/// Something that happened to a change, with the record as it then stood.
#[derive(Serialize, ToSchema)]
pub(crate) struct ChangeEvent {
    /// Also serves as a cursor.
    #[schema(value_type = String, examples("evt_42_9f3c51d0"))]
    pub id: EventId,
    r#type: EventType,
    created_at: Instant,
    data: ChangeRecord,
}

impl ChangeEvent {
    pub fn new(event: &Event) -> Self {
        let data = ChangeRecord::new(&event.change, event.kind.status());
        Self { id: EventId::of(event), r#type: event.kind, created_at: event.created_at, data }
    }
}

/// An event's place in the log, and the tail of its change's id: a place that is reused after a restore from
/// backup must not look like a repeat to a receiver.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EventId {
    pub position: i64,
    tail: u32,
}

impl EventId {
    pub fn of(event: &Event) -> Self {
        Self { position: event.position, tail: event.change.id.as_u128() as u32 }
    }
}

impl std::fmt::Display for EventId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "evt_{}_{:08x}", self.position, self.tail)
    }
}

impl std::str::FromStr for EventId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || {
            let (position, tail) = text.strip_prefix("evt_")?.split_once('_')?;
            Some(Self {
                position: position.parse().ok().filter(|position| *position > 0)?,
                tail: u32::from_str_radix(tail, 16).ok()?,
            })
        };
        read().ok_or("this is not an event's id")
    }
}

crate::engine::text_form!(EventId);
