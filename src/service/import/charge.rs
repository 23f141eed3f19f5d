//! What one seat of an item costs, and whether the file's amount is believable.

use super::item::Found;
use crate::{
    engine::{Amount, Money, Quantity, Refusal, Rounding, Tariff},
    sheet::{Charge, Item, Note},
};

/// A price that is this many times the catalog's, or this small a part of it, is likely to be in other units.
const UNLIKELY: i128 = 20;

/// The price of one seat, or nothing where the catalog's holds.
pub(super) fn unit_amount(
    item: &Item,
    found: &Found,
    listed: Option<Tariff>,
    is_minor: bool,
    notes: &mut Vec<Note>,
) -> Result<Option<Amount>, Refusal> {
    let seats = item.quantity.unwrap_or(Quantity::ONE);
    let (column, amount) = match item.charge {
        None => return Ok(None),
        Some(Charge::Tiered) => return check_tiers(found, listed.as_ref(), notes).map(|()| None),
        Some(Charge::PerSeat(amount)) => ("unit_amount", amount),
        Some(Charge::AllSeats(amount)) => ("period_amount", amount),
        Some(Charge::Either(amount)) => ("amount", amount),
    };
    let stated = Money::from_amount(amount, found.currency).map_err(|refusal| refusal.under(&format!("/{column}")))?;
    let is_for_all = match item.charge {
        Some(Charge::Either(_)) => is_for_all_seats(stated, seats, listed.as_ref(), notes),
        charge => matches!(charge, Some(Charge::AllSeats(_))),
    };
    let is_whole_cost = is_for_all || (seats == Quantity::ONE && column == "amount");
    if is_whole_cost && listed.as_ref().is_some_and(|listed| listed.tiers.is_some() && listed.cost(seats) == stated) {
        return Ok(None);
    }
    let count = i64::from(seats.get());
    let each = if is_for_all { stated.share(1, count, Rounding::HalfUp) } else { stated };
    if is_for_all && each.times(count) != stated {
        let detail =
            format!("{stated} does not divide among {count} seats; at {each} each, they come to {}", each.times(count));
        notes.push(Note::on(column, detail));
    }
    if let Some(listed) = listed {
        let doubt = match listed.tiers {
            Some(_) if column != "unit_amount" => {
                Some(format!("{each} for each seat takes the place of the plan's tiers"))
            }
            Some(_) => None,
            None => doubt_of_units(each, listed.amount, is_minor),
        };
        notes.extend(doubt.map(|doubt| Note::on(column, doubt)));
    }
    each.to_string().parse().map(Some)
}

fn check_tiers(found: &Found, listed: Option<&Tariff>, notes: &mut Vec<Note>) -> Result<(), Refusal> {
    let is_anothers =
        found.plan.listed(found.currency, found.interval).is_some_and(|price| price.external_id.is_some());
    if listed.is_none_or(|listed| listed.tiers.is_none()) || (is_anothers && !found.is_named) {
        let detail = "the price has tiers that the catalog lacks; import the prices first, with data.tiers expanded";
        return Err(Refusal::invalid("/external_id", detail));
    }
    if !found.is_named {
        notes.push(Note::on(
            "external_id",
            format!("no price has this id, so it takes the tiers of {}", found.plan.listing.id),
        ));
    }
    Ok(())
}

/// Whichever reading comes nearer to the catalog's price, by their ratio.
fn is_for_all_seats(stated: Money, seats: Quantity, listed: Option<&Tariff>, notes: &mut Vec<Note>) -> bool {
    if seats == Quantity::ONE || stated.is_zero() {
        return false;
    }
    let costs = listed.map(|listed| (listed.amount, listed.cost(seats)));
    let is_for_all = match costs {
        Some((one, _)) if stated == one => return false,
        Some((_, all)) if stated == all => return true,
        Some((one, all)) => {
            !one.is_zero() && stated.minor_units().pow(2) > one.minor_units().saturating_mul(all.minor_units())
        }
        None => false,
    };
    let reading = if is_for_all { format!("all {} seats", seats.get()) } else { "one seat".into() };
    let advice = "map the column to unit_amount or period_amount to say which it is";
    notes.push(Note::on(
        "amount",
        format!("{stated} is not the catalog's price, and is read as the price of {reading}; {advice}"),
    ));
    is_for_all
}

fn doubt_of_units(each: Money, listed: Money, is_minor: bool) -> Option<String> {
    let (own, theirs) = (each.minor_units(), listed.minor_units());
    let unit = 10_i128.pow(each.currency().digits());
    let advice = match is_minor {
        _ if own == 0 || theirs == 0 => return None,
        false if own >= theirs * UNLIKELY && unit > 1 && own % unit == 0 => {
            "if the file is in minor units, set amounts=minor"
        }
        false if own >= theirs * UNLIKELY => "is a decimal mark missing?",
        true if own * UNLIKELY <= theirs => "if the file is in major units, leave out amounts=minor",
        _ => return None,
    };
    Some(format!("the price is read as {each} {}, where the catalog has {listed}; {advice}", each.currency()))
}
