//! An order once it is accepted: its names resolved and its prices fixed, so that it can be priced again.

use std::borrow::Cow;

use uuid::Uuid;

use super::{
    action::{Action, ChangeAction},
    options::{EffectivePolicy, ProrationBehavior},
    order::{Author, Policies},
};
use crate::engine::{
    catalog::plan::{Plan, Product},
    time::{grid::Interval, instant::Instant},
    values::{
        counters::{RatePlanKey, Version},
        keyword::keywords,
        rounding::Rounding,
        text::Id,
    },
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AcceptedOrder {
    pub id: Uuid,
    /// The subscription version that accepted it. Changes at one instant take effect in this order.
    pub version: Version,
    /// The subscription version that last priced it.
    pub revision: Version,
    pub policies: Policies,
    pub author: Author,
    /// See [`Order`](super::order::Order).
    pub is_pending: bool,
    pub replaces: Option<Version>,
    pub steps: Vec<Step>,
    /// The plans whose prices it was given, as they were then.
    pub plans: Vec<Plan>,
    pub proration: ProrationBehavior,
    pub round: Option<Rounding>,
    /// With `EndOfPeriod`, `at` follows the end of the first step's period.
    pub policy: EffectivePolicy,
    pub at: Instant,
    pub not_before: Option<Instant>,
    /// What it withdraws from earlier changes.
    pub withdraws: Vec<Withdrawal>,
    /// While it is displaced, the version of the change that it was cancelled because of.
    pub displaced_by: Option<Version>,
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statements(u8);

impl Statements {
    pub fn iter(self) -> impl Iterator<Item = Statement> {
        Statement::ALL.iter().copied().filter(move |statement| self.0 & (1 << *statement as u8) != 0)
    }
}

impl FromIterator<Statement> for Statements {
    fn from_iter<I: IntoIterator<Item = Statement>>(statements: I) -> Self {
        Self(statements.into_iter().fold(0, |set, statement| set | (1 << statement as u8)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Withdrawal {
    /// The version of the waiting change.
    pub from: Version,
    pub key: RatePlanKey,
    pub statement: Statement,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub action: Action,
    /// The rate plan that it names or adds; otherwise the base plan.
    pub key: RatePlanKey,
    /// For a change of price, the plan and interval that it was meant for.
    pub meant_for: Option<Product>,
    /// What was held then, if only a wish stood between that and the above. The wish may yet be taken back.
    pub also_for: Option<Product>,
    pub withdrawn: Vec<Withdrawn>,
}

/// What a step no longer states, and the version of the order that withdrew it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Withdrawn {
    pub statement: Statement,
    pub by: Version,
}

impl Step {
    pub fn new(action: Action, key: RatePlanKey) -> Self {
        Self { action, key, meant_for: None, also_for: None, withdrawn: Vec::new() }
    }

    /// Whether any price that it states is for this plan and interval.
    pub fn is_for(&self, plan: &Id, interval: Interval) -> bool {
        let mut products = self.meant_for.iter().chain(&self.also_for);
        self.meant_for.is_none() || products.any(|product| (&product.plan, product.interval) == (plan, interval))
    }

    fn has_withdrawn(&self, statement: Statement) -> bool {
        self.withdrawn.iter().any(|withdrawn| withdrawn.statement == statement)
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
        (!is_empty).then(|| {
            Cow::Owned(Self {
                meant_for,
                also_for: self.also_for.clone(),
                ..Self::new(Action::Change(change), self.key)
            })
        })
    }
}

impl AcceptedOrder {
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
    pub fn withdrawal(&self, key: RatePlanKey, statement: Statement) -> Option<Withdrawal> {
        let mut stated = self.steps.iter().filter(|step| step.key == key).flat_map(Step::statements);
        stated.any(|stated| stated == statement).then_some(Withdrawal { from: self.version, key, statement })
    }

    pub fn withdraw(&mut self, key: RatePlanKey, statement: Statement, by: Version) {
        for step in self.steps.iter_mut().filter(|step| step.key == key) {
            if step.statements().any(|stated| stated == statement) {
                step.withdrawn.push(Withdrawn { statement, by });
            }
        }
    }

    /// Takes back what the order of this version withdrew.
    pub fn restore(&mut self, version: Version) {
        self.steps.iter_mut().for_each(|step| step.withdrawn.retain(|withdrawn| withdrawn.by != version));
    }

    pub fn withdrawn_by(&self, version: Version) -> impl Iterator<Item = Statement> {
        let withdrawn = self.steps.iter().flat_map(|step| &step.withdrawn);
        withdrawn.filter(move |it| it.by == version).map(|it| it.statement)
    }

    /// What a revert of that order brings back, should later orders have withdrawn the rest by then.
    pub fn only_withdrawn_by(&self, version: Version) -> Option<Self> {
        self.withdrawn_by(version).next()?;
        let mut part = self.clone();
        for step in &mut part.steps {
            step.withdrawn.extend(
                step.statements().map(|statement| Withdrawn { statement, by: Version::NONE }).collect::<Vec<_>>(),
            );
        }
        Some(part)
    }

    pub fn rounding(&self) -> Rounding {
        self.round.unwrap_or(self.policies.rounding)
    }

    pub fn prorates(&self) -> bool {
        self.proration == ProrationBehavior::CreateProrations
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.steps.iter().map(|step| &step.action)
    }

    pub fn adds(&self, key: RatePlanKey) -> bool {
        self.steps.iter().any(|step| step.key == key && matches!(step.action, Action::Add(_)))
    }

    /// The rate plan whose period it waits for.
    pub fn timed_by(&self) -> RatePlanKey {
        self.steps.first().map(|step| step.key).filter(|key| !self.adds(*key)).unwrap_or(RatePlanKey::BASE)
    }
}
