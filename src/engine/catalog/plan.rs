//! Plans, and finding them and their prices.

use std::sync::Arc;

use super::price::{Price, Tariff};
use crate::engine::{
    time::grid::Interval,
    values::{
        currency::Currency,
        money::Money,
        refusal::Refusal,
        text::{Id, Label},
    },
};

/// A plan's rank among the plans of one catalog group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grade {
    pub(crate) group: Label,
    pub(crate) rank: i32,
}

impl Grade {
    pub fn new(catalog_group: &str, rank: i32) -> Result<Self, Refusal> {
        Ok(Self { group: catalog_group.parse()?, rank })
    }
}

/// What identifies and ranks a plan, without its prices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Listing {
    pub id: Id,
    pub name: Label,
    pub number: Option<Label>,
    pub grade: Option<Grade>,
}

/// A plan at one interval: what a price is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Product {
    pub plan: Id,
    pub interval: Interval,
}

/// A plan of the catalog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) listing: Arc<Listing>,
    pub(crate) prices: Vec<Tariff>,
    pub(crate) archived: bool,
    /// Whether a customer may choose it.
    pub(crate) self_serve: bool,
}

impl Plan {
    pub(crate) const MAX_PRICES: usize = 500;

    /// Refuses a list with no price, or with two for one currency and interval.
    pub fn new(id: Id, name: &str, prices: Vec<Price>) -> Result<Self, Refusal> {
        Self::with_tariffs(id, name, prices.into_iter().map(Tariff::from).collect())
    }

    /// The same, for prices that may have tiers.
    pub fn with_tariffs(id: Id, name: &str, prices: Vec<Tariff>) -> Result<Self, Refusal> {
        Self::check_prices(&prices)?;
        let listing = Listing { id, name: name.parse()?, number: None, grade: None };
        Ok(Self { listing: Arc::new(listing), prices, archived: false, self_serve: false })
    }

    /// Ranks the plan, so that a move to a lower grade waits for the period's end.
    #[must_use]
    pub fn graded(mut self, grade: Grade) -> Self {
        Arc::make_mut(&mut self.listing).grade = Some(grade);
        self
    }

    pub(crate) fn check_prices(prices: &[Tariff]) -> Result<(), Refusal> {
        if !(1..=Self::MAX_PRICES).contains(&prices.len()) {
            return Err(Refusal::invalid("/prices", format!("a plan needs 1 to {} prices", Self::MAX_PRICES)));
        }
        for (index, price) in prices.iter().enumerate() {
            let (currency, interval, earlier) = (price.currency(), price.interval, &prices[..index]);
            let fault = |detail| Err(Refusal::invalid(&format!("/prices/{index}"), detail));
            if earlier.iter().any(|other| (other.currency(), other.interval) == (currency, interval)) {
                return fault(format!("there are two {currency} prices for {interval}"));
            }
            if price.amount.minor_units() < 0 || price.amount.within_limit().is_err() {
                return fault("a price must be from 0 to 10^15 minor units".into());
            }
        }
        Ok(())
    }

    pub(crate) fn check_open(&self, pointer: &str) -> Result<(), Refusal> {
        if self.archived {
            let detail = format!("plan {} is archived", self.listing.id);
            return Err(Refusal::UnknownPlan { pointer: pointer.into(), detail });
        }
        Ok(())
    }

    /// A copy with the prices of one currency.
    pub(crate) fn in_currency(&self, currency: Currency) -> Self {
        let prices = self.prices.iter().filter(|price| price.currency() == currency).cloned().collect();
        Self { listing: self.listing.clone(), prices, ..*self }
    }

    pub(crate) fn listed(&self, currency: Currency, interval: Interval) -> Option<&Tariff> {
        self.prices.iter().find(|price| (price.currency(), price.interval) == (currency, interval))
    }

    /// The price for this interval; failing that, the count-1 price times the count. A negotiated amount needs
    /// neither, but takes its timing from one that matches.
    pub(crate) fn price(
        &self,
        currency: Currency,
        interval: Interval,
        agreed: Option<Money>,
    ) -> Result<Tariff, Refusal> {
        let single = Interval::new(interval.period(), 1)?;
        let Some(listed) = self.listed(currency, interval).or_else(|| self.listed(currency, single)) else {
            return agreed.map(|agreed| Price::new(interval, agreed).into()).ok_or_else(|| Refusal::NoMatchingPrice {
                pointer: "/billing_period".into(),
                detail: format!("plan {} has no {currency} price for {interval}", self.listing.id),
            });
        };
        let price = Tariff { interval, external_id: None, ..listed.clone() };
        if agreed.is_some() || listed.interval == interval {
            return Ok(price.agreed(agreed));
        }
        price.scaled((interval.count().into(), 1)).map_err(|refusal| refusal.under("/billing_period_count"))
    }
}

/// The plan with this id; failing that, the one with this number.
pub(crate) fn find<'a>(plans: &[&'a Plan], key: &str) -> Option<&'a Plan> {
    let by_id = plans.iter().find(|plan| *plan.listing.id == *key);
    by_id.or_else(|| plans.iter().find(|plan| plan.listing.number.as_deref() == Some(key))).copied()
}
