//! When an order takes effect, and how it prorates.

use serde::{Deserialize, Serialize};

use crate::engine::{
    time::instant::Moment,
    values::{keyword::keywords, refusal::Refusal},
};

keywords! {
    /// `none` gives no credit for unused time.
    pub enum ProrationBehavior {
        CreateProrations = "create_prorations",
        None = "none",
    }
}

keywords! {
    /// `price`: the credit lowers the bill. `period`: the credit buys days.
    pub enum Prorate {
        Price = "price",
        Period = "period",
    }
}

keywords! {
    /// `reset`: a new period starts with the change. `keep`: the billing day stays.
    pub enum AnchorMode {
        Reset = "reset",
        Keep = "keep",
    }
}

keywords! {
    /// When a change takes effect, in Flexprice's words.
    pub(crate) enum ChangeAt {
        Immediate = "immediate",
        EndOfPeriod = "end_of_period",
    }
}

keywords! {
    /// When a change takes effect, in Zuora's words.
    pub enum EffectivePolicy {
        Immediately = "EffectiveImmediately",
        EndOfPeriod = "EffectiveEndOfBillingPeriod",
        SpecificDate = "SpecificDate",
    }
}

/// When a change takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Timing {
    /// A change of plan waits for the period's end if it is a `Downgrade`. An order waits if any of its actions would.
    ByGrade,
    Immediately,
    EndOfPeriod,
    On(Moment),
}

impl From<ChangeAt> for Timing {
    fn from(change_at: ChangeAt) -> Self {
        match change_at {
            ChangeAt::Immediate => Self::Immediately,
            ChangeAt::EndOfPeriod => Self::EndOfPeriod,
        }
    }
}

impl Timing {
    /// The `change_at` and the `effective_date` that state it.
    pub(crate) fn stated(self) -> (Option<ChangeAt>, Option<Moment>) {
        match self {
            Self::ByGrade => (None, None),
            Self::Immediately => (Some(ChangeAt::Immediate), None),
            Self::EndOfPeriod => (Some(ChangeAt::EndOfPeriod), None),
            Self::On(date) => (None, Some(date)),
        }
    }

    /// Three fields can each state the timing; those that are given must agree.
    pub(crate) fn agreed(
        change_at: Option<ChangeAt>,
        policy: Option<EffectivePolicy>,
        date: Option<Moment>,
    ) -> Result<Self, Refusal> {
        let stated = match (policy, date) {
            (None | Some(EffectivePolicy::SpecificDate), Some(date)) => Some(Self::On(date)),
            (Some(EffectivePolicy::SpecificDate), None) => {
                return Err(Refusal::invalid("/effective_date", "SpecificDate needs an effective_date"));
            }
            (Some(policy), Some(_)) => {
                return Err(Refusal::invalid("/effective_date", format!("an effective_date disagrees with {policy}")));
            }
            (Some(EffectivePolicy::Immediately), None) => Some(Self::Immediately),
            (Some(EffectivePolicy::EndOfPeriod), None) => Some(Self::EndOfPeriod),
            (None, None) => None,
        };
        match (change_at.map(Self::from), stated) {
            (Some(one), Some(other)) if one != other => {
                Err(Refusal::invalid("/change_at", "change_at disagrees with effective_policy or effective_date"))
            }
            (one, other) => Ok(one.or(other).unwrap_or(Self::ByGrade)),
        }
    }
}
