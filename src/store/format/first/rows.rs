//! Reading the rows of format 1.

use std::{collections::HashMap, str::FromStr, sync::Arc};

use chrono::NaiveDateTime;
use rust_decimal::Decimal;
use sqlx::{Row, postgres::PgRow, types::Json};

use crate::{
    engine::{
        Amounts, Anchor, Balance, Calendar, ChangeKind, Conditions, Contract, Currency, Discount, Grade, Id, Interval,
        Label, Line, LineKind, Listing, Money, Percent, Plan, Price, Quantity, RatePlan, Record, Refusal, Span, State,
        Tariff, Terms,
    },
    model::{Change, ChangeStatus, StoredPlan},
    store::{
        error::{Result, StoreError},
        sql,
    },
};

pub(super) type Listings = HashMap<Id, Arc<Listing>>;

/// An enum's value travels as its spelling.
fn word<T: FromStr<Err = Refusal>>(row: &PgRow, column: &str) -> Result<T> {
    Ok(row.try_get_unchecked::<&str, _>(column)?.parse()?)
}

fn money(row: &PgRow, column: &str, currency: Currency) -> Result<Money> {
    sql::money(row.try_get(column)?, currency)
}

fn quantity(row: &PgRow) -> Result<Quantity> {
    Ok(i64::from(row.try_get::<i32, _>("quantity")?).try_into()?)
}

pub(super) fn price(row: &PgRow, column: &str, currency: Currency) -> Result<Tariff> {
    let interval = Interval::new(word(row, "billing_period")?, row.try_get::<i16, _>("billing_period_count")?.into())?;
    Ok(Price { interval, amount: money(row, column, currency)?, timing: word(row, "billing_timing")? }.into())
}

fn terms(row: &PgRow, currency: Currency) -> Result<Terms> {
    let (cycle, cadence) = (word(row, "billing_cycle")?, word(row, "billing_cadence")?);
    Ok(Terms { price: price(row, "unit_amount", currency)?, quantity: quantity(row)?, cycle, cadence })
}

pub(super) fn plan(row: &PgRow, prices: Vec<Tariff>) -> Result<StoredPlan> {
    let catalog_group: Option<Label> = row.try_get("catalog_group")?;
    let grade = catalog_group.clone().zip(row.try_get("grade")?).map(|(group, rank)| Grade { group, rank });
    let listing =
        Arc::new(Listing { id: row.try_get("id")?, name: row.try_get("name")?, number: row.try_get("number")?, grade });
    let plan = Plan { listing, prices, archived: row.try_get("archived")?, self_serve: row.try_get("self_serve")? };
    Ok(StoredPlan { plan, catalog_group, created_at: row.try_get("created_at")? })
}

pub(super) fn contract(row: &PgRow) -> Result<(Contract, Conditions)> {
    let percent = |column| Ok::<_, StoreError>(Percent::from_decimal(row.try_get::<Decimal, _>(column)?)?);
    let calendar = Calendar::new(word(row, "timezone")?, word(row, "proration_unit")?);
    let contract = Contract {
        currency: row.try_get("currency")?,
        calendar,
        start: row.try_get("start_at")?,
        tax_inclusive: false,
    };
    Ok((
        contract,
        Conditions { tax: percent("tax_percent")?, discount: Discount::percent(percent("discount_percent")?) },
    ))
}

/// From its rate plans' rows, each joined to the state's.
pub(super) fn state(
    rows: &[PgRow],
    (contract, conditions): &(Contract, Conditions),
    listings: &Listings,
) -> Result<State> {
    let currency = contract.currency;
    let rate_plan = |row: &PgRow| {
        let plan = listings
            .get(&row.try_get::<Id, _>("plan_id")?)
            .ok_or_else(|| StoreError::unexpected("a plan is missing"))?;
        Ok(RatePlan {
            key: row.try_get("slot")?,
            revision: row.try_get("revision")?,
            number: row.try_get("number")?,
            plan: plan.clone(),
            terms: terms(row, currency)?,
            anchor: Anchor {
                at: row.try_get("anchor_at")?,
                wall: row.try_get::<NaiveDateTime, _>("anchor_wall_time")?.into(),
                day_of_month: row.try_get::<i16, _>("anchor_day_of_month")?.clamp(1, 31) as u8,
            },
            span: Span {
                start: row.try_get("span_start")?,
                end: row.try_get("span_end")?,
                paid: money(row, "span_paid", currency)?,
                owed: money(row, "span_owed", currency)?,
                tax: conditions.tax,
                begun: row.try_get("span_begun")?,
            },
        })
    };
    let row = &rows[0];
    let state = State {
        version: row.try_get("version")?,
        priced_through: row.try_get("priced_through")?,
        balance: Balance { amount: money(row, "balance", currency)?, tax: contract.zero() },
        conditions: *conditions,
        trial_end: row.try_get("trial_end")?,
        last_change_at: row.try_get("last_change_at")?,
        lapsed_at: None,
        ended_at: row.try_get("ended_at")?,
        pause: None,
        rate_plans: rows.iter().map(rate_plan).collect::<Result<_>>()?,
    };
    state.check(contract)?;
    Ok(state)
}

pub(super) fn change(
    row: &PgRow,
    lines: &[PgRow],
    (contract, conditions): &(Contract, Conditions),
    customer_id: Option<Label>,
) -> Result<Change> {
    let (currency, key, credit_days) = (contract.currency, row.try_get("slot")?, row.try_get::<i32, _>("credit_days")?);
    let line = |row: &PgRow| {
        let kind = word(row, "kind")?;
        let line = Line {
            kind,
            plan_id: row.try_get("plan_id")?,
            plan_name: row.try_get("plan_name")?,
            quantity: quantity(row)?,
            start: row.try_get("start_at")?,
            end: row.try_get("end_at")?,
            basis: money(row, "basis", currency)?,
            part: row.try_get("part")?,
            whole: row.try_get("whole")?,
            amount: money(row, "amount", currency)?,
            tax: money(row, "tax", currency)?,
            description: String::new(),
            key,
            rate: contract.tax(conditions.tax),
            working: None,
            reverses: row.try_get("reverses")?,
            as_days: kind == LineKind::Credit && credit_days > 0,
        };
        Ok(line.described(contract.calendar))
    };
    let amount = |column| money(row, column, currency);
    let kind = word(row, "kind")?;
    let record = Record {
        id: row.try_get("id")?,
        kind,
        from_plan_id: row.try_get("from_plan_id")?,
        to_plan_id: row.try_get("to_plan_id")?,
        sub_type: word(row, "sub_type")?,
        change_type: word(row, "change_type")?,
        effective_policy: word(row, "effective_policy")?,
        effective_at: row.try_get("effective_at")?,
        first_interval_starts: row.try_get("first_interval_starts")?,
        next_interval_starts: row.try_get("next_interval_starts")?,
        credit_days,
        amounts: Amounts {
            charge: amount("charge")?,
            deferred: amount("deferred")?,
            arrears: amount("arrears")?,
            credit: amount("credit")?,
            opening_balance: amount("opening_balance")?,
            credit_applied: amount("credit_applied")?,
            first_billing: amount("first_billing")?,
            carry_forward: amount("carry_forward")?,
            refund: amount("refund")?,
            credit_tax: amount("credit_tax")?,
            charge_tax: amount("charge_tax")?,
            paid_out: contract.zero(),
        },
        // It issued no bill.
        due_now: contract.zero(),
        lines: lines.iter().map(line).collect::<Result<_>>()?,
        warnings: row.try_get("warnings")?,
        billing_started: row.try_get("billing_started")?,
        actions: Vec::new(),
        displaces: Vec::new(),
        expires_at: None,
        version: row.try_get("version")?,
        prior_state: row.try_get("prior_state")?,
        calendar: contract.calendar,
        key,
        revision: row.try_get("revision")?,
        terms: terms(row, currency)?,
        is_pending: kind != ChangeKind::Reversal,
        supersedes: Vec::new(),
    };
    Ok(Change {
        subscription_id: row.try_get("subscription_id")?,
        customer_id,
        record,
        metadata: row.try_get::<Json<_>, _>("metadata")?.0,
        created_at: row.try_get("created_at")?,
        created_by: row.try_get("created_by")?,
        batch_id: row.try_get("batch_id")?,
        reverts: row.try_get("reverts")?,
        status: word::<ChangeStatus>(row, "status")?,
        closed_at: row.try_get("closed_at")?,
        closed_by: row.try_get("closed_by")?,
        reverted_by: row.try_get("reverted_by")?,
    })
}
