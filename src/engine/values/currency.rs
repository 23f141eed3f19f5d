//! Currencies and their minor units.

use std::{fmt, str::FromStr};

use utoipa::ToSchema;

use super::{keyword::text_form, refusal::Refusal};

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
        iso_currency::Currency::from_code(text)
            .or_else(|| iso_currency::Currency::from_code(&text.to_ascii_uppercase()))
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

text_form!(Currency, |currency| currency.code());
