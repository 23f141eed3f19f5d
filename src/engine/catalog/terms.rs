//! What was agreed for one rate plan. Catalog edits never reach it.

use super::{classify::Rate, discount::Off, price::Tariff};
use crate::engine::{
    time::grid::BillingCycle,
    values::{keyword::keywords, money::Money, quantity::Quantity, refusal::Refusal, rounding::Rounding},
};

keywords! {
    /// `ONETIME` bills one period and then ends.
    pub enum BillingCadence {
        Recurring = "RECURRING",
        OneTime = "ONETIME",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    pub price: Tariff,
    pub quantity: Quantity,
    pub cycle: BillingCycle,
    pub cadence: BillingCadence,
}

impl Terms {
    pub fn period_amount(&self, off: Option<Off>) -> Money {
        let listed = self.price.cost(self.quantity);
        off.map_or(listed, |off| off.taken_from(listed))
    }

    /// The amount for a twelfth of a year, rounded half up; nothing for a one-time plan.
    pub fn monthly_revenue(&self, off: Option<Off>) -> Money {
        let (times, over) = self.price.interval.per_year();
        match self.cadence {
            BillingCadence::Recurring => self.period_amount(off).share(times, 12 * over, Rounding::HalfUp),
            BillingCadence::OneTime => Money::zero(self.price.currency()),
        }
    }

    pub fn rate(&self, off: Option<Off>) -> Rate {
        Rate { amount: self.period_amount(off), interval: self.price.interval }
    }

    pub fn is_one_time(&self) -> bool {
        self.cadence == BillingCadence::OneTime
    }

    /// Whether both lay the same periods over an anchor.
    pub fn shares_grid_with(&self, other: &Self) -> bool {
        (self.price.interval, self.cycle) == (other.price.interval, other.cycle)
    }

    pub fn check_limit(&self, off: Option<Off>) -> Result<(), Refusal> {
        let over = |refusal| Refusal::invalid("/quantity", format!("the period amount {refusal}"));
        self.period_amount(off).within_limit().map(drop).map_err(over)
    }
}
