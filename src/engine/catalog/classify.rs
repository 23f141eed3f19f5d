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

/// Cross-multiplies, so no rounding can hide a difference.
pub(crate) fn by_yearly_amount(from: (Money, Interval), to: (Money, Interval)) -> ChangeType {
    let ((from_times, from_over), (to_times, to_over)) = (from.1.per_year(), to.1.per_year());
    match to.0.times(to_times * from_over).minor_units().cmp(&from.0.times(from_times * to_over).minor_units()) {
        Ordering::Greater => ChangeType::Upgrade,
        Ordering::Less => ChangeType::Downgrade,
        Ordering::Equal => ChangeType::Lateral,
    }
}
