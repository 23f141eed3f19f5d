//! The catalog: plans and their prices.

use std::sync::Arc;

use super::{Currency, Id, Interval, Label, Money, Refusal, keywords};

const MAX_PRICES: usize = 500;

keywords! {
    /// Whether a period is billed when it starts or when it ends.
    pub enum BillingTiming {
        Advance = "advance",
        Arrears = "arrears",
    }
}

/// What one seat costs for one interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Price {
    pub interval: Interval,
    pub amount: Money,
    pub timing: BillingTiming,
}

impl Price {
    /// A price billed in advance.
    pub fn new(interval: Interval, amount: Money) -> Self {
        Self { interval, amount, timing: BillingTiming::Advance }
    }
}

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

/// A plan of the catalog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) listing: Arc<Listing>,
    pub(crate) prices: Vec<Price>,
    pub(crate) archived: bool,
}

impl Plan {
    /// Refuses a list with no price, or with two for one currency and interval.
    pub fn new(id: Id, name: &str, prices: Vec<Price>) -> Result<Self, Refusal> {
        Self::check_prices(&prices)?;
        let listing = Listing { id, name: name.parse()?, number: None, grade: None };
        Ok(Self { listing: Arc::new(listing), prices, archived: false })
    }

    /// Ranks the plan, so that a move to a lower grade waits for the period's end.
    #[must_use]
    pub fn graded(mut self, grade: Grade) -> Self {
        Arc::make_mut(&mut self.listing).grade = Some(grade);
        self
    }

    pub(crate) fn check_prices(prices: &[Price]) -> Result<(), Refusal> {
        if !(1..=MAX_PRICES).contains(&prices.len()) {
            return Err(Refusal::invalid("/prices", format!("a plan needs 1 to {MAX_PRICES} prices")));
        }
        for (index, price) in prices.iter().enumerate() {
            let (currency, interval) = (price.amount.currency(), price.interval);
            let fault = |detail| Err(Refusal::invalid(&format!("/prices/{index}"), detail));
            if prices[..index].iter().any(|other| (other.amount.currency(), other.interval) == (currency, interval)) {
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

    /// The price for this interval; failing that, the count-1 price times the count.
    fn catalog_price(&self, currency: Currency, interval: Interval) -> Option<Price> {
        let with_count = |count| {
            self.prices.iter().find(|price| {
                (price.amount.currency(), price.interval.period(), price.interval.count())
                    == (currency, interval.period(), count)
            })
        };
        with_count(interval.count()).copied().or_else(|| {
            with_count(1).map(|one| Price { interval, amount: one.amount.times(interval.count().into()), ..*one })
        })
    }

    /// A negotiated amount needs no catalog price, but takes its timing from one that matches.
    pub(super) fn price(
        &self,
        currency: Currency,
        interval: Interval,
        agreed: Option<Money>,
    ) -> Result<Price, Refusal> {
        match (self.catalog_price(currency, interval), agreed) {
            (Some(price), agreed) => Ok(Price { amount: agreed.unwrap_or(price.amount), ..price }),
            (None, Some(agreed)) => Ok(Price::new(interval, agreed)),
            (None, None) => Err(Refusal::NoMatchingPrice {
                pointer: "/billing_period".into(),
                detail: format!("plan {} has no {currency} price for {interval}", self.listing.id),
            }),
        }
    }
}
