//! Naming a change: by the plans' grades, and by what it costs a year.

use std::cmp::Ordering;

use super::plan::Listing;
use crate::engine::{
    time::grid::Interval,
    values::{keyword::keywords, money::Money},
};

keywords! {
    /// The direction of a change by the plans' grades. It picks the default timing.
    pub enum SubType {
        Upgrade = "Upgrade",
        Downgrade = "Downgrade",
        Crossgrade = "Crossgrade",
        PlanChanged = "PlanChanged",
    }
}

keywords! {
    /// The direction of a change by amount per year (365 days or 12 months).
    pub enum ChangeType {
        Upgrade = "upgrade",
        Downgrade = "downgrade",
        Lateral = "lateral",
    }
}

pub(crate) fn by_grade(from: &Listing, to: &Listing) -> SubType {
    match (&from.grade, &to.grade) {
        (Some(from), Some(to)) if from.group == to.group => match to.rank.cmp(&from.rank) {
            Ordering::Greater => SubType::Upgrade,
            Ordering::Less => SubType::Downgrade,
            Ordering::Equal => SubType::Crossgrade,
        },
        _ => SubType::PlanChanged,
    }
}

/// An amount for each interval.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    pub amount: Money,
    pub interval: Interval,
}

impl Rate {
    /// Where moving to `other` takes the amount per year. It cross-multiplies, so no rounding can hide a difference.
    pub fn direction_to(self, other: Self) -> ChangeType {
        let ((times, over), (other_times, other_over)) = (self.interval.per_year(), other.interval.per_year());
        let (from, to) = (self.amount.times(times * other_over), other.amount.times(other_times * over));
        match to.minor_units().cmp(&from.minor_units()) {
            Ordering::Greater => ChangeType::Upgrade,
            Ordering::Less => ChangeType::Downgrade,
            Ordering::Equal => ChangeType::Lateral,
        }
    }
}
