//! How a file writes its dates and numbers.

use crate::engine::keywords;

keywords! {
    /// The order of day, month and year in a date of three numbers.
    pub(crate) enum DateOrder {
        Dmy = "dmy",
        Mdy = "mdy",
        Ymd = "ymd",
    }
}

keywords! {
    /// What separates whole units from their fraction.
    pub(crate) enum DecimalMark {
        Point = "point",
        Comma = "comma",
    }
}

keywords! {
    /// Whether amounts count whole units of their currency, such as dollars, or its smallest, such as cents.
    pub(crate) enum Units {
        Major = "major",
        Minor = "minor",
    }
}

/// The date orders that have not been ruled out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Orders {
    ruled_out: [bool; DateOrder::ALL.len()],
}

impl Orders {
    pub fn keep(&mut self, fits: impl Fn(DateOrder) -> bool) {
        DateOrder::ALL.iter().for_each(|order| self.ruled_out[*order as usize] |= !fits(*order));
    }

    pub fn left(self) -> impl Iterator<Item = DateOrder> {
        DateOrder::ALL.iter().copied().filter(move |order| !self.ruled_out[*order as usize])
    }
}

/// How this file writes its values, as far as that is stated or shown.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub stated_order: Option<DateOrder>,
    /// By the dates whose years have four digits.
    pub shown_order: Option<DateOrder>,
    /// The orders in which every date with a two-digit year can be read.
    pub short_orders: Orders,
    pub stated_mark: Option<DecimalMark>,
    pub shown_mark: Option<DecimalMark>,
    /// Comma-separated, with nothing to suggest a decimal comma.
    pub plain_csv: bool,
    /// Spreadsheets separate with semicolons where the comma is the decimal mark.
    pub semicolons: bool,
    pub minor_units: bool,
}
