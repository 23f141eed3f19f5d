//! The record of a change.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    amounts::Amounts,
    line::{Line, LineKind},
    purse::net_tax,
};
use crate::engine::{
    catalog::{
        classify::{ChangeType, SubType},
        terms::Terms,
    },
    request::{action::Action, intent::Statements, options::EffectivePolicy, order::ChangeKind},
    time::{calendar::Calendar, instant::Instant},
    values::{
        currency::Currency,
        keyword::keywords,
        money::Money,
        stored::{self, is_default},
        text::Id,
    },
};

keywords! {
    /// What a change did to one that was waiting.
    pub enum Outcome {
        Repriced = "repriced",
        Cancelled = "cancelled",
    }
}

/// A waiting change that another one altered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Displacement {
    pub change_id: Uuid,
    pub outcome: Outcome,
    #[serde(default, skip_serializing_if = "is_default")]
    pub withdrawn: Statements,
}

/// What a change decided. Nothing in it depends on whether it is then stored. An order's plans, dates and direction
/// are those of the rate plan that its first action names; its lines and amounts cover all of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Record {
    pub id: Uuid,
    pub kind: ChangeKind,
    /// `None` when an add-on is added.
    pub from_plan_id: Option<Id>,
    /// `None` when an add-on is removed or the subscription ends.
    pub to_plan_id: Option<Id>,
    pub sub_type: SubType,
    pub change_type: ChangeType,
    pub effective_policy: EffectivePolicy,
    #[serde(with = "stored")]
    pub effective_at: Instant,
    pub first_interval_starts: NaiveDate,
    /// The date that the first interval is over, credit days included.
    pub next_interval_starts: NaiveDate,
    #[serde(default, skip_serializing_if = "is_default")]
    pub credit_days: i32,
    #[serde(with = "stored")]
    pub amounts: Amounts,
    /// The totals of the bills that it issues at once, with tax. Zero while it waits.
    #[serde(with = "stored")]
    pub due_now: Money,
    pub lines: Vec<Line>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// False during a trial or a pause, or before a future start. The amounts then describe the first bill, which a
    /// later change may still replace.
    pub billing_started: bool,
    /// An order's actions, without those that no longer apply. Empty for the other kinds, when they have only one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Action>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub displaces: Vec<Displacement>,
    /// When a hold lapses, unless it is confirmed.
    #[serde(default, with = "stored")]
    pub expires_at: Option<Instant>,
    /// The subscription version that accepted it.
    pub(crate) version: i64,
    /// The version of the state that it builds on.
    pub(crate) prior_state: i64,
    pub(crate) calendar: Calendar,
    /// The rate plan that results; for a removal or an ending, the one that leaves.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) slot: i32,
    pub(crate) revision: i64,
    pub(crate) terms: Terms,
    /// Whether it came by one of the routes that share a slot for a waiting change.
    pub(crate) in_slot: bool,
    /// Charges of changes that wait for the same instant, which it replaces as it would a renewal.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) supersedes: Vec<Line>,
}

impl Record {
    pub(crate) fn currency(&self) -> Currency {
        self.due_now.currency()
    }

    pub(crate) fn net_tax(&self) -> Money {
        net_tax(&self.lines, self.currency())
    }

    /// Whether a reader would see the same amounts, dates and terms in both.
    pub(crate) fn has_figures_of(&self, other: &Self) -> bool {
        let line = |it: &Line| (it.kind, it.plan_id.clone(), it.quantity, it.start, it.end, it.amount, it.tax);
        let dates = |it: &Self| (it.effective_at, it.first_interval_starts, it.next_interval_starts, it.credit_days);
        let plans = |it: &Self| (it.from_plan_id.clone(), it.to_plan_id.clone(), it.change_type, it.billing_started);
        (self.amounts, dates(self), plans(self)) == (other.amounts, dates(other), plans(other))
            && (&self.terms, &self.actions) == (&other.terms, &other.actions)
            && self.lines.iter().map(line).eq(other.lines.iter().map(line))
    }

    /// The lines that go on its bill.
    pub(crate) fn billed_lines(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| line.is_billed(self.billing_started))
    }

    /// The last of the days that the credit bought, counted from the first interval's start.
    pub fn credit_period_ends(&self) -> Option<NaiveDate> {
        let after_first = u64::try_from(self.credit_days - 1).ok()?;
        self.first_interval_starts.checked_add_days(chrono::Days::new(after_first))
    }
}

impl Line {
    pub(crate) fn is_billed(&self, billing_started: bool) -> bool {
        self.kind == LineKind::PayOut || (billing_started && self.kind != LineKind::DeferredCharge)
    }
}
