//! What seats cost for one interval.

use std::sync::Arc;

use super::{
    classify::Rate,
    tiers::{Tier, Tiers, TiersMode},
};
use crate::engine::{
    time::grid::Interval,
    values::{
        currency::Currency, keyword::keywords, money::Money, quantity::Quantity, refusal::Refusal, rounding::Rounding,
        text::Label,
    },
};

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

/// A price of either kind: a [`Price`] for each seat, or tiers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tariff {
    pub(crate) interval: Interval,
    /// What one seat costs.
    pub(crate) amount: Money,
    pub timing: BillingTiming,
    pub(crate) tiers: Option<Arc<Tiers>>,
    /// Its name in another system. Only the catalog keeps it.
    pub(crate) external_id: Option<Label>,
}

impl From<Price> for Tariff {
    fn from(Price { interval, amount, timing }: Price) -> Self {
        Self { interval, amount, timing, tiers: None, external_id: None }
    }
}

impl Tariff {
    /// Tiers, billed in advance. They must rise, and the last must be open.
    pub fn tiered(interval: Interval, currency: Currency, mode: TiersMode, tiers: Vec<Tier>) -> Result<Self, Refusal> {
        let tiers = Tiers { mode, tiers };
        tiers.check(currency)?;
        Ok(Self::from(Price::new(interval, Money::zero(currency))).with_tiers(tiers))
    }

    fn with_tiers(self, tiers: Tiers) -> Self {
        Self { amount: tiers.amount(Quantity::ONE, self.currency()), tiers: Some(Arc::new(tiers)), ..self }
    }

    pub(crate) fn currency(&self) -> Currency {
        self.amount.currency()
    }

    /// Before any discount.
    pub(crate) fn cost(&self, quantity: Quantity) -> Money {
        match &self.tiers {
            Some(tiers) => tiers.amount(quantity, self.currency()),
            None => self.amount.times(quantity.get().into()),
        }
    }

    pub(crate) fn rate(&self, seats: Quantity) -> Rate {
        Rate { amount: self.cost(seats), interval: self.interval }
    }

    /// An agreed amount for each seat, in place of this one or its tiers.
    pub(crate) fn agreed(self, amount: Option<Money>) -> Self {
        match amount {
            Some(amount) => Self { amount, tiers: None, ..self },
            None => self,
        }
    }

    /// Times `part ÷ whole`, rounded half up.
    pub(crate) fn scaled(self, (part, whole): (i64, i64)) -> Result<Self, Refusal> {
        Ok(match self.tiers.as_ref().map(|tiers| tiers.scaled((part, whole), self.currency())).transpose()? {
            Some(tiers) => self.with_tiers(tiers),
            None => Self { amount: self.amount.share(part, whole, Rounding::HalfUp), ..self },
        })
    }
}
