//! Discounts and tax rates.

use std::str::FromStr;

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use super::{Amount, Money, Refusal, Rounding, amount::scaled};

/// 0 to 100 percent, with up to six decimal places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Percent {
    millionths: i64,
}

impl Percent {
    const DIGITS: u32 = 6;
    const WHOLE: i64 = 100_000_000;

    pub(crate) fn from_decimal(value: Decimal) -> Result<Self, Refusal> {
        match scaled(value, Self::DIGITS).and_then(|millionths| i64::try_from(millionths).ok()) {
            Some(millionths @ 0..=Self::WHOLE) => Ok(Self { millionths }),
            _ => Err(Refusal::invalid("", format!("{value} is not a percentage from 0 to 100 with up to 6 decimals"))),
        }
    }

    pub(crate) fn to_decimal(self) -> Decimal {
        Decimal::new(self.millionths, Self::DIGITS).normalize()
    }

    /// This percentage of the amount, rounded half up.
    pub(crate) fn of(self, amount: Money) -> Money {
        match self.millionths {
            0 => Money::zero(amount.currency()),
            part => amount.share(part, Self::WHOLE, Rounding::HalfUp),
        }
    }

    /// What is left of the amount after this discount, rounded half up.
    pub(crate) fn off(self, amount: Money) -> Money {
        amount.share(Self::WHOLE - self.millionths, Self::WHOLE, Rounding::HalfUp)
    }
}

impl FromStr for Percent {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        Self::from_decimal(text.parse::<Amount>()?.0)
    }
}

impl Serialize for Percent {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.to_decimal())
    }
}

impl<'de> Deserialize<'de> for Percent {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_decimal(Amount::deserialize(deserializer)?.0).map_err(D::Error::custom)
    }
}
