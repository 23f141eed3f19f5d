//! Measuring a part of a period.

use std::ops::Range;

use chrono::Datelike;

use super::{
    calendar::{Calendar, ProrationUnit},
    grid::{Grid, Interval},
    instant::Instant,
};
use crate::engine::values::keyword::keywords;

keywords! {
    /// How a part of an interval of months is measured by the day. `actual`: by its dates. `thirty_360`: every month
    /// has 30 days. `month_first`: whole months from the anchor count alike, and a part of one by its dates.
    #[derive(Default)]
    pub enum DayCount {
        #[default]
        Actual = "actual",
        Thirty360 = "thirty_360",
        MonthFirst = "month_first",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub part: i64,
    pub whole: i64,
}

impl Fraction {
    pub fn all(self) -> Self {
        Self { part: self.whole, ..self }
    }

    /// The other part of the whole.
    pub fn complement(self) -> Self {
        Self { part: self.whole - self.part, ..self }
    }

    /// As in `15 of 30 days`.
    pub fn spell(self, calendar: Calendar, text: &mut String) {
        let (between, unit) = match calendar.unit {
            ProrationUnit::Day if calendar.day_count == DayCount::MonthFirst => ("/", ""),
            ProrationUnit::Day => (" of ", " days"),
            ProrationUnit::Second => (" of ", " seconds"),
        };
        text.extend([itoa::Buffer::new().format(self.part), between, itoa::Buffer::new().format(self.whole), unit]);
    }
}

impl Grid {
    /// How much of a stretch of time is left at `from`. All three instants are already cut.
    pub fn rest_of(&self, stretch: Range<Instant>, from: Instant) -> Fraction {
        let [start, position, end] = self.positions([stretch.start, from, stretch.end]);
        let whole = (end - start).max(1);
        Fraction { part: if from <= stretch.start { whole } else { (end - position).max(0) }, whole }
    }

    /// Instants as numbers whose differences are lengths.
    fn positions(&self, instants: [Instant; 3]) -> [i64; 3] {
        let day_count = if self.interval.is_month_based() { self.calendar.day_count } else { DayCount::Actual };
        match (self.calendar.unit, day_count) {
            (ProrationUnit::Second, _) => instants.map(Instant::seconds),
            (ProrationUnit::Day, DayCount::Actual) => instants.map(|at| self.calendar.wall_of(at).day_number()),
            (ProrationUnit::Day, DayCount::Thirty360) => instants.map(|at| self.in_months_of_30_days(at)),
            (ProrationUnit::Day, DayCount::MonthFirst) => self.in_months_then_days(instants),
        }
    }

    /// The end of February stands for a later billing day, so that a whole month is 30 days then too.
    fn in_months_of_30_days(&self, at: Instant) -> i64 {
        let date = self.calendar.date_of(at);
        let is_last = date.day() == u32::from(date.num_days_in_month());
        let day = if is_last { date.day().max(self.anchor.day_of_month.into()) } else { date.day() };
        360 * i64::from(date.year()) + 30 * i64::from(date.month()) + i64::from(day.min(30))
    }

    /// In a unit that divides each month which is cut, so that nothing is rounded.
    fn in_months_then_days(&self, instants: [Instant; 3]) -> [i64; 3] {
        let (months, days) =
            (Self { interval: Interval::MONTH, ..*self }, |from, to| self.calendar.days_between(from, to));
        let cuts = instants.map(|at| (months.cell_holding(at), at));
        let cut_months =
            cuts.iter().filter(|(month, at)| month.start < *at).map(|(month, _)| days(month.start, month.end));
        let scale = cut_months.fold(1, |scale, length| if scale % length == 0 { scale } else { scale * length });
        cuts.map(|(month, at)| month.index * scale + days(month.start, at) * scale / days(month.start, month.end))
    }
}
