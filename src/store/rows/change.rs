use chrono::NaiveDate;
use rust_decimal::Decimal;
use sqlx::types::Json;
use uuid::Uuid;

use super::money;
use crate::{
    engine::{
        Amounts, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Calendar, ChangeKind, ChangeType,
        Currency, EffectivePolicy, Id, Instant, Interval, Label, Line, LineKind, Metadata, Price, ProrationUnit,
        Record, SubType, Terms, Zone,
    },
    store::{Change, ChangeStatus, Result},
};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "changes")]
pub struct ChangeRow {
    pub subscription_id: Id,
    pub version: i64,
    id: Uuid,
    kind: ChangeKind,
    prior_state: i64,
    from_plan_id: Option<Id>,
    to_plan_id: Option<Id>,
    sub_type: SubType,
    change_type: ChangeType,
    effective_policy: EffectivePolicy,
    effective_at: Instant,
    first_interval_starts: NaiveDate,
    next_interval_starts: NaiveDate,
    credit_days: i32,
    currency: Currency,
    timezone: Zone,
    proration_unit: ProrationUnit,
    slot: i32,
    revision: i64,
    unit_amount: Decimal,
    quantity: i32,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    billing_cycle: BillingCycle,
    billing_cadence: BillingCadence,
    billing_timing: BillingTiming,
    charge: Decimal,
    deferred: Decimal,
    arrears: Decimal,
    credit: Decimal,
    opening_balance: Decimal,
    credit_applied: Decimal,
    first_billing: Decimal,
    carry_forward: Decimal,
    refund: Decimal,
    credit_tax: Decimal,
    charge_tax: Decimal,
    lines: Vec<LineRow>,
    warnings: Vec<String>,
    billing_started: bool,
    metadata: Json<Metadata>,
    created_at: Instant,
    created_by: Label,
    batch_id: Option<Uuid>,
    reverts: Option<Uuid>,
    status: ChangeStatus,
    closed_at: Option<Instant>,
    closed_by: Option<Label>,
    reverted_by: Option<Uuid>,
}

impl ChangeRow {
    pub fn new(change: &Change) -> Self {
        let record = &change.record;
        let (amounts, terms) = (&record.amounts, &record.terms);
        Self {
            subscription_id: change.subscription_id.clone(),
            version: record.version,
            id: change.id,
            kind: record.kind,
            prior_state: record.prior_state,
            from_plan_id: record.from_plan_id.clone(),
            to_plan_id: record.to_plan_id.clone(),
            sub_type: record.sub_type,
            change_type: record.change_type,
            effective_policy: record.effective_policy,
            effective_at: record.effective_at,
            first_interval_starts: record.first_interval_starts,
            next_interval_starts: record.next_interval_starts,
            credit_days: record.credit_days,
            currency: amounts.charge.currency(),
            timezone: record.calendar.zone,
            proration_unit: record.calendar.unit,
            slot: record.slot,
            revision: record.revision,
            unit_amount: terms.price.amount.to_decimal(),
            quantity: terms.quantity.get(),
            billing_period: terms.price.interval.period(),
            billing_period_count: terms.price.interval.count(),
            billing_cycle: terms.cycle,
            billing_cadence: terms.cadence,
            billing_timing: terms.price.timing,
            charge: amounts.charge.to_decimal(),
            deferred: amounts.deferred.to_decimal(),
            arrears: amounts.arrears.to_decimal(),
            credit: amounts.credit.to_decimal(),
            opening_balance: amounts.opening_balance.to_decimal(),
            credit_applied: amounts.credit_applied.to_decimal(),
            first_billing: amounts.first_billing.to_decimal(),
            carry_forward: amounts.carry_forward.to_decimal(),
            refund: amounts.refund.to_decimal(),
            credit_tax: amounts.credit_tax.to_decimal(),
            charge_tax: amounts.charge_tax.to_decimal(),
            lines: record.lines.iter().map(LineRow::new).collect(),
            warnings: record.warnings.clone(),
            billing_started: record.billing_started,
            metadata: Json(change.metadata.clone()),
            created_at: change.created_at,
            created_by: change.created_by.clone(),
            batch_id: change.batch_id,
            reverts: change.reverts,
            status: change.status,
            closed_at: change.closed_at,
            closed_by: change.closed_by.clone(),
            reverted_by: change.reverted_by,
        }
    }

    pub fn into_change(self) -> Result<Change> {
        let money = |value| money(value, self.currency);
        let interval = Interval::new(self.billing_period, self.billing_period_count.into())?;
        let record = Record {
            kind: self.kind,
            from_plan_id: self.from_plan_id,
            to_plan_id: self.to_plan_id,
            sub_type: self.sub_type,
            change_type: self.change_type,
            effective_policy: self.effective_policy,
            effective_at: self.effective_at,
            first_interval_starts: self.first_interval_starts,
            next_interval_starts: self.next_interval_starts,
            credit_days: self.credit_days,
            amounts: Amounts {
                charge: money(self.charge)?,
                deferred: money(self.deferred)?,
                arrears: money(self.arrears)?,
                credit: money(self.credit)?,
                opening_balance: money(self.opening_balance)?,
                credit_applied: money(self.credit_applied)?,
                first_billing: money(self.first_billing)?,
                carry_forward: money(self.carry_forward)?,
                refund: money(self.refund)?,
                credit_tax: money(self.credit_tax)?,
                charge_tax: money(self.charge_tax)?,
            },
            lines: self.lines.into_iter().map(|line| line.into_line(self.currency)).collect::<Result<_>>()?,
            warnings: self.warnings,
            billing_started: self.billing_started,
            version: self.version,
            prior_state: self.prior_state,
            calendar: Calendar { zone: self.timezone, unit: self.proration_unit },
            slot: self.slot,
            revision: self.revision,
            terms: Terms {
                price: Price { interval, amount: money(self.unit_amount)?, timing: self.billing_timing },
                quantity: i64::from(self.quantity).try_into()?,
                cycle: self.billing_cycle,
                cadence: self.billing_cadence,
            },
        };
        Ok(Change {
            id: self.id,
            subscription_id: self.subscription_id,
            record,
            metadata: self.metadata.0,
            created_at: self.created_at,
            created_by: self.created_by,
            batch_id: self.batch_id,
            reverts: self.reverts,
            status: self.status,
            closed_at: self.closed_at,
            closed_by: self.closed_by,
            reverted_by: self.reverted_by,
        })
    }
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "change_line")]
struct LineRow {
    kind: LineKind,
    plan_id: Id,
    plan_name: Label,
    quantity: i32,
    start_at: Instant,
    end_at: Instant,
    basis: Decimal,
    part: i64,
    whole: i64,
    amount: Decimal,
    tax: Decimal,
    reverses: bool,
}

impl LineRow {
    fn new(line: &Line) -> Self {
        Self {
            kind: line.kind,
            plan_id: line.plan_id.clone(),
            plan_name: line.plan_name.clone(),
            quantity: line.quantity.get(),
            start_at: line.start,
            end_at: line.end,
            basis: line.basis.to_decimal(),
            part: line.part,
            whole: line.whole,
            amount: line.amount.to_decimal(),
            tax: line.tax.to_decimal(),
            reverses: line.reverses,
        }
    }

    fn into_line(self, currency: Currency) -> Result<Line> {
        Ok(Line {
            kind: self.kind,
            plan_id: self.plan_id,
            plan_name: self.plan_name,
            quantity: i64::from(self.quantity).try_into()?,
            start: self.start_at,
            end: self.end_at,
            basis: money(self.basis, currency)?,
            part: self.part,
            whole: self.whole,
            amount: money(self.amount, currency)?,
            tax: money(self.tax, currency)?,
            reverses: self.reverses,
        })
    }
}
