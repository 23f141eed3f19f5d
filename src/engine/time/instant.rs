//! Points in time, in whole seconds.

use std::{fmt, str::FromStr};

use chrono::{DateTime, Datelike, NaiveDate, Utc};
use utoipa::ToSchema;

use super::calendar::Wall;
use crate::engine::values::{keyword::text_form, refusal::Refusal, text::ShortText};

/// An instant in whole seconds: RFC 3339, written in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ToSchema)]
#[schema(value_type = String, format = DateTime, examples("2025-04-16T00:00:00Z"))]
pub struct Instant(i64);

impl Instant {
    /// Unchecked: for values that were in range when they came in, and boundaries computed from them.
    pub(crate) const fn from_seconds(since_epoch: i64) -> Self {
        Self(since_epoch)
    }

    pub(crate) const fn seconds(self) -> i64 {
        self.0
    }

    fn text(self) -> ShortText {
        let mut text = Wall(self.0).text('T');
        text.push('Z');
        text
    }

    pub(crate) const fn plus(self, seconds: i64) -> Self {
        Self(self.0 + seconds)
    }
}

impl TryFrom<DateTime<Utc>> for Instant {
    type Error = Refusal;

    /// Drops any fraction of a second, and refuses years outside 1970 to 2200.
    fn try_from(time: DateTime<Utc>) -> Result<Self, Refusal> {
        within_years(time.date_naive())?;
        Ok(Self(time.timestamp()))
    }
}

impl From<Instant> for DateTime<Utc> {
    fn from(instant: Instant) -> Self {
        // The longest interval, 1,000 years, stays far inside chrono's range.
        DateTime::from_timestamp(instant.0, 0).unwrap_or(DateTime::<Utc>::MAX_UTC)
    }
}

impl FromStr for Instant {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let expected = "an RFC 3339 instant such as 2025-04-16T09:30:00Z";
        DateTime::parse_from_rfc3339(text).map_err(|_| Refusal::unreadable(text, expected))?.to_utc().try_into()
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

text_form!(Instant, |instant| &instant.text());

/// A date, meaning the start of that day in the subscription's zone, or an instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Date(NaiveDate),
    Instant(Instant),
}

impl Moment {
    /// Where no subscription gives a zone.
    pub(crate) fn in_utc(self) -> Instant {
        match self {
            Self::Date(date) => Instant(i64::from(date.to_epoch_days()) * 86_400),
            Self::Instant(instant) => instant,
        }
    }
}

impl FromStr for Moment {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        if text.len() > 10 {
            return text.parse().map(Self::Instant);
        }
        // chrono alone would also take `25-4-1` and stray spaces.
        let date = NaiveDate::parse_from_str(text, "%Y-%m-%d").ok().filter(|date| date.to_string() == text);
        let date = date.ok_or_else(|| Refusal::unreadable(text, "a date (YYYY-MM-DD) or an RFC 3339 instant"))?;
        within_years(date).map(Self::Date)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Date(date) => date.fmt(f),
            Self::Instant(instant) => instant.fmt(f),
        }
    }
}

text_form!(Moment);

impl utoipa::PartialSchema for Moment {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ObjectBuilder::new()
            .schema_type(utoipa::openapi::Type::String)
            .description(Some("A date (the start of that local day) or an RFC 3339 instant, from 1970 to 2200."))
            .pattern(Some("^[0-9]{4}-[0-9]{2}-[0-9]{2}"))
            .examples(["2025-04-16"])
            .into()
    }
}

impl ToSchema for Moment {}

pub(crate) fn within_years(date: NaiveDate) -> Result<NaiveDate, Refusal> {
    if !(1970..=2200).contains(&date.year()) {
        return Err(Refusal::invalid("", format!("{date} is outside the supported years, 1970 to 2200")));
    }
    Ok(date)
}
