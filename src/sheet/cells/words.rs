//! The words in which people and billing systems give periods, statuses and flags.

use std::str::FromStr;

use super::text::{is_digits, letters, quoted, same_word};
use crate::engine::{BillingPeriod, Refusal};

/// `Half yearly` is `HALF_YEARLY`.
pub(crate) fn keyword<T: Copy + FromStr<Err = Refusal>>(
    cell: &str,
    all: &[T],
    spell: fn(T) -> &'static str,
) -> Result<T, Refusal> {
    all.iter().copied().find(|value| same_word(spell(*value), cell)).map_or_else(|| cell.parse(), Ok)
}

/// A period, with its count if the words give one: `every 6 months`. `Biannual` and `bimonthly` are not read, since
/// each has two meanings.
pub(crate) fn period(cell: &str) -> Result<(BillingPeriod, Option<i64>), Refusal> {
    let word: String = letters(cell).collect();
    let word = word.strip_prefix("every").or_else(|| word.strip_prefix("per")).unwrap_or(&word);
    let unit = word.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let count = &word[..word.len() - unit.len()];
    let period = match unit {
        "daily" | "day" | "days" => Some(BillingPeriod::Daily),
        "weekly" | "week" | "weeks" => Some(BillingPeriod::Weekly),
        "monthly" | "month" | "months" | "mo" => Some(BillingPeriod::Monthly),
        "quarterly" | "quarter" | "quarters" => Some(BillingPeriod::Quarterly),
        "halfyearly" | "halfyear" | "semiannual" | "semiannually" => Some(BillingPeriod::HalfYearly),
        "annual" | "annually" | "yearly" | "year" | "years" | "yr" | "annum" => Some(BillingPeriod::Annual),
        _ => None,
    };
    // The count must stand in the cell as it is: `1.5 months` is not 15.
    let is_plain = || cell.split_whitespace().any(|part| part.starts_with(count)) && is_digits(count);
    match (period, count.parse()) {
        (Some(period), _) if count.is_empty() => Ok((period, None)),
        (Some(period), Ok(count @ 1..)) if is_plain() => Ok((period, Some(count))),
        _ => cell.parse().map(|period| (period, None)),
    }
}

pub(crate) fn flag(cell: &str) -> Result<bool, Refusal> {
    match cell.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "wahr" | "vrai" | "verdadero" => Ok(true),
        "false" | "f" | "no" | "n" | "0" | "falsch" | "faux" | "falso" => Ok(false),
        _ => Err(Refusal::unreadable(cell, "true or false")),
    }
}

/// Where a subscription stands in the system that it comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Active,
    Trialing,
    /// Live, though its old system has stopped collecting.
    Unpaid,
    /// Cancelled, but live until its period or term is over.
    Ending,
    Paused,
    Ended,
    /// Its first payment never came.
    NeverBegan,
}

impl Standing {
    /// Why there is nothing to import, given the status as the file has it.
    pub fn why_skipped(self, status: &str) -> Option<String> {
        let cause = match self {
            Self::Ended => "has ended",
            Self::NeverBegan => "never began",
            _ => return None,
        };
        Some(format!("the status is {}: the subscription {cause}, so it is skipped", quoted(status)))
    }

    pub fn doubt(self) -> Option<&'static str> {
        (self == Self::Unpaid).then_some("its old system had stopped collecting, but here it is live and is billed")
    }
}

pub(crate) fn status(cell: &str) -> Result<Standing, Refusal> {
    let word: String = letters(cell).collect();
    Ok(match word.strip_prefix("wc").unwrap_or(&word) {
        "active" | "live" | "pastdue" | "future" | "scheduled" => Standing::Active,
        "trialing" | "trialling" | "trial" | "intrial" => Standing::Trialing,
        "unpaid" => Standing::Unpaid,
        "pendingcancel" | "pendingcancellation" | "nonrenewing" => Standing::Ending,
        "paused" | "onhold" | "suspended" => Standing::Paused,
        "canceled" | "cancelled" | "ended" | "expired" | "churned" | "inactive" | "terminated" | "switched"
        | "trash" | "deleted" => Standing::Ended,
        "incomplete" | "incompleteexpired" | "failed" | "pending" => Standing::NeverBegan,
        _ => {
            let known = "a status such as active, trialing, past_due, paused, non_renewing or canceled";
            return Err(Refusal::unreadable(cell, known));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use BillingPeriod::*;

    #[test]
    fn periods_are_read_in_everyday_words() {
        for (cell, expected) in [
            ("month", (Monthly, None)),
            ("Yearly", (Annual, None)),
            ("Annually", (Annual, None)),
            ("Quarter", (Quarterly, None)),
            ("HALF_YEARLY", (HalfYearly, None)),
            ("per year", (Annual, None)),
            ("every 6 months", (Monthly, Some(6))),
            ("2-week", (Weekly, Some(2))),
        ] {
            assert_eq!(period(cell), Ok(expected), "{cell}");
        }
        for cell in ["biannual", "bimonthly", "1.5 months", "1/2 year", "-1 month", "0 months", "12"] {
            assert!(period(cell).is_err(), "{cell}");
        }
    }
}
