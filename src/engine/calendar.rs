//! A subscription's wall clock: its zone, and whether it counts days or seconds.

use std::{fmt, str::FromStr};

use chrono::{DateTime, NaiveDate, NaiveDateTime, Offset, TimeZone, Utc};
use chrono_tz::Tz;
use utoipa::ToSchema;

use super::{Instant, Moment, Refusal, instant::within_years, keywords, text_form};

pub(super) const DAY_SECONDS: i64 = 86_400;

/// An IANA time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ToSchema)]
#[schema(value_type = String, examples("Europe/Berlin"))]
pub struct Zone(Tz);

impl Zone {
    pub const UTC: Self = Self(Tz::UTC);

    pub(crate) fn name(self) -> &'static str {
        self.0.name()
    }

    /// The instant at which this zone's clocks show the time.
    pub(crate) fn instant_of(self, time: NaiveDateTime) -> Result<Instant, Refusal> {
        DateTime::<Utc>::from(Calendar { zone: self, unit: ProrationUnit::Second }.instant_of(time.into())).try_into()
    }
}

impl FromStr for Zone {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let zone = Tz::from_str_insensitive(text);
        zone.map(Self).map_err(|_| Refusal::unreadable(text, "an IANA time zone such as Europe/Berlin"))
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

text_form!(Zone);

keywords! {
    /// What spans are counted in: local dates, or elapsed seconds.
    pub enum ProrationUnit {
        Day = "day",
        Second = "second",
    }
}

/// A reading of the wall clock, as seconds since midnight of 1970-01-01 on that clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wall(i64);

impl Wall {
    pub(super) fn midnight(date: NaiveDate) -> Self {
        Self(i64::from(date.to_epoch_days()) * DAY_SECONDS)
    }

    pub(super) fn day_number(self) -> i64 {
        self.0.div_euclid(DAY_SECONDS)
    }

    pub(super) fn date(self) -> NaiveDate {
        NaiveDate::from_epoch_days(self.day_number() as i32).unwrap_or(NaiveDate::MAX)
    }

    pub(super) fn plus_days(self, days: i64) -> Self {
        Self(self.0 + days * DAY_SECONDS)
    }

    /// The same time of day on another date.
    pub(super) fn on(self, date: NaiveDate) -> Self {
        Self(Self::midnight(date).0 + self.0.rem_euclid(DAY_SECONDS))
    }

    fn start_of_day(self) -> Self {
        Self(self.day_number() * DAY_SECONDS)
    }
}

impl From<NaiveDateTime> for Wall {
    fn from(time: NaiveDateTime) -> Self {
        Self(time.and_utc().timestamp())
    }
}

impl From<Wall> for NaiveDateTime {
    fn from(wall: Wall) -> Self {
        DateTime::<Utc>::from(Instant::from_seconds(wall.0)).naive_utc()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Calendar {
    pub zone: Zone,
    pub unit: ProrationUnit,
}

impl Calendar {
    fn offset_seconds(self, at: Instant) -> i64 {
        if self.zone == Zone::UTC {
            return 0;
        }
        self.zone.0.offset_from_utc_datetime(&DateTime::<Utc>::from(at).naive_utc()).fix().local_minus_utc().into()
    }

    fn wall_clock(self, at: Instant) -> Wall {
        Wall(at.seconds() + self.offset_seconds(at))
    }

    /// A local time that occurs twice takes the first. One that does not exist moves forward by the gap,
    /// which is what reading it with the offset from before the gap does.
    pub(super) fn instant_of(self, wall: Wall) -> Instant {
        let as_utc = Instant::from_seconds(wall.0);
        if self.zone == Zone::UTC {
            return as_utc;
        }
        as_utc.plus(-match self.zone.0.offset_from_local_datetime(&wall.into()).earliest() {
            Some(offset) => offset.fix().local_minus_utc().into(),
            None => self.offset_seconds(as_utc.plus(-DAY_SECONDS)),
        })
    }

    /// With unit `day`, the latest start of a local day at or before the instant.
    pub(crate) fn cut(self, at: Instant) -> Instant {
        if self.unit == ProrationUnit::Second {
            return at;
        }
        let wall = self.wall_clock(at);
        let midnight = wall.start_of_day();
        // Some zones set the clock back across midnight, so a late evening can follow the next day's start.
        if wall.0 - midnight.0 >= DAY_SECONDS - 7_200 {
            let tomorrow = self.instant_of(midnight.plus_days(1));
            if tomorrow <= at {
                return tomorrow;
            }
        }
        let today = self.instant_of(midnight);
        if today <= at { today } else { self.instant_of(midnight.plus_days(-1)) }
    }

    pub(super) fn resolve(self, moment: Moment) -> Result<Instant, Refusal> {
        Ok(match moment {
            Moment::Date(date) => self.instant_of(Wall::midnight(within_years(date)?)),
            Moment::Instant(instant) => self.cut(instant),
        })
    }

    /// The wall time of an instant that is already cut. Days go to the nearest midnight: a day may start at
    /// 01:00, and new zone rules may leave a stored boundary an hour off.
    pub(super) fn wall_of(self, cut: Instant) -> Wall {
        let wall = self.wall_clock(cut);
        match self.unit {
            ProrationUnit::Day => Wall(wall.0 + DAY_SECONDS / 2).start_of_day(),
            ProrationUnit::Second => wall,
        }
    }

    pub(crate) fn date_of(self, cut: Instant) -> NaiveDate {
        self.wall_of(cut).date()
    }

    pub(crate) fn days_between(self, start: Instant, end: Instant) -> i64 {
        self.wall_of(end).day_number() - self.wall_of(start).day_number()
    }

    /// A cut instant as a count of this calendar's unit. The length of a span is the difference of two.
    pub(super) fn count(self, cut: Instant) -> i64 {
        match self.unit {
            ProrationUnit::Day => self.wall_of(cut).day_number(),
            ProrationUnit::Second => cut.seconds(),
        }
    }

    /// A cut instant as a customer would read it.
    pub(super) fn spell(self, cut: Instant) -> String {
        match self.unit {
            ProrationUnit::Day => self.date_of(cut).to_string(),
            ProrationUnit::Second => NaiveDateTime::from(self.wall_of(cut)).to_string(),
        }
    }
}
