//! The record of a change.

use chrono::NaiveDate;
use uuid::Uuid;

use super::{
    amounts::Amounts,
    balance::net_tax,
    line::{Line, LineKind},
};
use crate::engine::{
    catalog::{
        classify::{ChangeType, SubType},
        terms::Terms,
    },
    request::{accepted::Statements, action::Action, options::EffectivePolicy, order::ChangeKind},
    time::{calendar::Calendar, instant::Instant},
    values::{
        counters::{RatePlanKey, Version},
        currency::Currency,
        keyword::keywords,
        money::Money,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Displacement {
    pub change_id: Uuid,
    pub outcome: Outcome,
    pub withdrawn: Statements,
}

/// What a change decided. Nothing in it depends on whether it is then stored. An order's plans, dates and direction
/// are those of the rate plan that its first action names; its lines and amounts cover all of them.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    pub effective_at: Instant,
    pub first_interval_starts: NaiveDate,
    /// The date that the first interval is over, credit days included.
    pub next_interval_starts: NaiveDate,
    pub credit_days: i32,
    pub amounts: Amounts,
    /// The totals of the bills that it issues at once, with tax. Zero while it waits.
    pub due_now: Money,
    pub lines: Vec<Line>,
    pub warnings: Vec<String>,
    /// False during a trial or a pause, or before a future start. The amounts then describe the first bill, which a
    /// later change may still replace.
    pub billing_started: bool,
    /// An order's actions, without those that no longer apply. Empty for the other kinds, when they have only one.
    pub actions: Vec<Action>,
    pub displaces: Vec<Displacement>,
    /// When a hold lapses, unless it is confirmed.
    pub expires_at: Option<Instant>,
    /// The subscription version that accepted it.
    pub(crate) version: Version,
    /// The version of the state that it builds on.
    pub(crate) prior_state: Version,
    pub(crate) calendar: Calendar,
    /// The rate plan that results; for a removal or an ending, the one that leaves.
    pub(crate) key: RatePlanKey,
    pub(crate) revision: Version,
    pub(crate) terms: Terms,
    /// Its order's mark.
    pub(crate) is_pending: bool,
    /// Charges of changes that wait for the same instant, which it replaces as it would a renewal.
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
