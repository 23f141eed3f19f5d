//! An order once it is accepted: its names resolved and its prices fixed, so that it can be priced again.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    action::{Action, ChangeAction},
    options::{EffectivePolicy, ProrationBehavior},
    order::{Author, ChangeKind},
};
use crate::engine::{
    catalog::plan::Plan,
    time::{grid::Interval, instant::Instant},
    values::{keyword::keywords, rounding::Rounding, stored, text::Id},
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
    /// What it withdraws from earlier changes. Kept only while it is held.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub withdraws: Vec<Withdrawal>,
    /// While it is displaced, the version of the change that it was cancelled because of.
    pub displaced_by: Option<i64>,
}

keywords! {
    /// Something that a waiting change states, and a later order can withdraw.
    pub enum Statement {
        Plan = "plan",
        Interval = "interval",
        Seats = "seats",
        Pause = "pause",
        Resume = "resume",
    }
}

/// A set of statements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Statement>", into = "Vec<Statement>")]
pub struct Statements(u8);

impl Statements {
    pub fn contains(self, statement: Statement) -> bool {
        self.0 & (1 << statement as u8) != 0
    }
}

impl From<Vec<Statement>> for Statements {
    fn from(statements: Vec<Statement>) -> Self {
        Self(statements.into_iter().fold(0, |set, statement| set | (1 << statement as u8)))
    }
}

impl From<Statements> for Vec<Statement> {
    fn from(set: Statements) -> Self {
        Statement::ALL.iter().copied().filter(|statement| set.contains(*statement)).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Withdrawal {
    /// The version of the waiting change.
    pub from: i64,
    pub slot: i32,
    pub statement: Statement,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    pub action: Action,
    /// The rate plan that it names or adds; otherwise the base plan.
    pub slot: i32,
    /// For a change of price, the plan and interval that it was meant for.
    pub meant_for: Option<(Id, Interval)>,
    /// What it no longer states, each with the version of the order that withdrew it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub withdrawn: Vec<(Statement, i64)>,
}

impl Step {
    pub fn new(action: Action, slot: i32) -> Self {
        Self { action, slot, meant_for: None, withdrawn: Vec::new() }
    }

    fn has_withdrawn(&self, statement: Statement) -> bool {
        self.withdrawn.iter().any(|(withdrawn, _)| *withdrawn == statement)
    }

    /// What it still states.
    pub fn statements(&self) -> impl Iterator<Item = Statement> {
        Statement::ALL.iter().copied().filter(|statement| {
            let is_stated = match (&self.action, statement) {
                (Action::Change(change), Statement::Plan) => change.plan.is_some(),
                (Action::Change(change), Statement::Interval) => {
                    (change.period.is_some() || change.count.is_some()) && !self.has_withdrawn(Statement::Plan)
                }
                (Action::Change(change), Statement::Seats) => change.quantity.is_some(),
                (Action::Pause { .. }, Statement::Pause) | (Action::Resume, Statement::Resume) => true,
                _ => false,
            };
            is_stated && !self.has_withdrawn(*statement)
        })
    }

    /// What is left of it. A plan takes with it all that was said of that plan, and an interval takes its price.
    pub fn remainder(&self) -> Option<Cow<'_, Self>> {
        if self.withdrawn.is_empty() {
            return Some(Cow::Borrowed(self));
        }
        let Action::Change(mut change) = self.action.clone() else { return None };
        if self.has_withdrawn(Statement::Plan) {
            let ChangeAction { selector, quantity, billing_anchor, .. } = change;
            change = ChangeAction { selector, quantity, billing_anchor, ..ChangeAction::default() };
        }
        if self.has_withdrawn(Statement::Interval) {
            (change.period, change.count, change.cycle, change.price) = (None, None, None, None);
        }
        if self.has_withdrawn(Statement::Seats) {
            change.quantity = None;
        }
        let meant_for = self.meant_for.clone().filter(|_| change.price.is_some());
        let is_empty = change == ChangeAction { selector: change.selector.clone(), ..ChangeAction::default() };
        (!is_empty).then(|| Cow::Owned(Self { meant_for, ..Self::new(Action::Change(change), self.slot) }))
    }
}

impl Intent {
    /// Any other waiting change is only a wish.
    pub fn is_planned(&self) -> bool {
        self.author == Author::Batch || self.not_before.is_some() || self.policy != EffectivePolicy::EndOfPeriod
    }

    pub fn make_immediate(&mut self, today: Instant) {
        (self.at, self.policy, self.not_before) = (today, EffectivePolicy::Immediately, None);
    }

    pub fn states(&self, statement: Statement) -> bool {
        self.steps.iter().flat_map(Step::statements).any(|stated| stated == statement)
    }

    /// The withdrawal of this statement about a rate plan, if it makes one.
    pub fn withdrawal(&self, slot: i32, statement: Statement) -> Option<Withdrawal> {
        let mut stated = self.steps.iter().filter(|step| step.slot == slot).flat_map(Step::statements);
        stated.any(|stated| stated == statement).then_some(Withdrawal { from: self.version, slot, statement })
    }

    pub fn withdraw(&mut self, slot: i32, statement: Statement, by: i64) {
        for step in self.steps.iter_mut().filter(|step| step.slot == slot) {
            if step.statements().any(|stated| stated == statement) {
                step.withdrawn.push((statement, by));
            }
        }
    }

    /// Takes back what the order of this version withdrew.
    pub fn restore(&mut self, version: i64) {
        self.steps.iter_mut().for_each(|step| step.withdrawn.retain(|(_, by)| *by != version));
    }

    pub fn withdrawn_by(&self, version: i64) -> impl Iterator<Item = Statement> {
        let withdrawn = self.steps.iter().flat_map(|step| &step.withdrawn);
        withdrawn.filter(move |(_, by)| *by == version).map(|(statement, _)| *statement)
    }

    /// What a revert of that order brings back, should later orders have withdrawn the rest by then.
    pub fn only_withdrawn_by(&self, version: i64) -> Option<Self> {
        self.withdrawn_by(version).next()?;
        let mut part = self.clone();
        for step in &mut part.steps {
            step.withdrawn.extend(step.statements().map(|statement| (statement, 0)).collect::<Vec<_>>());
        }
        Some(part)
    }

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
