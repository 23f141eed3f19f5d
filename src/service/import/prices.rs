//! Merging a file's prices into the catalog.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, HashMap},
};

use super::report::{ROWS_SHOWN, Report};
use crate::{
    engine::{
        BillingCadence, BillingCycle, Calendar, Currency, Id, Instant, Interval, Label, Money, Plan, Price,
        ProrationUnit, Quantity, Refusal, Tariff, Terms, Tier, TiersMode, Zone,
    },
    model::{PlanEdit, StoredPlan},
    service::error::Error,
    sheet::{Cost, Entry, Note, PriceRow},
    wire::import::{ImportedPrice, PlanImportResult, PriceOutcome},
};

/// The plans to store, and the answer.
pub(super) struct Merged {
    pub created: Vec<StoredPlan>,
    pub updated: Vec<StoredPlan>,
    pub result: PlanImportResult,
}

struct Merge {
    now: Instant,
    is_vendors: bool,
    plans: BTreeMap<Id, StoredPlan>,
    /// Where each external id is.
    holders: HashMap<Label, (Id, Currency, Interval)>,
    numbers: HashMap<Label, Id>,
    /// The line that gave each price.
    given: HashMap<(Id, Currency, Interval), u64>,
    /// What the file's earlier rows said of each plan.
    said: HashMap<Id, PriceRow>,
    touched: BTreeSet<Id>,
}

pub(super) fn merge(
    stored: Vec<StoredPlan>,
    entries: Vec<Entry<PriceRow>>,
    mut report: Report,
    now: Instant,
) -> Result<Merged, Error> {
    let mut merge = Merge::new(stored, report.outline.layout.is_vendors(), now);
    let existing: BTreeSet<Id> = merge.plans.keys().cloned().collect();
    let mut rows: Vec<_> = entries.into_iter().filter_map(|entry| report.admit(entry)).collect();
    merge.part_rivals(&mut rows, &mut report);

    let (mut counts, mut shown) = ([0; PriceOutcome::ALL.len()], Vec::new());
    for (line, row) in &rows {
        match merge.take(*line, row) {
            Ok((price, outcome)) => {
                counts[outcome as usize] += 1;
                let (cycle, cadence) = (BillingCycle::Anniversary, BillingCadence::Recurring);
                report.add_monthly(
                    Terms { price: price.clone(), quantity: Quantity::ONE, cycle, cadence }.monthly_revenue(None),
                );
                if shown.len() < ROWS_SHOWN {
                    shown.push(view(*line, &merge.plans[&row.plan_id].plan, price, outcome));
                }
            }
            Err(refusal) => report.refuse(*line, &[refusal]),
        }
    }
    let ([created, updated, unchanged], skipped) = (counts, report.skipped);
    let result = PlanImportResult { created, updated, unchanged, skipped, reading: report.finish()?, rows: shown };
    let touched = merge.touched.iter().filter_map(|id| merge.plans.remove(id));
    let (updated, created) = touched.partition(|stored| existing.contains(&stored.plan.listing.id));
    Ok(Merged { created, updated, result })
}

fn view(line: u64, plan: &Plan, price: Tariff, outcome: PriceOutcome) -> ImportedPrice {
    ImportedPrice {
        line,
        plan_id: plan.listing.id.clone(),
        name: plan.listing.name.clone(),
        amount: price.amount,
        currency: price.currency(),
        billing_period: price.interval.period(),
        billing_period_count: price.interval.count(),
        tiers_mode: price.tiers.map(|tiers| tiers.mode),
        external_id: price.external_id,
        outcome,
    }
}

fn tariff(row: &PriceRow) -> Result<Tariff, Refusal> {
    let (mode, tiers) = match &row.cost {
        Cost::PerSeat(amount) => {
            let amount = Money::from_amount(*amount, row.currency).map_err(|refusal| refusal.under("/amount"))?;
            return Ok(Price::new(row.interval, amount).into());
        }
        Cost::Graduated(tiers) => (TiersMode::Graduated, tiers),
        Cost::Volume(tiers) => (TiersMode::Volume, tiers),
    };
    let zero = "0".parse()?;
    let tiers = tiers.iter().map(|tier| Tier {
        up_to: tier.up_to,
        unit_amount: tier.unit_amount.unwrap_or(zero),
        flat_amount: tier.flat_amount.unwrap_or(zero),
    });
    Tariff::tiered(row.interval, row.currency, mode, tiers.collect())
}

impl Merge {
    fn new(stored: Vec<StoredPlan>, is_vendors: bool, now: Instant) -> Self {
        let (mut holders, mut numbers) = (HashMap::new(), HashMap::new());
        for Plan { listing, prices, .. } in stored.iter().map(|stored| &stored.plan) {
            numbers.extend(listing.number.clone().map(|number| (number, listing.id.clone())));
            for price in prices {
                holders.extend(
                    price.external_id.clone().map(|id| (id, (listing.id.clone(), price.currency(), price.interval))),
                );
            }
        }
        let plans = stored.into_iter().map(|stored| (stored.plan.listing.id.clone(), stored)).collect();
        Self {
            now,
            is_vendors,
            plans,
            holders,
            numbers,
            given: HashMap::new(),
            said: HashMap::new(),
            touched: BTreeSet::new(),
        }
    }

    /// A Stripe product may have several prices for one currency and interval, and subscriptions on each. A price
    /// stays where an earlier import put it. Of the others the newest active one takes the product's plan, and the
    /// rest get plans of their own.
    fn part_rivals(&self, rows: &mut [(u64, PriceRow)], report: &mut Report) {
        if !self.is_vendors {
            return;
        }
        let utc = Calendar::new(Zone::UTC, ProrationUnit::Second);
        let mut by_claim: Vec<_> = rows.iter_mut().collect();
        by_claim.sort_by_key(|(_, row)| (row.is_retired, Reverse(row.created.and_then(|at| utc.resolve(at).ok()))));
        let mut taken: HashMap<_, _> = self.holders.iter().map(|(id, place)| (place.clone(), id.clone())).collect();
        for (line, row) in by_claim {
            let Some(external_id) = row.external_id.clone() else { continue };
            let own_plan = match self.holders.get(&external_id) {
                Some((holder, ..)) => Some(holder.clone()).filter(|holder| *holder != row.plan_id),
                None => {
                    let first =
                        taken.entry((row.plan_id.clone(), row.currency, row.interval)).or_insert(external_id.clone());
                    external_id.parse().ok().filter(|id| *first != external_id && !self.plans.contains_key(id))
                }
            };
            let Some(own_plan) = own_plan else { continue };
            let detail = format!(
                "{} has another {} price for {}, so this one is in the plan {own_plan}",
                row.plan_id, row.currency, row.interval
            );
            report.warn(*line, [Note::on("external_id", detail)]);
            let name = row.name.take().filter(|_| !self.plans.contains_key(&own_plan));
            row.name = name.and_then(|name| format!("{name} ({external_id})").parse().ok());
            row.plan_id = own_plan;
        }
    }

    fn take(&mut self, line: u64, row: &PriceRow) -> Result<(Tariff, PriceOutcome), Refusal> {
        let place = (row.plan_id.clone(), row.currency, row.interval);
        if let Some(first) = self.given.insert(place.clone(), line) {
            let detail =
                format!("line {first} also gives {} a {} price for {}", row.plan_id, row.currency, row.interval);
            return Err(Refusal::invalid("/billing_period", detail));
        }
        self.check_agreement(row)?;
        if let Some(id) = &row.external_id {
            let (plan, currency, interval) = self.holders.entry(id.clone()).or_insert(place.clone());
            if (&*plan, *currency, *interval) != (&place.0, place.1, place.2) {
                return Err(Refusal::invalid(
                    "/external_id",
                    format!("the {currency} price of {plan} for {interval} has this external id"),
                ));
            }
        }
        if let Some(number) = &row.number {
            let holder = self.numbers.entry(number.clone()).or_insert(row.plan_id.clone());
            if *holder != row.plan_id {
                return Err(Refusal::invalid("/number", format!("plan {holder} has this number")));
            }
        }

        let old = self.plans.get(&row.plan_id);
        let mut stored = described(old, row, self.now)?;
        let former = old.and_then(|old| old.plan.listed(row.currency, row.interval));
        let mut price = tariff(row)?;
        if self.is_vendors
            && former.is_some_and(|former| former.external_id.is_some() && former.external_id != row.external_id)
        {
            return Err(Refusal::invalid("/external_id", "the plan has another price for this currency and interval"));
        }
        price.timing = row.timing.or(former.map(|former| former.timing)).unwrap_or(price.timing);
        price.external_id = row.external_id.clone().or_else(|| former?.external_id.clone());
        match stored.plan.prices.iter_mut().find(|held| Some(&**held) == former) {
            Some(held) => *held = price.clone(),
            None => stored.plan.prices.push(price.clone()),
        }
        if former.is_none() && stored.plan.prices.len() > Plan::MAX_PRICES {
            return Err(Refusal::invalid("/plan_id", format!("a plan has at most {} prices", Plan::MAX_PRICES)));
        }
        let is_same = old.is_some_and(|old| (&old.plan, &old.catalog_group) == (&stored.plan, &stored.catalog_group));
        let outcome = match former {
            None => PriceOutcome::Created,
            Some(_) if is_same => return Ok((price, PriceOutcome::Unchanged)),
            Some(_) => PriceOutcome::Updated,
        };
        self.touched.insert(row.plan_id.clone());
        self.plans.insert(row.plan_id.clone(), stored);
        Ok((price, outcome))
    }

    /// Each of a plan's rows may describe it, but not in two ways.
    fn check_agreement(&mut self, row: &PriceRow) -> Result<(), Refusal> {
        fn agree<T: Clone + PartialEq>(field: &str, said: &mut Option<T>, new: &Option<T>) -> Result<(), Refusal> {
            match new {
                Some(new) if said.get_or_insert_with(|| new.clone()) != new => Err(Refusal::invalid(
                    &format!("/{field}"),
                    format!("an earlier row gives the plan another {field}"),
                )),
                _ => Ok(()),
            }
        }
        let said = self.said.entry(row.plan_id.clone()).or_insert_with(|| row.clone());
        agree("name", &mut said.name, &row.name)?;
        agree("number", &mut said.number, &row.number)?;
        agree("catalog_group", &mut said.catalog_group, &row.catalog_group)?;
        agree("grade", &mut said.grade, &row.grade)?;
        agree("self_serve", &mut said.self_serve, &row.self_serve)
    }
}

/// The plan with what the row says of it, and the prices that it had.
fn described(old: Option<&StoredPlan>, row: &PriceRow, now: Instant) -> Result<StoredPlan, Refusal> {
    old.cloned().unwrap_or_else(|| StoredPlan::blank(row.plan_id.clone(), now)).edited(PlanEdit {
        name: row.name.clone(),
        number: row.number.clone().map(Some),
        catalog_group: row.catalog_group.clone().map(Some),
        grade: row.grade.map(Some),
        self_serve: row.self_serve,
        ..PlanEdit::default()
    })
}
