//! A table's row as a subscription.

use std::collections::BTreeMap;

use super::{cells::Cells, woocommerce};
use crate::{
    engine::{BillingCadence, BillingCycle, Currency, DayCount, Metadata, ProrationUnit, Refusal, Zone},
    sheet::{
        cells::{
            Standing, numbers,
            text::{damage, json, quoted, same_word, trimmed},
            words,
        },
        columns::{Field, Layout, Role},
        rows::{Charge, DiscountRow, Ending, Entry, Item, Outcome, SubscriptionRow},
    },
};

pub(crate) fn read(mut cells: Cells) -> Entry<SubscriptionRow> {
    let (layout, status) = (cells.header.layout, cells.text(Field::Status).unwrap_or_default());
    let standing = match cells.read(Field::Status, words::status) {
        // Recurly's `canceled` only means that it will not renew.
        Some(_) if layout == Layout::Recurly && same_word(status, "canceled") => Some(Standing::Ending),
        Some(_) if layout == Layout::Recurly && same_word(status, "pending") => Some(Standing::Active),
        standing => standing,
    };
    if let Some(why) = standing.and_then(|standing| standing.why_skipped(status)) {
        return cells.skip(Field::Status, why);
    }
    if let Some(doubt) = standing.and_then(Standing::doubt) {
        cells.note("status", doubt);
    }
    require(&mut cells);

    let currency = cells.read(Field::Currency, str::parse);
    let zone: Option<Zone> = cells.read(Field::Timezone, |cell| cell.replace(" / ", "/").replace(' ', "_").parse());
    let mut row = SubscriptionRow {
        id: cells.reference(Field::Id),
        customer_id: cells.reference(Field::CustomerId),
        currency,
        base: item(&mut cells, currency, zone),
        others: Vec::new(),
        add_ons: cells.text(Field::AddOns).map(String::from),
        billing_cycle: cells.keyword(Field::BillingCycle, BillingCycle::ALL, BillingCycle::as_str),
        billing_cadence: cells.keyword(Field::BillingCadence, BillingCadence::ALL, BillingCadence::as_str),
        start_date: cells.date(Field::StartDate, zone).or_else(|| cells.date(Field::CreatedAt, zone)),
        billing_anchor: cells.date(Field::BillingAnchor, zone),
        trial_end: cells.date(Field::TrialEnd, zone),
        timezone: zone,
        day_count: cells.keyword(Field::DayCount, DayCount::ALL, DayCount::as_str),
        proration_unit: cells.keyword(Field::ProrationUnit, ProrationUnit::ALL, ProrationUnit::as_str),
        current_period_paid: cells.amount(Field::CurrentPeriodPaid, currency),
        discount_percent: cells.percent(Field::DiscountPercent),
        discount: None,
        tax_percent: cells.percent(Field::TaxPercent),
        tax_inclusive: cells.read(Field::TaxInclusive, words::flag),
        rate_plan_number: cells.reference(Field::RatePlanNumber),
        metadata: metadata(&mut cells),
        ending: ending(&mut cells, standing, zone),
        is_paused: standing == Some(Standing::Paused),
        resume_at: None,
        has_status: standing.is_some(),
    };
    discount(&mut cells, &mut row);
    if standing == Some(Standing::Trialing) {
        row.trial_end = row.trial_end.or(row.base.period_end);
        if row.trial_end.is_none() {
            cells.fault(Field::Status, Refusal::invalid("", "a trial needs trial_end or current_period_end"));
        }
    }
    if cells.survey.has_starts && row.start_date.or(row.base.period_end).is_none() {
        cells.note("start_date", "the start date is blank, unlike other rows', so the subscription starts today");
    }
    if layout == Layout::WooCommerce {
        woocommerce::complete(&mut cells, &mut row);
    }
    cells.finish(Some(row))
}

/// A price's external id stands for the plan, the currency and the period, and a period's two ends for the period.
fn require(cells: &mut Cells) {
    let has = |field| cells.text(field).is_some();
    let (is_priced, is_vendors) = (has(Field::ExternalId), cells.header.layout.is_vendors());
    let amounts =
        [Field::UnitAmount, Field::Amount, Field::PeriodAmount, Field::CurrentPeriodPaid, Field::DiscountAmount];
    let is_spanned = has(Field::CurrentPeriodStart) && has(Field::CurrentPeriodEnd);
    let needs = [
        (Field::Currency, !(is_priced || is_vendors) || amounts.into_iter().any(has) || has(Field::Items)),
        (Field::PlanId, !is_priced && matches!(cells.header.layout, Layout::Planshift | Layout::Recurly)),
        (Field::BillingPeriod, !(is_priced || is_spanned || is_vendors)),
        (Field::CurrentPeriodEnd, cells.header.layout == Layout::StripeSubscriptions),
    ];
    needs.into_iter().filter(|(_, is_needed)| *is_needed).for_each(|(field, _)| cells.require(field));
}

fn item(cells: &mut Cells, currency: Option<Currency>, zone: Option<Zone>) -> Item {
    let (plan_id, external_id) = (cells.reference(Field::PlanId), cells.reference(Field::ExternalId));
    let (billing_period, billing_period_count) = cells.interval();
    let quantity = cells.whole(Field::Quantity).map(TryInto::try_into);
    let quantity = quantity.and_then(|read| read.map_err(|refusal| cells.fault(Field::Quantity, refusal)).ok());
    let [per_seat, all_seats, either] =
        [Field::UnitAmount, Field::PeriodAmount, Field::Amount].map(|field| cells.amount(field, currency));
    Item {
        plan_id,
        external_id,
        billing_period,
        billing_period_count,
        quantity,
        charge: per_seat.map(Charge::PerSeat).or(all_seats.map(Charge::AllSeats)).or(either.map(Charge::Either)),
        period_start: cells.date(Field::CurrentPeriodStart, zone),
        period_end: cells.date(Field::CurrentPeriodEnd, zone),
    }
}

fn ending(cells: &mut Cells, standing: Option<Standing>, zone: Option<Zone>) -> Option<Ending> {
    let (ends_at, canceled_at) = (cells.date(Field::EndsAt, zone), cells.date(Field::CanceledAt, zone));
    let at_period_end = cells.read(Field::CancelAtPeriodEnd, words::flag) == Some(true);
    let stops = standing == Some(Standing::Ending) || cells.read(Field::AutoRenew, words::flag) == Some(false);
    match (ends_at, canceled_at) {
        (Some(at), _) => Some(Ending::At(at)),
        _ if stops => Some(cells.date(Field::TermEnd, zone).map_or(Ending::AtPeriodEnd, Ending::At)),
        _ if at_period_end => Some(Ending::AtPeriodEnd),
        // Beside a status, this is only when the customer asked.
        (None, Some(_)) if standing.is_some() => {
            cells.note("canceled_at", "it was cancelled, but the row does not say when it ends, so it keeps renewing");
            None
        }
        (None, canceled_at) => canceled_at.map(Ending::At),
    }
}

/// A percentage for good stays in its short form, so that such a row means what it always has.
fn discount(cells: &mut Cells, row: &mut SubscriptionRow) {
    let digits = row.currency.filter(|_| cells.survey.conventions.minor_units).map_or(0, Currency::digits);
    let whole = cells.read(Field::Discount, |cell| match cell {
        _ if cell.starts_with('{') => {
            let stated: DiscountRow = json(cell)?;
            Ok(DiscountRow { amount: stated.amount.map(|it| numbers::shifted(it, digits)).transpose()?, ..stated })
        }
        _ if cell.ends_with('%') || cell == "0" => {
            Ok(DiscountRow { percent: Some(numbers::percent(cell)?), ..DiscountRow::default() })
        }
        _ => Err(Refusal::unreadable(
            cell,
            "clearly a percentage; map the column to discount_percent or discount_amount",
        )),
    });
    let parts = DiscountRow {
        percent: None,
        amount: cells.amount(Field::DiscountAmount, row.currency).filter(|amount| amount.to_string() != "0"),
        ends_at: cells.date(Field::DiscountEndsAt, row.timezone),
        periods: cells.whole(Field::DiscountPeriods),
    };
    if parts == DiscountRow::default() {
        row.discount = whole;
    } else if whole.is_some() {
        cells
            .fault(Field::Discount, Refusal::invalid("", "give the discount in this column or in its parts, not both"));
    } else {
        let percent =
            row.discount_percent.take().filter(|percent| parts.amount.is_none() || *percent != Default::default());
        row.discount = Some(DiscountRow { percent, ..parts });
    }
}

fn metadata(cells: &mut Cells) -> Option<Metadata> {
    let mut entries: BTreeMap<String, String> = cells.read(Field::Metadata, json).unwrap_or_default();
    for column in &cells.header.columns {
        let value = cells.row.get(column.place).map(trimmed).filter(|value| !value.is_empty());
        let (Role::Metadata(key), Some(value)) = (&column.role, value) else { continue };
        if let Some(cause) = damage(value) {
            cells.note(&column.header, cause);
        }
        let is_status = same_word(key, "status") && cells.header.place(Field::Status).is_none();
        if is_status && words::status(value) == Ok(Standing::Ended) {
            let advice = "name the column status to skip such rows";
            cells.note(
                &column.header,
                format!("{} is only kept as a note, so the row is billed; {advice}", quoted(value)),
            );
        }
        entries.insert(key.clone(), value.to_owned());
    }
    entries.try_into().map_err(|refusal| cells.fault(Field::Metadata, refusal)).ok()
}

/// Adds a row to the one above it, if it is another item of the same subscription; or else gives it back.
pub(crate) fn join_items(
    above: &mut Entry<SubscriptionRow>,
    next: Entry<SubscriptionRow>,
) -> Option<Entry<SubscriptionRow>> {
    let (Outcome::Read(first), Outcome::Read(row)) = (&mut above.outcome, &next.outcome) else { return Some(next) };
    let is_new = |item: &Item| item.external_id != row.base.external_id;
    if first.id.is_none()
        || first.id != row.id
        || !is_new(&first.base)
        || !first.others.iter().all(is_new)
        || first.others.len() > 20
    {
        return Some(next);
    }
    first.others.push(row.base.clone());
    let more: Vec<_> = next.notes.into_iter().filter(|note| !above.notes.contains(note)).collect();
    above.notes.extend(more);
    None
}
