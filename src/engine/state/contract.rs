//! What all of a subscription's rate plans share.

use crate::engine::{
    catalog::discount::{Discount, Off},
    record::line::Tax,
    time::{calendar::Calendar, instant::Instant},
    values::{
        amount::Amount, counters::RatePlanKey, currency::Currency, money::Money, percent::Percent, refusal::Refusal,
    },
};

/// What no change alters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Contract {
    pub currency: Currency,
    pub calendar: Calendar,
    pub start: Instant,
    pub tax_inclusive: bool,
}

impl Contract {
    pub fn zero(&self) -> Money {
        Money::zero(self.currency)
    }

    pub fn tax(&self, percent: Percent) -> Tax {
        Tax { percent, inclusive: self.tax_inclusive }
    }

    /// A negotiated `unit_amount`, in this contract's currency.
    pub fn agreed(&self, amount: Option<Amount>) -> Result<Option<Money>, Refusal> {
        amount
            .map(|amount| Money::from_amount(amount, self.currency))
            .transpose()
            .map_err(|refusal| refusal.under("/unit_amount"))
    }
}

/// What an order may alter for all rate plans at once. It applies to the spans that start from then on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Conditions {
    pub tax: Percent,
    pub discount: Option<Discount>,
}

impl Conditions {
    /// What comes off a span of the rate plan with this key that starts then.
    pub fn off(&self, key: RatePlanKey, start: Instant) -> Option<Off> {
        self.discount?.on(key.is_base(), start)
    }
}

/// All that bears on a rate plan's price, apart from its own terms.
#[derive(Clone, Copy)]
pub(crate) struct SharedTerms<'a> {
    pub contract: &'a Contract,
    pub conditions: &'a Conditions,
}
