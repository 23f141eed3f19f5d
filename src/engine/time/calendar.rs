//! A subscription's wall clock: its zone, and whether it counts days or seconds.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Utc};

use super::{
    fraction::DayCount,
    instant::{Instant, Moment, within_years},
    zone::Zone,
};
use crate::engine::values::{keyword::keywords, refusal::Refusal, text::ShortText};

const DAY_SECONDS: i64 = 86_400;

impl Zone {
    /// The instant at which this zone's clocks show the time.
    pub(crate) fn instant_of(self, time: NaiveDateTime) -> Result<Instant, Refusal> {
        DateTime::<Utc>::from(Calendar::new(self, ProrationUnit::Second).instant_of(time.into())).try_into()
    }
}

keywords! {
    /// What spans are counted in: local dates, or elapsed seconds.
    pub enum ProrationUnit {
        Day = "day",
        Second = "second",
    }
}

/// A reading of the wall clock, as seconds since midnight of 1970-01-01 on that clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wall(pub i64);

impl Wall {
    pub(crate) fn midnight(date: NaiveDate) -> Self {
        Self(i64::from(date.to_epoch_days()) * DAY_SECONDS)
    }

    pub(crate) fn day_number(self) -> i64 {
        self.0.div_euclid(DAY_SECONDS)
    }

    pub(crate) fn date(self) -> NaiveDate {
        NaiveDate::from_epoch_days(self.day_number() as i32).unwrap_or(NaiveDate::MAX)
    }

    pub(crate) fn plus_days(self, days: i64) -> Self {
        Self(self.0 + days * DAY_SECONDS)
    }

    /// The same time of day on another date.
    pub(crate) fn on(self, date: NaiveDate) -> Self {
        Self(Self::midnight(date).0 + self.0.rem_euclid(DAY_SECONDS))
    }

    /// As in `2025-04-16`. chrono's formatting is several times slower.
    fn date_text(self) -> ShortText {
        let (date, mut text) = (self.date(), ShortText::new());
        let year = date.year().unsigned_abs();
        push_pair(&mut text, None, year / 100);
        push_pair(&mut text, None, year);
        push_pair(&mut text, Some('-'), date.month());
        push_pair(&mut text, Some('-'), date.day());
        text
    }

    /// The date, the separator and the time of day.
    pub(super) fn text(self, separator: char) -> ShortText {
        let (seconds, mut text) = (self.0.rem_euclid(DAY_SECONDS) as u32, self.date_text());
        push_pair(&mut text, Some(separator), seconds / 3_600);
        push_pair(&mut text, Some(':'), seconds / 60 % 60);
        push_pair(&mut text, Some(':'), seconds % 60);
        text
    }

    fn start_of_day(self) -> Self {
        Self(self.day_number() * DAY_SECONDS)
    }
}

/// The last two digits of the number.
fn push_pair(text: &mut ShortText, before: Option<char>, number: u32) {
    let digits = [number / 10 % 10, number % 10].map(|digit| char::from(b'0' + digit as u8));
    before.into_iter().chain(digits).for_each(|character| text.push(character));
}

impl From<Wall> for NaiveDateTime {
    fn from(wall: Wall) -> Self {
        DateTime::<Utc>::from(Instant::from_seconds(wall.0)).naive_utc()
    }
}

impl From<NaiveDateTime> for Wall {
    fn from(time: NaiveDateTime) -> Self {
        Self(time.and_utc().timestamp())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Calendar {
    pub zone: Zone,
    pub unit: ProrationUnit,
    pub day_count: DayCount,
}

impl Calendar {
    pub(crate) fn new(zone: Zone, unit: ProrationUnit) -> Self {
        Self { zone, unit, day_count: DayCount::Actual }
    }

    /// Whether its offsets are the work of a government, and so may be revised.
    pub(crate) fn has_zone_rules(self) -> bool {
        self.zone != Zone::UTC
    }

    fn wall_clock(self, at: Instant) -> Wall {
        Wall(at.seconds() + self.zone.offset_at(at.seconds()))
    }

    pub(crate) fn instant_of(self, wall: Wall) -> Instant {
        Instant::from_seconds(wall.0 - self.zone.offset_of(wall.0))
    }

    /// A stored start of a day, by today's zone rules. They may have moved it by an hour, but its date stays.
    pub(crate) fn realigned(self, cut: Instant) -> Instant {
        if self.unit == ProrationUnit::Day { self.instant_of(self.wall_of(cut)) } else { cut }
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

    pub(crate) fn resolve(self, moment: Moment) -> Result<Instant, Refusal> {
        Ok(match moment {
            Moment::Date(date) => self.instant_of(Wall::midnight(within_years(date)?)),
            Moment::Instant(instant) => self.cut(instant),
        })
    }

    /// The same for an optional field, which `pointer` names.
    pub(crate) fn resolve_field(self, moment: Option<Moment>, pointer: &str) -> Result<Option<Instant>, Refusal> {
        moment.map(|moment| self.resolve(moment)).transpose().map_err(|refusal| refusal.under(pointer))
    }

    /// The wall time of an instant that is already cut. Days go to the nearest midnight: a day may start at
    /// 01:00, and new zone rules may leave a stored boundary an hour off.
    pub(crate) fn wall_of(self, cut: Instant) -> Wall {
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

    /// A cut instant as a customer would read it.
    pub(crate) fn spell(self, cut: Instant) -> ShortText {
        let wall = self.wall_of(cut);
        if self.unit == ProrationUnit::Day { wall.date_text() } else { wall.text(' ') }
    }
}
