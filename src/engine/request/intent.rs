//! An order once it is accepted: its names resolved and its prices fixed, so that it can be priced again.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    action::Action,
    options::{EffectivePolicy, ProrationBehavior},
    order::{Author, ChangeKind},
};
use crate::engine::{
    catalog::plan::Plan,
    time::{grid::Interval, instant::Instant},
    values::{rounding::Rounding, stored, text::Id},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Intent {
    pub id: Uuid,
    /// The subscription version that accepted it. Changes at one instant take effect in this order.
    pub version: i64,
    /// The subscription version that last priced it.
    pub revision: i64,
    pub kind: ChangeKind,
    pub author: Author,
    /// Whether it fills, or had to find free, the slot that the single routes share.
    pub in_slot: bool,
    pub steps: Vec<Step>,
    /// The plans whose prices it was given, as they were then.
    pub plans: Vec<Plan>,
    pub proration: ProrationBehavior,
    pub round: Option<Rounding>,
    /// With `EndOfPeriod`, `at` follows the end of the first step's period.
    pub policy: EffectivePolicy,
    #[serde(with = "stored")]
    pub at: Instant,
    #[serde(default, with = "stored")]
    pub not_before: Option<Instant>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    pub action: Action,
    /// The rate plan that it names or adds; otherwise the base plan.
    pub slot: i32,
    /// For a change of price, the plan and interval that it was meant for.
    pub meant_for: Option<(Id, Interval)>,
}

impl Intent {
    pub fn rounding(&self) -> Rounding {
        self.round.unwrap_or(if self.kind == ChangeKind::Order { Rounding::HalfUp } else { Rounding::Up })
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.steps.iter().map(|step| &step.action)
    }

    pub fn adds(&self, slot: i32) -> bool {
        self.steps.iter().any(|step| step.slot == slot && matches!(step.action, Action::Add(_)))
    }

    /// The rate plan whose period it waits for.
    pub fn timing_slot(&self) -> i32 {
        self.steps.first().map(|step| step.slot).filter(|slot| !self.adds(*slot)).unwrap_or(0)
    }
}
