//! Discounts, tax rates and price changes.

use std::str::FromStr;

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use super::{
    amount::{Amount, number_text, scaled},
    money::Money,
    refusal::Refusal,
    rounding::Rounding,
};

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

    /// The tax inside a gross amount: gross − gross ÷ (1 + rate), rounded half up.
    pub(crate) fn within(self, gross: Money) -> Money {
        gross.share(self.millionths, Self::WHOLE + self.millionths, Rounding::HalfUp)
    }

    /// The smallest gross amount that leaves `net` once its tax is taken out.
    pub(crate) fn gross_of(self, net: Money) -> Money {
        let gross = |rounding| net.share(Self::WHOLE + self.millionths, Self::WHOLE, rounding);
        Some(gross(Rounding::Down)).filter(|low| *low - self.within(*low) == net).unwrap_or(gross(Rounding::Up))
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

/// A rise or a cut in a price: −100 to 10,000 percent, with up to six decimal places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PriceChange {
    millionths: i64,
}

impl PriceChange {
    pub(crate) fn to_decimal(self) -> Decimal {
        Decimal::new(self.millionths, Percent::DIGITS).normalize()
    }

    /// The new price as a fraction of the old.
    pub(crate) fn factor(self) -> (i64, i64) {
        (Percent::WHOLE + self.millionths, Percent::WHOLE)
    }
}

impl FromStr for PriceChange {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
        let millionths =
            scaled(size.parse::<Amount>()?.0, Percent::DIGITS).and_then(|size| i64::try_from(sign * size).ok());
        let in_range = millionths.filter(|it| (-Percent::WHOLE..=100 * Percent::WHOLE).contains(it));
        in_range
            .map(|millionths| Self { millionths })
            .ok_or_else(|| Refusal::unreadable(text, "a percentage from -100 to 10,000 with up to 6 decimals"))
    }
}

impl Serialize for PriceChange {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.to_decimal())
    }
}

impl<'de> Deserialize<'de> for PriceChange {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_text(deserializer)?.parse().map_err(D::Error::custom)
    }
}
