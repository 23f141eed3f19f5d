//! WooCommerce's items, which share a cell: `product_id:7|name:Pro|quantity:2|total:60.00|meta:|tax:6.00;…`.

use rust_decimal::{Decimal, RoundingStrategy::MidpointAwayFromZero};

use super::cells::Cells;
use crate::{
    engine::{Amount, Currency, Money, Percent, Refusal},
    sheet::{
        cells::text::reference,
        columns::Field,
        rows::{Charge, Ending, Item, SubscriptionRow},
    },
};

/// An item, with its total and its tax.
struct Line(Item, Decimal, Decimal);

fn lines(cell: &str, shared: &Item, currency: Currency) -> Result<Vec<Line>, Refusal> {
    const START: &str = "product_id:";
    let rest =
        cell.strip_prefix(START).ok_or_else(|| Refusal::unreadable(cell, "a list of items, each with a product_id"))?;
    let line = |text: &str| {
        let part = |name| text.rsplit('|').find_map(|part| part.strip_prefix(name)).filter(|value| !value.is_empty());
        let total: Amount = part("total:").ok_or_else(|| Refusal::unreadable(text, "an item with a total"))?.parse()?;
        let tax: Amount = part("tax:").unwrap_or("0").parse()?;
        let item = Item {
            plan_id: Some(reference(text.split('|').next().unwrap_or_default())?),
            quantity: part("quantity:").map(str::parse).transpose()?,
            charge: Some(Charge::AllSeats(total)),
            ..shared.clone()
        };
        let decimal = |amount| Money::from_amount(amount, currency).map(Money::to_decimal);
        Ok(Line(item, decimal(total)?, decimal(tax)?))
    };
    // A product's name may hold a semicolon.
    rest.split(&format!(";{START}")).map(line).collect()
}

/// The roundest rate that gives each item exactly its tax.
fn tax_rate(lines: &[Line], currency: Currency) -> Option<Percent> {
    let Line(_, total, tax) = lines.iter().max_by_key(|Line(_, total, _)| *total)?;
    let exact = (tax * Decimal::ONE_HUNDRED).checked_div(*total)?;
    let mut rates = (0..=4)
        .filter_map(|places| Percent::from_decimal(exact.round_dp_with_strategy(places, MidpointAwayFromZero)).ok());
    let gives = |rate: Percent, Line(_, total, tax): &Line| {
        Money::from_decimal(*total, currency).is_some_and(|total| rate.of(total).to_decimal() == *tax)
    };
    rates.find(|rate| lines.iter().all(|line| gives(*rate, line)))
}

pub(super) fn complete(cells: &mut Cells, row: &mut SubscriptionRow) {
    // Every guest is customer 0.
    row.customer_id.take_if(|id| &**id == "0");
    // One that will not renew has no next payment: it is paid up to its end.
    if let (None, Some(Ending::At(end))) = (row.base.period_end, row.ending)
        && !row.is_paused
    {
        row.base.period_end = Some(end);
    }
    if row.base.period_end.is_none() && !row.is_paused {
        cells.note("current_period_end", "there is no next payment, so the billing day is taken from the start date");
    }
    cells.require(Field::Items);
    let Some(currency) = row.currency else { return };
    let Some(lines) = cells.read(Field::Items, |cell| lines(cell, &row.base, currency)) else { return };
    if row.tax_percent.is_none() && lines.iter().any(|Line(_, _, tax)| !tax.is_zero()) {
        row.tax_percent = tax_rate(&lines, currency);
        match row.tax_percent.map(Percent::to_decimal) {
            Some(rate) => {
                cells.note("items", format!("the file gives tax as an amount, which is read as a rate of {rate}%"))
            }
            None => cells.note("items", "no one rate gives each item its tax, so tax is not carried over"),
        }
    }
    let mut items = lines.into_iter().map(|Line(item, ..)| item);
    row.base = items.next().unwrap_or_default();
    row.others = items.collect();
}
