//! What a row's dates show of its interval and billing day.

use chrono::{Datelike, Days, Months, NaiveDate};

use crate::engine::{BillingPeriod, Interval};

/// An interval's length, in which a quarter equals three months.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Days(u32),
    Months(u32),
}

impl Length {
    pub fn of(interval: Interval) -> Self {
        let count = u32::from(interval.count().unsigned_abs());
        match Self::of_one(interval.period()) {
            Self::Days(days) => Self::Days(days * count),
            Self::Months(months) => Self::Months(months * count),
        }
    }

    fn of_one(period: BillingPeriod) -> Self {
        match period {
            BillingPeriod::Daily => Self::Days(1),
            BillingPeriod::Weekly => Self::Days(7),
            BillingPeriod::Monthly => Self::Months(1),
            BillingPeriod::Quarterly => Self::Months(3),
            BillingPeriod::HalfYearly => Self::Months(6),
            BillingPeriod::Annual => Self::Months(12),
        }
    }

    /// How many of the period make this length exactly.
    pub fn counted_in(self, period: BillingPeriod) -> Option<i64> {
        match (self, Self::of_one(period)) {
            (Self::Days(all), Self::Days(one)) | (Self::Months(all), Self::Months(one)) => {
                all.is_multiple_of(one).then_some((all / one).into())
            }
            _ => None,
        }
    }

    /// The date so many lengths after the anchor, or before it. A short month gives its last day.
    pub fn step(self, anchor: NaiveDate, times: i64) -> Option<NaiveDate> {
        let size = u32::try_from(times.unsigned_abs()).ok()?;
        match (self, times < 0) {
            (Self::Days(days), false) => anchor.checked_add_days(Days::new(days.checked_mul(size)?.into())),
            (Self::Days(days), true) => anchor.checked_sub_days(Days::new(days.checked_mul(size)?.into())),
            (Self::Months(months), false) => anchor.checked_add_months(Months::new(months.checked_mul(size)?)),
            (Self::Months(months), true) => anchor.checked_sub_months(Months::new(months.checked_mul(size)?)),
        }
    }

    /// The whole lengths from one date's day or month to another's, rounded down.
    fn between(self, from: NaiveDate, to: NaiveDate) -> i64 {
        match self {
            Self::Days(days) => (to - from).num_days().div_euclid(days.into()),
            Self::Months(months) => months_between(from, to).div_euclid(months.into()),
        }
    }

    /// Whether periods counted from the anchor turn on this date.
    pub fn turns_on(self, anchor: NaiveDate, date: NaiveDate) -> bool {
        self.step(anchor, self.between(anchor, date)) == Some(date)
    }

    /// Whether the dates are the two ends of one period.
    pub fn spans(self, start: NaiveDate, end: NaiveDate) -> bool {
        self.step(start, 1) == Some(end) || self.step(end, -1) == Some(start)
    }

    /// An anchor whose periods turn on `end`. Only another date can show that 30 April stands for the 31st, so the
    /// first hint that fits is taken, then the period's start. It is the earliest such anchor from `since` on, so
    /// that a later export of the same subscription gives the same one.
    pub fn anchor(self, since: NaiveDate, hints: &[NaiveDate], start: Option<NaiveDate>, end: NaiveDate) -> NaiveDate {
        let start = start.filter(|start| self.spans(*start, end));
        let fits = |anchor: &NaiveDate| start.into_iter().chain([end]).all(|date| self.turns_on(*anchor, date));
        let anchor = hints.iter().copied().chain(start).find(fits).unwrap_or(end);
        let keeps_the_day = |date: &NaiveDate| matches!(self, Self::Days(_)) || date.day() == anchor.day();
        let mut earlier = (self.between(anchor, since)..0).filter_map(|times| self.step(anchor, times));
        earlier.find(|date| *date >= since && keeps_the_day(date)).unwrap_or(anchor)
    }
}

fn months_between(from: NaiveDate, to: NaiveDate) -> i64 {
    i64::from(to.year() - from.year()) * 12 + i64::from(to.month()) - i64::from(from.month())
}

/// The interval of which the dates are one period: in `period` if that is known, else in years, months or weeks.
pub(crate) fn spanned(start: NaiveDate, end: NaiveDate, period: Option<BillingPeriod>) -> Option<Interval> {
    let positive = |count: i64| u32::try_from(count).ok().filter(|count| *count > 0);
    let months = positive(months_between(start, end)).map(Length::Months).filter(|length| length.spans(start, end));
    let days = positive((end - start).num_days()).map(Length::Days);
    let usual = [BillingPeriod::Annual, BillingPeriod::Monthly, BillingPeriod::Weekly];
    usual.into_iter().filter(|_| period.is_none()).chain(period).find_map(|period| {
        let count = months.into_iter().chain(days).find_map(|length| length.counted_in(period))?;
        Interval::new(period, count).ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use BillingPeriod::*;

    fn day(text: &str) -> NaiveDate {
        text.parse().unwrap()
    }

    #[test]
    fn a_period_shows_its_interval() {
        for (start, end, stated, expected) in [
            ("2025-01-18", "2025-07-18", Some(Monthly), Some((Monthly, 6))),
            ("2024-11-25", "2025-11-25", Some(Monthly), Some((Monthly, 12))),
            ("2024-11-25", "2025-11-25", None, Some((Annual, 1))),
            ("2025-01-31", "2025-02-28", None, Some((Monthly, 1))),
            ("2025-02-28", "2025-03-31", None, Some((Monthly, 1))),
            ("2025-02-01", "2025-03-01", Some(Weekly), Some((Weekly, 4))),
            ("2025-04-04", "2025-04-18", None, Some((Weekly, 2))),
            ("2025-04-04", "2025-04-18", Some(Monthly), None),
            ("2025-04-04", "2025-04-04", None, None),
        ] {
            let found = spanned(day(start), day(end), stated).map(|found| (found.period(), found.count()));
            assert_eq!(found, expected, "{start} to {end}");
        }
    }

    #[test]
    fn the_anchor_turns_on_the_periods_end_and_keeps_the_end_of_the_month() {
        for (months, since, start, end, expected) in [
            (1, "2024-09-04", "2025-03-18", "2025-04-18", "2024-09-18"),
            (1, "2024-09-04", "2025-04-18", "2025-05-18", "2024-09-18"),
            (1, "2024-09-04", "2025-03-31", "2025-04-30", "2024-10-31"),
            (1, "2025-01-31", "2025-03-30", "2025-04-30", "2025-03-30"),
            (3, "2024-08-31", "2024-11-30", "2025-02-28", "2024-08-31"),
            (12, "2024-02-29", "2025-02-28", "2026-02-28", "2024-02-29"),
            (1, "2025-04-10", "2025-04-10", "2025-05-01", "2025-05-01"),
        ] {
            let anchor = Length::Months(months).anchor(day(since), &[day(since)], Some(day(start)), day(end));
            assert_eq!(anchor, day(expected), "{start} to {end}");
        }
    }
}
