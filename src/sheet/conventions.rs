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

/// How this file writes its values, as far as that is stated or shown.
#[derive(Default)]
pub(crate) struct Conventions {
    pub stated_order: Option<DateOrder>,
    pub shown_order: Option<DateOrder>,
    pub stated_mark: Option<DecimalMark>,
    pub shown_mark: Option<DecimalMark>,
    /// Comma-separated, with nothing to suggest a decimal comma.
    pub plain_csv: bool,
    /// The most cells that a row may have.
    pub width: usize,
    /// The line in the middle of which the file stops.
    pub cut_short: Option<u64>,
}
