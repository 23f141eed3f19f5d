//! An order: actions that take effect at one instant, all or none.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    action::Action,
    options::{ProrationBehavior, Timing},
};
use crate::engine::{
    time::instant::{Instant, Moment},
    values::{keyword::keywords, refusal::Refusal, rounding::Rounding, stored::is_default, text::Label},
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

impl ChangeKind {
    /// Points a fault of an action at the field that the caller sent. The other kinds are orders of one action, whose
    /// requests spell a few fields differently.
    pub(crate) fn blame(self, action: usize, refusal: Refusal) -> Refusal {
        refusal.repointed(|pointer| match (self, pointer) {
            (Self::Order, "/effective_date" | "/change_at") => pointer.into(),
            (Self::Order, "/number") => format!("/actions/{action}/subscription_rate_plan_number"),
            (Self::Order, _) => format!("/actions/{action}{pointer}"),
            (Self::PlanChange, "/plan_id") => "/target_plan_id".into(),
            (Self::PlanChange, "/unit_amount") => "/new_product_rate_plan/unit_amount".into(),
            (Self::PlanChange, "/number") => "/new_product_rate_plan/subscription_rate_plan_number".into(),
            (_, "/number") => "/subscription_rate_plan_number".into(),
            _ => pointer.into(),
        })
    }
}

/// The single routes share one slot for a waiting change. Orders neither see nor fill it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Slot {
    Ignore,
    MustBeFree,
    Replace,
}

impl Slot {
    pub fn shared(replace_pending: bool) -> Self {
        if replace_pending { Self::Replace } else { Self::MustBeFree }
    }
}

/// On whose word an order is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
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

/// What to do to a subscription. [`Order::new`] gives the API's defaults; set fields to depart from them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    #[serde(default, skip_serializing_if = "is_default")]
    pub keep_pending: bool,
    pub(crate) kind: ChangeKind,
    pub(crate) slot: Slot,
    pub(crate) author: Author,
    /// When a hold's time starts to run, if that is later than the instant at which it is priced.
    #[serde(skip)]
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
            kind: ChangeKind::Order,
            slot: Slot::Ignore,
            author: Author::Staff,
            held_from: None,
        }
    }

    /// The ids or numbers of the plans that it names.
    pub(crate) fn plans(&self) -> impl Iterator<Item = &Label> {
        self.actions.iter().filter_map(Action::plan)
    }

    /// The faults that need no subscription to be seen.
    pub(crate) fn check(&self) -> Result<(), Refusal> {
        if !(1..=MAX_ACTIONS).contains(&self.actions.len()) {
            return Err(Refusal::invalid("/actions", format!("an order takes 1 to {MAX_ACTIONS} actions")));
        }
        if self.not_before.is_some() && !matches!(self.timing, Timing::ByGrade | Timing::EndOfPeriod) {
            return Err(Refusal::invalid(
                "/not_before",
                "not_before names a period's end, so it disagrees with the other timing",
            ));
        }
        let mut actions = self.actions.iter().enumerate();
        actions.try_for_each(|(index, action)| action.check().map_err(|refusal| self.kind.blame(index, refusal)))
    }
}
