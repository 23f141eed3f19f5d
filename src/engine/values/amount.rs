//! Reading a caller's decimal without loss.

use std::{fmt, str::FromStr};

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::refusal::Refusal;

/// A decimal as the caller wrote it, zero or more, before its currency is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amount(pub(crate) Decimal);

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
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_text(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// A JSON string, or a JSON number's source text, so that it never passes through a float.
pub(crate) fn number_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let raw = Box::<RawValue>::deserialize(deserializer)?;
    Ok(serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().into()))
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
pub(crate) fn scaled(value: Decimal, digits: u32) -> Option<i128> {
    let value = if value.scale() > digits { value.normalize() } else { value };
    value.mantissa().checked_mul(10_i128.pow(digits.checked_sub(value.scale())?))
}
