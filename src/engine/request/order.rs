//! An order: actions that take effect at one instant, all or none.

use uuid::Uuid;

use super::{
    action::Action,
    options::{ProrationBehavior, Timing},
};
use crate::engine::{
    time::instant::{Instant, Moment},
    values::{counters::Version, keyword::keywords, refusal::Refusal, rounding::Rounding, text::Label},
};

const MAX_ACTIONS: usize = 50;

keywords! {
    /// What a record did.
    pub enum ChangeKind {
        PlanChange = "plan_change",
        AddOnAdded = "add_on_added",
        AddOnRemoved = "add_on_removed",
        SubscriptionEnded = "subscription_ended",
        Reversal = "reversal",
        Order = "order",
    }
}

/// How an order is to be understood. An adapter states these for a request that came in other words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Policies {
    /// What its record is called. No rule depends on it.
    pub kind: ChangeKind,
    /// Of credit, unless the order says.
    pub rounding: Rounding,
    /// Whether its author had to state terms that stay as they are, so that only what it alters was meant.
    pub restates: bool,
}

impl Policies {
    pub const ORDER: Self = Self { kind: ChangeKind::Order, rounding: Rounding::HalfUp, restates: false };
}

/// On whose word an order is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    Staff,
    Batch,
    Customer { may_end: bool },
}

impl Author {
    pub fn is_customer(self) -> bool {
        matches!(self, Self::Customer { .. })
    }
}

/// A refusal, and the place of the action that is at fault if one is. Its pointer then starts at that action.
#[derive(Debug)]
pub(crate) struct Fault {
    pub action: Option<usize>,
    pub refusal: Refusal,
}

impl Fault {
    pub fn of_action(place: usize, refusal: Refusal) -> Self {
        Self { action: Some(place), refusal }
    }
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self { action: None, refusal }
    }
}

/// Pointers to an action's fields, each with what a request calls that field.
pub(crate) type FieldNames = &'static [(&'static str, &'static str)];

/// What to do to a subscription. [`Order::new`] gives the API's defaults; set fields to depart from them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// 1 to 50.
    pub actions: Vec<Action>,
    pub timing: Timing,
    /// Waits for the first period end on or after this date.
    pub not_before: Option<Moment>,
    pub proration: ProrationBehavior,
    /// `None` rounds half up.
    pub round: Option<Rounding>,
    /// Keeps a change that would take effect now from doing so until it is confirmed.
    pub hold: bool,
    /// Becomes the record's id. `None` numbers the record by the subscription's version.
    pub id: Option<Uuid>,
    /// Withdraws nothing from the changes that wait.
    pub keep_pending: bool,
    pub(crate) author: Author,
    pub(crate) policies: Policies,
    /// A mark that an adapter finds it by while it waits. One change at most has it.
    pub(crate) is_pending: bool,
    /// A waiting change that it cancels.
    pub(crate) replaces: Option<Version>,
    /// Whether its author chose the subscription by the plan or interval that the order will meet.
    pub(crate) is_for_one_product: bool,
    /// For a request that has its action's fields at its own top level.
    pub(crate) field_names: Option<FieldNames>,
    /// When a hold's time starts to run, if that is later than the instant at which it is priced.
    pub(crate) held_from: Option<Instant>,
}

impl Order {
    pub fn new(actions: Vec<Action>) -> Self {
        Self {
            actions,
            timing: Timing::ByGrade,
            not_before: None,
            proration: ProrationBehavior::CreateProrations,
            round: None,
            hold: false,
            id: None,
            keep_pending: false,
            author: Author::Staff,
            policies: Policies::ORDER,
            is_pending: false,
            replaces: None,
            is_for_one_product: false,
            field_names: None,
            held_from: None,
        }
    }

    /// The ids or numbers of the plans that it names.
    pub(crate) fn plans(&self) -> impl Iterator<Item = &Label> {
        self.actions.iter().filter_map(Action::plan)
    }

    pub(crate) fn each_action(&self, mut check: impl FnMut(&Action) -> Result<(), Refusal>) -> Result<(), Fault> {
        let mut actions = self.actions.iter().enumerate();
        actions.try_for_each(|(place, action)| check(action).map_err(|refusal| Fault::of_action(place, refusal)))
    }

    /// Refuses what is wrong with it on any subscription.
    pub(crate) fn check(&self) -> Result<(), Refusal> {
        self.faults().map_err(|fault| self.refusal(fault))
    }

    pub(crate) fn faults(&self) -> Result<(), Fault> {
        if !(1..=MAX_ACTIONS).contains(&self.actions.len()) {
            return Err(Refusal::invalid("/actions", format!("an order takes 1 to {MAX_ACTIONS} actions")).into());
        }
        if self.not_before.is_some() && !matches!(self.timing, Timing::ByGrade | Timing::EndOfPeriod) {
            let detail = "not_before names a period's end, so it disagrees with the other timing";
            return Err(Refusal::invalid("/not_before", detail).into());
        }
        self.each_action(Action::check)
    }

    /// Points a fault at the field that the caller sent.
    pub(crate) fn refusal(&self, Fault { action, refusal }: Fault) -> Refusal {
        let Some(action) = action else { return refusal };
        refusal.repointed(|pointer| match (self.field_names, pointer) {
            (Some(names), _) => names.iter().find(|(field, _)| *field == pointer).map_or(pointer, |it| it.1).into(),
            (None, "/effective_date" | "/change_at") => pointer.into(),
            (None, "/number") => format!("/actions/{action}/subscription_rate_plan_number"),
            (None, _) => format!("/actions/{action}{pointer}"),
        })
    }
}
