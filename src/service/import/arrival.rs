//! One row as the subscription that it creates.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use sha2::{Digest, Sha256};

use super::{
    catalog::Catalog,
    charge,
    item::{self, Found, Known},
    schedule::{self, Clock},
};
use crate::{
    engine::{
        Action, Amount, Billed, BillingTiming, Calendar, Id, Instant, Moment, ProrationUnit, Refusal, Signup, Timing,
        Zone,
    },
    sheet::{Ending, GuessedEncoding, Item, Note, SubscriptionRow, json, shifted},
    wire::{
        fingerprint::short,
        json::to_json,
        subscriptions::{NewAddOn, NewDiscount, NewSubscription},
    },
};

/// What all of a file's rows are read against.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub catalog: &'a Catalog,
    pub now: Instant,
    pub is_minor: bool,
    pub is_vendors: bool,
}

pub(super) struct Arrival<'a> {
    pub new: NewSubscription,
    pub signup: Signup<'a>,
    /// The pause and the ending that its old system had set.
    pub exits: Vec<(Action, Timing)>,
    identity: Identity,
}

/// What the row states and the signup does not, or states otherwise. With it, a row's digest depends neither on the
/// day of the import nor on which of its periods the export caught.
struct Identity {
    start: Option<Moment>,
    trial_end: Option<Moment>,
    /// For each item with a period, the first day since 1970 on which its periods would turn.
    phases: Vec<Option<NaiveDate>>,
    exits: Option<Vec<u8>>,
}

/// An item, placed in the catalog.
struct Placed<'a> {
    item: Item,
    found: Found<'a>,
    unit_amount: Option<Amount>,
}

impl<'a> Arrival<'a> {
    /// Nothing, if the row is to be skipped. The notes then say why.
    pub fn new(mut row: SubscriptionRow, setting: Setting<'a>, notes: &mut Vec<Note>) -> Result<Option<Self>, Refusal> {
        let calendar =
            Calendar::new(row.timezone.unwrap_or(Zone::UTC), row.proration_unit.unwrap_or(ProrationUnit::Day));
        let clock = Clock { calendar, now: setting.now };
        if let Some(note) = has_ended(&row, clock)? {
            notes.push(note);
            return Ok(None);
        }
        schedule::note_shifted_days(&row, clock, notes);
        let Some(base) = place(&row, row.base.clone(), setting, clock, notes)? else { return Ok(None) };
        (row.base, row.currency) = (base.item.clone(), Some(base.found.currency));
        let mut items = vec![base];
        for item in std::mem::take(&mut row.others) {
            items.extend(place(&row, item, setting, clock, notes)?);
        }
        let phases = items.iter().map(|it| schedule::phase(&row, &it.item, it.found.interval, clock));
        let identity = Identity {
            start: row.start_date,
            trial_end: row.trial_end,
            phases: phases.collect::<Result<_, _>>()?,
            exits: (row.is_paused || row.ending.is_some()).then(|| {
                let ends_at = row.ending.map(|ending| if let Ending::At(at) = ending { Some(at) } else { None });
                to_json(&(row.is_paused, row.resume_at, ends_at.is_some(), ends_at))
            }),
        };

        schedule::settle_start(&mut row, items[0].found.interval, clock, notes)?;
        let periods = items.iter().map(|it| schedule::anchor(&row, &it.item, it.found.interval, clock, notes));
        let periods: Vec<(Option<Moment>, Option<Billed>)> = periods.collect::<Result<_, _>>()?;
        let (exits, is_billed) = (exits(&row, clock)?, row.has_status || row.base.period_end.is_some());
        let new = request(row, &items, setting)?;
        let mut signup = new.resolve(&Id::generated("sub", 0), |key| setting.catalog.plan(key))?;
        signup.is_billed = is_billed;
        for (entry, (anchor, billed)) in std::iter::once(&mut signup.base).chain(&mut signup.add_ons).zip(periods) {
            (entry.billing_anchor, entry.billed) = (anchor, billed);
        }
        Ok(Some(Self { new, signup, exits, identity }))
    }

    /// Equal for rows that mean the same.
    pub fn digest(&self) -> [u8; 16] {
        self.digest_as(&self.new)
    }

    /// The digest that the row has if its code page is not guessed, where that is another.
    pub fn unguessed_digest(&self, encoding: &GuessedEncoding) -> Option<[u8; 16]> {
        let read = |text: &str| encoding.unguessed(text);
        let customer_id = self.new.customer_id.as_ref().map(|id| read(id).parse()).transpose().ok()?;
        let entries: BTreeMap<String, String> =
            serde_json::from_slice(&to_json(&self.new.metadata.clone().unwrap_or_default())).ok()?;
        let entries: BTreeMap<_, _> = entries.iter().map(|(key, value)| (read(key), read(value))).collect();
        let new = NewSubscription { customer_id, metadata: Some(entries.try_into().ok()?), ..self.new.clone() };
        let is_other = (&new.customer_id, new.metadata.as_ref()) != (&self.new.customer_id, self.new.metadata.as_ref());
        is_other.then(|| self.digest_as(&new))
    }

    fn digest_as(&self, new: &NewSubscription) -> [u8; 16] {
        let Identity { start, trial_end, phases, exits } = &self.identity;
        let mut stated = self.signup.clone();
        (stated.start, stated.trial_end) = (*start, *trial_end);
        for (entry, phase) in std::iter::once(&mut stated.base).chain(&mut stated.add_ons).zip(phases) {
            entry.billing_anchor = phase.map(Moment::Date).or(entry.billing_anchor);
        }
        let digest = new.digest(&stated);
        exits.as_ref().map_or(digest, |exits| short(Sha256::new_with_prefix(digest).chain_update(exits)))
    }
}

fn has_ended(row: &SubscriptionRow, clock: Clock) -> Result<Option<Note>, Refusal> {
    let (column, end) = match (row.ending, row.base.period_end) {
        (Some(Ending::At(end)), _) => ("ends_at", end),
        (Some(Ending::AtPeriodEnd), Some(end)) => ("current_period_end", end),
        _ => return Ok(None),
    };
    let day = clock.day(end)?;
    Ok((clock.at(end)? <= clock.now)
        .then(|| Note::on(column, format!("the subscription ended on {day}, so it is skipped"))))
}

fn place<'a>(
    row: &SubscriptionRow,
    mut item: Item,
    setting: Setting<'a>,
    clock: Clock,
    notes: &mut Vec<Note>,
) -> Result<Option<Placed<'a>>, Refusal> {
    let known = Known { currency: row.currency, period: clock.period(row, &item)? };
    let Some(found) = item::find(setting.catalog, &item, known, notes)? else { return Ok(None) };
    let listed = found.plan.price(found.currency, found.interval, None).ok();
    if setting.is_vendors && listed.as_ref().is_some_and(|listed| listed.timing == BillingTiming::Arrears) {
        let detail = format!(
            "plan {} bills in arrears, so it would bill the period that has been paid in advance",
            found.plan.listing.id
        );
        return Err(Refusal::invalid("/plan_id", detail));
    }
    schedule::complete_period(&mut item, found.interval, clock)?;
    let unit_amount = charge::unit_amount(&item, &found, listed, setting.is_minor, notes)?;
    Ok(Some(Placed { item, found, unit_amount }))
}

/// A pause waits for the end of what has been paid, so that resuming never bills that time again.
fn exits(row: &SubscriptionRow, clock: Clock) -> Result<Vec<(Action, Timing)>, Refusal> {
    let at = |moment: Option<Moment>| moment.map(|moment| clock.at(moment)).transpose();
    let paid_until =
        at(row.base.period_end)?.max(at(row.trial_end)?).max(at(row.start_date)?).filter(|end| clock.now < *end);
    let (end, ends_at) = match row.ending {
        Some(Ending::At(end)) if at(Some(end))? != paid_until => (Some(Timing::On(end)), at(Some(end))?),
        Some(_) => (Some(Timing::EndOfPeriod), Some(paid_until.unwrap_or(clock.now))),
        None => (None, None),
    };
    let pauses_at = paid_until.unwrap_or(clock.now);
    let is_ahead = |instant: Option<Instant>| instant.is_none_or(|instant| pauses_at < instant);
    let pauses = row.is_paused && is_ahead(ends_at) && is_ahead(at(row.resume_at)?);
    let timing = if paid_until.is_some() { Timing::EndOfPeriod } else { Timing::Immediately };
    let pause = pauses.then_some((Action::Pause { resume_at: row.resume_at }, timing));
    Ok(pause.into_iter().chain(end.map(|timing| (Action::End, timing))).collect())
}

fn request(row: SubscriptionRow, items: &[Placed], setting: Setting) -> Result<NewSubscription, Refusal> {
    let Placed { item, found, unit_amount } = &items[0];
    let mut add_ons: Vec<NewAddOn> = items[1..].iter().map(add_on).collect();
    if let Some(cell) = &row.add_ons {
        let digits = if setting.is_minor { found.currency.digits() } else { 0 };
        let in_major = |amount: Option<_>| amount.map(|amount| shifted(amount, digits)).transpose();
        for new in json::<Vec<NewAddOn>>(cell).map_err(|refusal| refusal.under("/add_ons"))? {
            add_ons.push(NewAddOn {
                unit_amount: in_major(new.unit_amount)?,
                current_period_paid: in_major(new.current_period_paid)?,
                ..new
            });
        }
    }
    Ok(NewSubscription {
        id: row.id,
        customer_id: row.customer_id,
        plan_id: (&found.plan.listing.id).into(),
        currency: found.currency,
        billing_period: found.interval.period(),
        billing_period_count: Some(found.interval.count().into()),
        billing_cycle: row.billing_cycle,
        billing_cadence: row.billing_cadence,
        start_date: row.start_date,
        billing_anchor: row.billing_anchor,
        trial_end: row.trial_end,
        timezone: row.timezone,
        proration_unit: row.proration_unit,
        day_count: row.day_count,
        quantity: item.quantity,
        unit_amount: *unit_amount,
        current_period_paid: row.current_period_paid,
        discount_percent: row.discount_percent,
        tax_percent: row.tax_percent,
        subscription_rate_plan_number: row.rate_plan_number,
        add_ons: Some(add_ons),
        metadata: row.metadata,
        discount: row.discount.map(|it| NewDiscount {
            percent: it.percent,
            amount: it.amount,
            ends_at: it.ends_at,
            periods: it.periods,
        }),
        tax_inclusive: row.tax_inclusive,
    })
}

fn add_on(Placed { item, found, unit_amount }: &Placed) -> NewAddOn {
    NewAddOn {
        plan_id: (&found.plan.listing.id).into(),
        quantity: item.quantity,
        billing_period: Some(found.interval.period()),
        billing_period_count: Some(found.interval.count().into()),
        billing_cycle: None,
        billing_cadence: None,
        billing_anchor: None,
        unit_amount: *unit_amount,
        current_period_paid: None,
        subscription_rate_plan_number: None,
    }
}
