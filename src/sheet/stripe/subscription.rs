//! A Stripe subscription as a row: its first item is the base plan, and the others are add-ons.

use super::objects::{self, Expandable, Subscription, TaxRate, Time, major};
use crate::{
    engine::{Currency, Moment, Money, Percent, Refusal},
    sheet::{
        cells::{Standing, text::quoted, words},
        files::json::Object,
        rows::{Charge, DiscountRow, Ending, Entry, Item, Note, SubscriptionRow},
    },
};

pub(crate) fn read(line: u64, object: &Object) -> Entry<SubscriptionRow> {
    Entry::of(line, |notes| convert(&super::parse(object)?, notes))
}

fn moment(time: Option<Time>) -> Option<Moment> {
    time.map(|time| time.0)
}

fn convert(source: &Subscription, notes: &mut Vec<Note>) -> Result<Option<SubscriptionRow>, Refusal> {
    let standing = words::status(&source.status).map_err(|refusal| refusal.under("/status"))?;
    if let Some(why) = standing.why_skipped(&source.status) {
        notes.push(Note::on("status", why));
        return Ok(None);
    }
    notes.extend(standing.doubt().map(|doubt| Note::on("status", doubt)));
    if source.items.has_more == Some(true) {
        return Err(Refusal::invalid("/items", "the file has only some of the subscription's items"));
    }
    let first_price = source.items.data.iter().find_map(|item| item.price.as_ref().or(item.plan.as_ref()));
    let currency = source.currency.or(first_price.map(|price| price.currency));
    let currency = currency.ok_or_else(|| Refusal::invalid("/items", "the subscription has no item with a price"))?;
    let items = source.items.data.iter().map(|item| convert_item(source, item, currency, notes).transpose());
    let mut items = items.flatten().collect::<Result<Vec<_>, _>>().map_err(|it| it.under("/items"))?.into_iter();
    let Some(base) = items.next() else {
        notes.push(Note::on("items", "no item is left to bill, so the subscription is skipped"));
        return Ok(None);
    };
    let uncarried = [
        ("schedule", source.schedule.is_some()),
        ("pending_update", source.pending_update.is_some()),
        ("automatic_tax", source.automatic_tax.as_ref().is_some_and(|tax| tax.enabled)),
    ];
    for (name, _) in uncarried.into_iter().filter(|(_, is_set)| *is_set) {
        notes.push(Note::on(name, format!("its {name} changes what is owed, and is not carried over")));
    }
    let tax = tax(source, notes);
    let ending = match (source.cancel_at_period_end, moment(source.cancel_at)) {
        (Some(true), _) => Some(Ending::AtPeriodEnd),
        (_, cancel_at) => cancel_at.map(Ending::At),
    };
    Ok(Some(SubscriptionRow {
        id: Some(source.id.clone()),
        customer_id: source.customer.as_ref().map(|customer| customer.id().clone()),
        currency: Some(currency),
        base,
        others: items.collect(),
        start_date: moment(source.start_date.or(source.created)),
        billing_anchor: moment(source.billing_cycle_anchor),
        trial_end: moment(source.trial_end),
        discount: discount(source, currency, notes).map_err(|refusal| refusal.under("/discounts"))?,
        tax_percent: tax.map(|tax| tax.percentage),
        tax_inclusive: tax.map(|tax| tax.inclusive),
        metadata: source.metadata.clone(),
        ending,
        is_paused: standing == Standing::Paused || source.pause_collection.is_some(),
        resume_at: source.pause_collection.as_ref().and_then(|pause| moment(pause.resumes_at)),
        has_status: true,
        ..SubscriptionRow::default()
    }))
}

/// Nothing, for an item that has no fixed charge.
fn convert_item(
    source: &Subscription,
    item: &objects::Item,
    currency: Currency,
    notes: &mut Vec<Note>,
) -> Result<Option<Item>, Refusal> {
    let price =
        item.price.as_ref().or(item.plan.as_ref()).ok_or_else(|| Refusal::invalid("", "an item has no price"))?;
    let mut note =
        |what: &str| notes.push(Note::on("items", format!("the item with price {} {what}", quoted(&price.id))));
    let Some(recurring) = price.recurring().filter(|recurring| !recurring.is_metered()) else {
        note("is billed by usage, and is not carried over");
        return Ok(None);
    };
    let mut quantity = item.quantity.unwrap_or(1);
    if let Some(packages) = &price.transform_quantity {
        let size = packages.divide_by.get();
        quantity = if packages.round == "up" { quantity.div_ceil(size) } else { quantity / size };
        note(&format!("is sold in packages of {size}, so its quantity is {quantity}"));
    }
    if quantity == 0 {
        note("has no seats, and is not carried over");
        return Ok(None);
    }
    if item.discounts.as_ref().is_some_and(|discounts| !discounts.is_empty()) {
        note("has a discount of its own, which is not carried over");
    }
    let charge = match price.amount()? {
        // The amount is in the price's own currency, which need not be the one that is billed.
        _ if price.currency != currency => {
            note(&format!("has no amount in {currency} in the file, so it takes the catalog's"));
            None
        }
        Some(amount) if !price.is_tiered() && Money::from_amount(amount, currency).is_ok() => {
            Some(Charge::PerSeat(amount))
        }
        _ => Some(Charge::Tiered),
    };
    Ok(Some(Item {
        plan_id: price.product.as_ref().map(|product| product.id().clone()),
        external_id: Some(price.id.clone()),
        billing_period: Some(words::period(&recurring.interval)?.0),
        billing_period_count: Some(recurring.interval_count.unwrap_or(1)),
        quantity: Some(i64::from(quantity).try_into()?),
        charge,
        period_start: moment(item.current_period_start.or(source.current_period_start)),
        period_end: moment(item.current_period_end.or(source.current_period_end)),
    }))
}

fn discount(source: &Subscription, currency: Currency, notes: &mut Vec<Note>) -> Result<Option<DiscountRow>, Refusal> {
    let listed = source.discounts.as_deref().unwrap_or_default();
    let mut note = |detail: &str| notes.push(Note::on("discounts", detail));
    if listed.len() > 1 {
        note("a subscription has one discount, so only the first is carried over");
    }
    let discount = listed.first().and_then(Expandable::object).or(source.discount.as_ref());
    let Some((discount, coupon)) = discount.and_then(|discount| Some((discount, discount.coupon()?))) else {
        if discount.is_some() || !listed.is_empty() {
            note(
                "the file has only the discount's id, so it is not carried over; export with discounts and their coupons expanded",
            );
        }
        return Ok(None);
    };
    if coupon.applies_to.is_some() || coupon.currency.is_some_and(|own| own != currency && coupon.amount_off.is_some())
    {
        note("the coupon is for certain products or another currency, and is not carried over");
        return Ok(None);
    }
    if coupon.duration.as_deref() == Some("once") {
        note("the coupon is for one invoice, and is not carried over");
        return Ok(None);
    }
    let amount = coupon.amount_off.map(|minor| major(minor, currency)).transpose()?;
    Ok(Some(DiscountRow { percent: coupon.percent_off, amount, ends_at: moment(discount.end), periods: None }))
}

/// The sum of the rates, if every item has the same ones and they are all inside the price or all on top of it.
fn tax(source: &Subscription, notes: &mut Vec<Note>) -> Option<TaxRate> {
    let default = source.default_tax_rates.as_deref().unwrap_or_default();
    let own = source.items.data.iter().map(|item| item.tax_rates.as_deref().filter(|rates| !rates.is_empty()));
    let mut each = own.map(|rates| rates.unwrap_or(default));
    let rates = each.next()?;
    let is_uniform = each.all(|other| other == rates);
    if is_uniform && rates.is_empty() {
        return source.tax_percent.map(|percentage| TaxRate { percentage, inclusive: false });
    }
    let inclusive = rates.iter().all(|rate| rate.inclusive);
    let sum = Percent::from_decimal(rates.iter().map(|rate| rate.percentage.to_decimal()).sum()).ok();
    let sum = sum.filter(|_| is_uniform && rates.iter().all(|rate| rate.inclusive == inclusive));
    if sum.is_none() {
        notes.push(Note::on("default_tax_rates", "its tax rates do not come to one rate, so tax is not carried over"));
    }
    sum.map(|percentage| TaxRate { percentage, inclusive })
}
