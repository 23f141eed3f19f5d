//! What all of a subscription's rate plans share.

use serde::{Deserialize, Serialize};

use crate::engine::{
    catalog::discount::{Discount, Off},
    record::line::Tax,
    time::{calendar::Calendar, instant::Instant},
    values::{
        amount::Amount,
        currency::Currency,
        money::Money,
        percent::Percent,
        refusal::Refusal,
        stored::{self, is_default},
    },
};

/// What no change alters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contract {
    pub currency: Currency,
    pub calendar: Calendar,
    #[serde(with = "stored")]
    pub start: Instant,
    #[serde(default, skip_serializing_if = "is_default")]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Conditions {
    #[serde(with = "stored", skip_serializing_if = "is_default")]
    pub tax: Percent,
    pub discount: Option<Discount>,
}

impl Conditions {
    /// What comes off a span of the rate plan in this slot that starts then.
    pub fn off(&self, slot: i32, start: Instant) -> Option<Off> {
        self.discount?.on(slot == 0, start)
    }
}
