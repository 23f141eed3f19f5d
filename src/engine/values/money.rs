//! Exact money: whole minor units, multiplied before they are divided and rounded once.

use std::{
    fmt,
    ops::{Add, AddAssign, Neg, Sub},
};

use rust_decimal::Decimal;
use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::{
    amount::{Amount, scaled},
    currency::Currency,
    refusal::Refusal,
    rounding::Rounding,
    text::ShortText,
};

/// Keeps every product of an amount and a span of seconds far inside `i128`.
const MAX_MINOR_UNITS: i128 = 1_000_000_000_000_000;

/// A whole number of a currency's minor units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Money {
    minor: i128,
    currency: Currency,
}

impl Money {
    /// Reads a decimal, refusing digits that the currency lacks.
    ///
    /// ```
    /// use planshift::engine::Money;
    ///
    /// assert_eq!(Money::parse("4.5", "KWD".parse()?)?.to_string(), "4.500");
    /// assert!(Money::parse("4.5", "JPY".parse()?).is_err());
    /// # Ok::<(), planshift::engine::Refusal>(())
    /// ```
    pub fn parse(text: &str, currency: Currency) -> Result<Self, Refusal> {
        Self::from_amount(text.parse()?, currency)
    }

    pub fn minor_units(self) -> i128 {
        self.minor
    }

    pub fn currency(self) -> Currency {
        self.currency
    }

    pub(crate) fn zero(currency: Currency) -> Self {
        Self { minor: 0, currency }
    }

    pub(crate) fn from_minor_units(minor: i128, currency: Currency) -> Self {
        Self { minor, currency }
    }

    pub(crate) fn from_amount(amount: Amount, currency: Currency) -> Result<Self, Refusal> {
        let too_precise = || format!("{amount} has more than the {} decimal places of {currency}", currency.digits());
        Self::from_decimal(amount.0, currency).ok_or_else(|| Refusal::invalid("", too_precise()))?.within_limit()
    }

    pub(crate) fn from_decimal(value: Decimal, currency: Currency) -> Option<Self> {
        Some(Self { minor: scaled(value, currency.digits())?, currency })
    }

    /// Stored amounts are sums of a few amounts within the limit, so they fit a decimal's 96 bits.
    pub(crate) fn to_decimal(self) -> Decimal {
        Decimal::from_i128_with_scale(self.minor, self.currency.digits())
    }

    pub(crate) fn within_limit(self) -> Result<Self, Refusal> {
        if self.minor > MAX_MINOR_UNITS {
            return Err(Refusal::invalid(
                "",
                format!("{self} {} is over the limit of 10^15 minor units", self.currency),
            ));
        }
        Ok(self)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.minor == 0
    }

    pub(crate) fn times(self, factor: i64) -> Self {
        Self { minor: self.minor * i128::from(factor), ..self }
    }

    /// `self × part ÷ whole`, for an amount of zero or more.
    pub(crate) fn share(self, part: i64, whole: i64, rounding: Rounding) -> Self {
        if part == whole {
            return self;
        }
        Self { minor: rounding.divide(self.minor * i128::from(part), whole.into()), ..self }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        if other.minor < self.minor { other } else { self }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        if other.minor > self.minor { other } else { self }
    }

    pub(crate) fn text(self) -> ShortText {
        // An answer holds some thirty amounts, and padded formatting of an `i128` is slow.
        let (mut buffer, digits) = (itoa::Buffer::new(), self.currency.digits() as usize);
        let size = match u64::try_from(self.minor.unsigned_abs()) {
            Ok(size) => buffer.format(size),
            Err(_) => buffer.format(self.minor.unsigned_abs()),
        };
        let (whole, fraction) = size.split_at(size.len().saturating_sub(digits));
        let sign = if self.minor < 0 { "-" } else { "" };
        let (whole, point) = (if whole.is_empty() { "0" } else { whole }, if digits == 0 { "" } else { "." });
        let mut text = ShortText::new();
        for part in [sign, whole, point, &"0000"[..digits - fraction.len()], fraction] {
            text.push_str(part);
        }
        text
    }

    pub(crate) fn exceeds(self, other: Self) -> bool {
        self.minor > other.minor
    }
}

impl From<Money> for Amount {
    /// Its size, without its sign or currency.
    fn from(money: Money) -> Self {
        Self(money.to_decimal().abs().normalize())
    }
}

impl Add for Money {
    type Output = Self;

    /// # Panics
    /// When the currencies differ.
    fn add(self, other: Self) -> Self {
        assert!(self.currency == other.currency, "amounts in different currencies");
        Self { minor: self.minor + other.minor, ..self }
    }
}

impl AddAssign for Money {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Money {
    type Output = Self;

    fn neg(self) -> Self {
        Self { minor: -self.minor, ..self }
    }
}

impl Sub for Money {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

impl Serialize for Money {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text())
    }
}

impl utoipa::PartialSchema for Money {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ObjectBuilder::new()
            .schema_type(utoipa::openapi::Type::String)
            .description(Some("A decimal with exactly the currency's ISO 4217 minor digits."))
            .pattern(Some(r"^-?[0-9]+(\.[0-9]+)?$"))
            .examples(["4.51"])
            .into()
    }
}

impl ToSchema for Money {}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, currency: &str) -> Option<String> {
        Money::parse(text, currency.parse().unwrap()).ok().map(|money| money.to_string())
    }

    #[test]
    fn amounts_are_read_exactly_or_refused() {
        for (text, currency, expected) in [
            ("4.5", "USD", "4.50"),
            ("4.5100000000000000000000000000000000000000", "USD", "4.51"),
            ("-0.00", "USD", "0.00"),
            ("0.07", "USD", "0.07"),
            ("1.5e2", "JPY", "150"),
            ("451E-2", "KWD", "4.510"),
            ("1200", "JPY", "1200"),
            ("10000000000000", "USD", "10000000000000.00"),
        ] {
            assert_eq!(read(text, currency).as_deref(), Some(expected), "{text}");
        }
        let long = "4.5100000000000000000000000000000000000001";
        for text in
            [long, "4.511", "-1", "", ".5", "5.", "1_0", "1,0", " 1", "NaN", "1e99", "1e-99", "10000000000000.01"]
        {
            assert_eq!(read(text, "USD"), None, "{text}");
        }
    }
}
