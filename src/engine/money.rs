//! Exact money: whole minor units, multiplied before they are divided and rounded once.

use std::{
    cmp::Ordering,
    fmt,
    ops::{Add, AddAssign, Neg, Sub},
    str::FromStr,
};

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{Refusal, keywords, text_form};

/// Keeps every product of an amount and a span of seconds far inside `i128`.
const MAX_MINOR_UNITS: i128 = 1_000_000_000_000_000;

/// An ISO 4217 currency that has a minor unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = String, pattern = "^[A-Za-z]{3}$", examples("USD"))]
pub struct Currency(iso_currency::Currency);

impl Currency {
    pub(crate) fn code(self) -> &'static str {
        self.0.code()
    }

    pub(crate) fn symbol(self) -> String {
        self.0.symbol().symbol
    }

    pub(crate) fn digits(self) -> u32 {
        self.0.exponent().unwrap_or_default().into()
    }
}

impl FromStr for Currency {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        iso_currency::Currency::from_code(&text.to_ascii_uppercase())
            .filter(|currency| currency.exponent().is_some())
            .map(Self)
            .ok_or_else(|| Refusal::unreadable(text, "an ISO 4217 currency with a minor unit"))
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

text_form!(Currency);

/// A decimal as the caller wrote it, zero or more, before its currency is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount(Decimal);

impl FromStr for Amount {
    type Err = Refusal;

    // `Decimal::from_str` would round long input and accept `1_000`.
    fn from_str(text: &str) -> Result<Self, Refusal> {
        let malformed = || Refusal::unreadable(text, "a decimal number such as 12.50");
        let out_of_range = || Refusal::unreadable(text, "within the size and precision of an amount");
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (number, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i16>().map_err(|_| malformed())?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
        if [whole, fraction].iter().any(|part| part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit())) {
            return Err(malformed());
        }
        let digits = [whole, fraction].concat();
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Self(Decimal::ZERO));
        }
        if unsigned.len() < text.len() {
            return Err(Refusal::unreadable(text, "zero or more"));
        }
        let scale = significant.len() as i64 - whole.len() as i64 - i64::from(exponent);
        let padding = u32::try_from((-scale).max(0)).ok().and_then(|zeros| 10_i128.checked_pow(zeros));
        let mantissa = significant.parse::<i128>().ok().zip(padding).and_then(|(digits, pad)| digits.checked_mul(pad));
        mantissa
            .zip(u32::try_from(scale.max(0)).ok())
            .and_then(|(mantissa, scale)| Decimal::try_from_i128_with_scale(mantissa, scale).ok())
            .map(Self)
            .ok_or_else(out_of_range)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Amount {
    /// Reads a JSON number from its source text, so that it never passes through a float.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let text = serde_json::from_str::<String>(raw.get()).unwrap_or_else(|_| raw.get().into());
        text.parse().map_err(D::Error::custom)
    }
}

impl utoipa::PartialSchema for Amount {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        use utoipa::openapi::{ObjectBuilder, Type, schema::SchemaType};
        ObjectBuilder::new()
            .schema_type(SchemaType::from_iter([Type::String, Type::Number]))
            .description(Some("A decimal, zero or more, as a string or as a number that is read without loss."))
            .pattern(Some(r"^[0-9]+(\.[0-9]+)?$"))
            .minimum(Some(0))
            .examples(["30.00"])
            .into()
    }
}

impl ToSchema for Amount {}

/// The value in units of 10^-`digits`, unless that would drop a digit.
fn scaled(value: Decimal, digits: u32) -> Option<i128> {
    let value = if value.scale() > digits { value.normalize() } else { value };
    value.mantissa().checked_mul(10_i128.pow(digits.checked_sub(value.scale())?))
}

/// A whole number of a currency's minor units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Aligned for its `i128` it would be half padding, and a record copies some twenty of them.
#[repr(Rust, packed(4))]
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
        let (sign, size) = (if self.minor < 0 { "-" } else { "" }, self.minor.unsigned_abs());
        match self.currency.digits() {
            0 => write!(f, "{sign}{size}"),
            digits => {
                let major = 10_u128.pow(digits);
                write!(f, "{sign}{}.{:0width$}", size / major, size % major, width = digits as usize)
            }
        }
    }
}

impl Serialize for Money {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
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

keywords! {
    /// How a credit, or the days that it buys, is rounded. Neither is ever negative, so `ceiling` acts as `up` and
    /// `floor` as `down`.
    pub enum Rounding {
        Up = "up",
        Down = "down",
        HalfUp = "half_up",
        HalfDown = "half_down",
        HalfEven = "half_even",
        Ceiling = "ceiling",
        Floor = "floor",
    }
}

impl Rounding {
    /// Decides from the exact remainder. The dividend is zero or more and the divisor positive.
    pub(crate) fn divide(self, dividend: i128, divisor: i128) -> i128 {
        let quotient = dividend / divisor;
        let remainder = dividend - quotient * divisor;
        let half = (2 * remainder).cmp(&divisor);
        let up = match self {
            Self::Up | Self::Ceiling => remainder > 0,
            Self::Down | Self::Floor => false,
            Self::HalfUp => half != Ordering::Less,
            Self::HalfDown => half == Ordering::Greater,
            Self::HalfEven => half == Ordering::Greater || (half == Ordering::Equal && quotient % 2 == 1),
        };
        quotient + i128::from(up)
    }
}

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
            0 => Money::zero(amount.currency),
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

    #[test]
    fn each_rounding_decides_from_the_remainder() {
        // 2.0, 2.1, 2.5, 2.9 and 3.5
        for (rounding, expected) in [
            (Rounding::Up, [2, 3, 3, 3, 4]),
            (Rounding::Ceiling, [2, 3, 3, 3, 4]),
            (Rounding::Down, [2, 2, 2, 2, 3]),
            (Rounding::Floor, [2, 2, 2, 2, 3]),
            (Rounding::HalfUp, [2, 2, 3, 3, 4]),
            (Rounding::HalfDown, [2, 2, 2, 3, 3]),
            (Rounding::HalfEven, [2, 2, 2, 3, 4]),
        ] {
            assert_eq!([20, 21, 25, 29, 35].map(|tenths| rounding.divide(tenths, 10)), expected, "{rounding}");
        }
    }
}
