//! Billing periods: the cells of a grid that an anchor and an interval lay over time.

use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::{
    calendar::{Calendar, Wall},
    instant::Instant,
};
use crate::engine::values::{keyword::keywords, refusal::Refusal};

keywords! {
    /// The unit of a billing interval.
    pub enum BillingPeriod {
        Daily = "DAILY",
        Weekly = "WEEKLY",
        Monthly = "MONTHLY",
        Quarterly = "QUARTERLY",
        HalfYearly = "HALF_YEARLY",
        Annual = "ANNUAL",
    }
}

keywords! {
    /// Whether periods count from the subscription's own anchor, or from the start of a calendar day, week, month,
    /// quarter, half-year or year.
    pub enum BillingCycle {
        Anniversary = "anniversary",
        Calendar = "calendar",
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Days(i64),
    Months(i64),
}

impl BillingPeriod {
    fn step(self, count: i64) -> Step {
        match self {
            Self::Daily => Step::Days(count),
            Self::Weekly => Step::Days(7 * count),
            Self::Monthly => Step::Months(count),
            Self::Quarterly => Step::Months(3 * count),
            Self::HalfYearly => Step::Months(6 * count),
            Self::Annual => Step::Months(12 * count),
        }
    }
}

/// The length of one billing period: 1 to 1,000 days, weeks, months and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    period: BillingPeriod,
    count: i16,
}

impl Interval {
    pub(crate) const MONTH: Self = Self { period: BillingPeriod::Monthly, count: 1 };

    /// A count of 0 means 1.
    pub fn new(period: BillingPeriod, count: i64) -> Result<Self, Refusal> {
        Ok(Self { period, count: Self::checked_count(count)? })
    }

    pub(crate) fn checked_count(count: i64) -> Result<i16, Refusal> {
        match i16::try_from(count) {
            Ok(count @ 0..=1000) => Ok(count.max(1)),
            _ => Err(Refusal::invalid("/billing_period_count", format!("the count is {count}; use 1 to 1,000"))),
        }
    }

    /// This interval, except for what is stated. A stated period counts from 1.
    pub(crate) fn overridden(self, period: Option<BillingPeriod>, count: Option<i64>) -> Result<Self, Refusal> {
        let default_count = if period.is_some() { 1 } else { self.count.into() };
        Self::new(period.unwrap_or(self.period), count.unwrap_or(default_count))
    }

    pub fn period(self) -> BillingPeriod {
        self.period
    }

    pub fn count(self) -> i16 {
        self.count
    }

    pub(crate) fn step(self) -> Step {
        self.period.step(self.count.into())
    }

    pub(crate) fn is_month_based(self) -> bool {
        matches!(self.step(), Step::Months(_))
    }

    /// Compares lengths, in years of 365 days or 12 months.
    pub(crate) fn cmp_length(self, other: Self) -> std::cmp::Ordering {
        let ((times, over), (other_times, other_over)) = (self.per_year(), other.per_year());
        (over * other_times).cmp(&(other_over * times))
    }

    /// How many of these make a year of 365 days or 12 months, as a numerator and a denominator.
    pub(crate) fn per_year(self) -> (i64, i64) {
        match self.step() {
            Step::Days(days) => (365, days),
            Step::Months(months) => (12, months),
        }
    }
}

impl TryFrom<(BillingPeriod, i64)> for Interval {
    type Error = Refusal;

    fn try_from((period, count): (BillingPeriod, i64)) -> Result<Self, Refusal> {
        Self::new(period, count)
    }
}

impl From<Interval> for (BillingPeriod, i64) {
    fn from(interval: Interval) -> Self {
        (interval.period, interval.count.into())
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.count {
            1 => self.period.fmt(f),
            count => write!(f, "{count} × {}", self.period),
        }
    }
}

/// Boundary 0 of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Anchor {
    pub at: Instant,
    /// Kept beside the instant so that a daylight-saving gap on this day does not shift later boundaries.
    pub wall: Wall,
    /// May exceed the wall date's day: an anchor on 28 February can stand for the 31st.
    pub day_of_month: u8,
}

impl Anchor {
    pub(crate) fn at(calendar: Calendar, at: Instant) -> Self {
        let wall = calendar.wall_of(at);
        Self { at, wall, day_of_month: wall.date().day() as u8 }
    }

    pub(crate) fn at_wall(calendar: Calendar, wall: Wall) -> Self {
        Self { at: calendar.instant_of(wall), wall, day_of_month: wall.date().day() as u8 }
    }

    /// The start of the local day, week, month, quarter, half-year or year that holds the instant.
    pub(crate) fn calendar(calendar: Calendar, period: BillingPeriod, at: Instant) -> Self {
        let date = calendar.date_of(at);
        let wall = match period.step(1) {
            Step::Days(days) => {
                Wall::midnight(date).plus_days(-(i64::from(date.weekday().num_days_from_monday()) % days))
            }
            Step::Months(months) => Wall::midnight(day_in_month(month_number(date) / months * months, 1)),
        };
        Self::at_wall(calendar, wall)
    }
}

/// One whole period: from boundary `index` up to, but not including, the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub index: i64,
    pub start: Instant,
    pub end: Instant,
}

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub calendar: Calendar,
    pub anchor: Anchor,
    pub interval: Interval,
}

impl Grid {
    pub fn with_anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// Always counted from the anchor, so a short month never drags later boundaries.
    pub fn wall(&self, index: i64) -> Wall {
        let Anchor { wall, day_of_month, .. } = self.anchor;
        match self.interval.step() {
            Step::Days(days) => wall.plus_days(index * days),
            Step::Months(months) => wall.on(day_in_month(month_number(wall.date()) + index * months, day_of_month)),
        }
    }

    pub fn boundary(&self, index: i64) -> Instant {
        if index == 0 { self.anchor.at } else { self.calendar.instant_of(self.wall(index)) }
    }

    /// Divides to land within a cell of the answer, so the cost does not depend on the subscription's age.
    pub fn cell_holding(&self, at: Instant) -> Cell {
        let mut index = if at == self.anchor.at { 0 } else { self.estimate(at) };
        let (mut start, mut end) = (self.boundary(index), self.boundary(index + 1));
        while at < start {
            index -= 1;
            (start, end) = (self.boundary(index), start);
        }
        while end <= at {
            index += 1;
            (start, end) = (end, self.boundary(index + 1));
        }
        Cell { index, start, end }
    }

    fn estimate(&self, at: Instant) -> i64 {
        let (from, to) = (self.anchor.wall, self.calendar.wall_of(at));
        match self.interval.step() {
            Step::Days(days) => (to.day_number() - from.day_number()).div_euclid(days),
            Step::Months(months) => (month_number(to.date()) - month_number(from.date())).div_euclid(months),
        }
    }

    /// The cell that opens at a stored boundary. It looks six hours past it, so that new zone rules which move
    /// the boundary a little cannot bill the period before it again.
    pub fn cell_after(&self, boundary: Instant) -> Cell {
        self.cell_holding(boundary.plus(6 * 3_600))
    }
}

fn month_number(date: NaiveDate) -> i64 {
    i64::from(date.year()) * 12 + i64::from(date.month0())
}

/// That day of the month, or the month's last when it is shorter.
fn day_in_month(month_number: i64, day: u8) -> NaiveDate {
    let (year, month) = (month_number.div_euclid(12) as i32, month_number.rem_euclid(12) as u32 + 1);
    (1..=u32::from(day.max(1)))
        .rev()
        .find_map(|day| NaiveDate::from_ymd_opt(year, month, day))
        .unwrap_or(NaiveDate::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::ProrationUnit::{self, Day, Second};

    fn grid(zone: &str, unit: ProrationUnit, anchor: &str, period: BillingPeriod) -> Grid {
        let calendar = Calendar::new(zone.parse().unwrap(), unit);
        let anchor = Anchor::at(calendar, calendar.resolve(anchor.parse().unwrap()).unwrap());
        Grid { calendar, anchor, interval: Interval::new(period, 1).unwrap() }
    }

    #[test]
    fn boundaries_clamp_to_the_month_and_recover() {
        let grid = grid("UTC", Day, "2024-01-31", BillingPeriod::Monthly);
        let dates = [-2, 1, 2, 13].map(|index| grid.calendar.date_of(grid.boundary(index)).to_string());
        assert_eq!(dates, ["2023-11-30", "2024-02-29", "2024-03-31", "2025-02-28"]);
    }

    #[test]
    fn a_missing_time_moves_forward_and_a_repeated_one_takes_the_first() {
        // New York skipped 02:00-03:00 on 2024-03-10 and repeated 01:00-02:00 on 2024-11-03.
        let spring = grid("America/New_York", Second, "2024-03-09T02:30:00-05:00", BillingPeriod::Daily);
        assert_eq!(spring.boundary(1), "2024-03-10T03:30:00-04:00".parse().unwrap());
        assert_eq!(spring.boundary(2), "2024-03-11T02:30:00-04:00".parse().unwrap());
        let autumn = grid("America/New_York", Second, "2024-11-02T01:30:00-04:00", BillingPeriod::Daily);
        assert_eq!(autumn.boundary(1), "2024-11-03T01:30:00-04:00".parse().unwrap());
    }

    #[test]
    fn a_day_with_no_midnight_does_not_shift_later_boundaries() {
        // In São Paulo, 2017-10-15 began at 01:00.
        let grid = grid("America/Sao_Paulo", Day, "2017-10-15", BillingPeriod::Monthly);
        assert_eq!(grid.boundary(0), "2017-10-15T01:00:00-02:00".parse().unwrap());
        assert_eq!(grid.boundary(1), "2017-11-15T00:00:00-02:00".parse().unwrap());
    }

    #[test]
    fn a_day_never_runs_backwards() {
        // St John's went from 00:01 on 2010-11-07 back to 23:01 on the 6th.
        let calendar = Calendar::new("America/St_Johns".parse().unwrap(), Day);
        let repeated_evening = "2010-11-06T23:30:00-03:30".parse().unwrap();
        assert_eq!(calendar.cut(repeated_evening), "2010-11-07T00:00:00-02:30".parse().unwrap());
    }

    #[test]
    fn an_old_daily_grid_is_found_by_division() {
        // 20 years of 365 days, and the leap days of 2008, 2012, 2016, 2020 and 2024.
        let grid = grid("Europe/Berlin", Day, "2005-06-01", BillingPeriod::Daily);
        let at = "2025-06-01T08:00:00Z".parse().unwrap();
        assert_eq!((grid.estimate(at), grid.cell_holding(at).index), (7_305, 7_305));
    }
}
