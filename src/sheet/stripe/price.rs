//! A Stripe price as a price of the catalog.

use super::objects::{Price, Tier, major};
use crate::{
    engine::{Interval, Money, Refusal},
    sheet::{
        cells::words,
        files::json::Object,
        rows::{Cost, Entry, Note, PriceRow, TierRow},
    },
};

pub(crate) fn read(line: u64, object: &Object) -> Entry<PriceRow> {
    Entry::of(line, |notes| convert(&super::parse(object)?, notes))
}

fn convert(price: &Price, notes: &mut Vec<Note>) -> Result<Option<PriceRow>, Refusal> {
    let mut skip = |column, why| {
        notes.push(Note::on(column, why));
        Ok(None)
    };
    let Some(recurring) = price.recurring() else { return skip("recurring", PriceRow::ONE_TIME) };
    if recurring.is_metered() {
        return skip("recurring", PriceRow::METERED);
    }
    let cost = match (&price.tiers, price.amount()?) {
        (Some(tiers), _) if price.is_tiered() => {
            let tiers = tiers.iter().map(|tier| convert_tier(tier, price)).collect::<Result<_, _>>()?;
            Cost::tiered(price.tiers_mode.as_deref().unwrap_or_default(), tiers)
                .map_err(|it| it.under("/tiers_mode"))?
        }
        (None, _) if price.is_tiered() => return skip("tiers", PriceRow::NO_TIERS),
        (_, None) => return skip("unit_amount", "the customer chooses this price's amount, so it is skipped"),
        // Only a tier can hold a fraction of a cent.
        (_, Some(amount)) if Money::from_amount(amount, price.currency).is_err() => {
            Cost::Volume(vec![TierRow { up_to: None, unit_amount: Some(amount), flat_amount: None }])
        }
        (_, Some(amount)) => Cost::PerSeat(amount),
    };
    if let Some(packages) = &price.transform_quantity {
        let detail = format!("the price is for a package of {}, so a quantity counts packages", packages.divide_by);
        notes.push(Note::on("transform_quantity", detail));
    }
    if price.currency_options.as_ref().is_some_and(|options| options.len() > 1) {
        notes.push(Note::on("currency_options", format!("only the price in {} is carried over", price.currency)));
    }
    if price.tax_behavior.as_deref() == Some("inclusive") {
        notes.push(Note::on("tax_behavior", PriceRow::INCLUSIVE));
    }
    let product = price.product.as_ref();
    let (period, _) = words::period(&recurring.interval).map_err(|refusal| refusal.under("/recurring"))?;
    Ok(Some(PriceRow {
        plan_id: product
            .map_or(&price.id, |product| product.id())
            .parse()
            .map_err(|it: Refusal| it.under("/product"))?,
        name: product.and_then(|product| product.object()?.name.as_ref()?.parse().ok()),
        number: None,
        catalog_group: None,
        grade: None,
        self_serve: None,
        external_id: Some(price.id.clone()),
        currency: price.currency,
        interval: Interval::new(period, recurring.interval_count.unwrap_or(1))?,
        cost,
        timing: None,
        is_retired: price.active == Some(false),
        created: price.created.map(|time| time.0),
    }))
}

fn convert_tier(tier: &Tier, price: &Price) -> Result<TierRow, Refusal> {
    let in_major = |minor: Option<_>| minor.map(|minor| major(minor, price.currency)).transpose();
    Ok(TierRow {
        up_to: tier.up_to,
        unit_amount: in_major(tier.unit_amount_decimal.or(tier.unit_amount))?,
        flat_amount: in_major(tier.flat_amount_decimal.or(tier.flat_amount))?,
    })
}
