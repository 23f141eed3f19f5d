//! Measuring a part of a period.

use std::ops::Range;

use super::{
    calendar::{Calendar, ProrationUnit},
    grid::Grid,
    instant::Instant,
};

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
            ProrationUnit::Day => (" of ", " days"),
            ProrationUnit::Second => (" of ", " seconds"),
        };
        text.extend([itoa::Buffer::new().format(self.part), between, itoa::Buffer::new().format(self.whole), unit]);
    }
}

impl Grid {
    /// How much of a stretch of time is left at `from`. All three instants are already cut.
    pub fn rest_of(&self, stretch: Range<Instant>, from: Instant) -> Fraction {
        let [start, from, end] = self.positions([stretch.start, from, stretch.end]);
        let whole = (end - start).max(1);
        Fraction { part: if from <= start { whole } else { (end - from).max(0) }, whole }
    }

    /// Instants as numbers whose differences are lengths.
    fn positions(&self, instants: [Instant; 3]) -> [i64; 3] {
        match self.calendar.unit {
            ProrationUnit::Second => instants.map(Instant::seconds),
            ProrationUnit::Day => instants.map(|at| self.calendar.wall_of(at).day_number()),
        }
    }
}
