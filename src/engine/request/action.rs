//! The actions of an order. What an action leaves out stays as it is.

use super::options::{AnchorMode, Prorate};
use crate::engine::{
    catalog::{classify::SubType, discount::Coupon, terms::BillingCadence},
    time::{
        grid::{BillingCycle, BillingPeriod, Interval},
        instant::Moment,
    },
    values::{
        amount::Amount,
        percent::{Percent, PriceChange},
        quantity::Quantity,
        refusal::Refusal,
        text::{Id, Label},
    },
};

/// One thing that an [`Order`](crate::engine::Order) does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// By default now if it is a step up, and otherwise at the period's end.
    Change(ChangeAction),
    /// Adds an add-on.
    Add(AddAction),
    /// Removes an add-on, by default at the end of its period.
    Remove(Selector),
    /// Ends the subscription, by default at the period's end.
    End,
    SetTerms(TermsAction),
    /// Settles every rate plan as an ending does, by default at the period's end, and bills nothing until it resumes.
    Pause {
        resume_at: Option<Moment>,
    },
    /// Starts a new period at the prices that were held.
    Resume,
    /// States what was really paid, before tax, for the span that holds now. Later credit comes from it.
    SetPaid {
        selector: Selector,
        amount: Amount,
    },
    /// Pays carried credit, and its tax, to the customer.
    PayOut,
}

impl Action {
    /// The faults that need no subscription to be seen.
    pub(crate) fn check(&self) -> Result<(), Refusal> {
        if let Self::Change(ChangeAction { count: Some(count), .. }) | Self::Add(AddAction { count: Some(count), .. }) =
            self
        {
            Interval::checked_count(*count)?;
        }
        match self {
            Self::Change(change) => change.check(),
            Self::SetTerms(terms) => terms.discount.map_or(Ok(()), Coupon::check),
            _ => Ok(()),
        }
    }

    // These matches name every action, so that the compiler asks each question of a new one.

    pub(crate) fn default_timing(&self) -> DefaultTiming {
        match self {
            Self::Change(change) if change.by_grade => DefaultTiming::ByGrade,
            Self::Change(_) => DefaultTiming::ByStepUp,
            Self::Remove(_) | Self::End | Self::Pause { .. } => DefaultTiming::PeriodEnd,
            Self::Add(_) | Self::SetTerms(_) | Self::Resume | Self::SetPaid { .. } | Self::PayOut => DefaultTiming::Now,
        }
    }

    /// Whether, before billing starts, it only alters what the first bill will be.
    pub(crate) fn is_swap(&self) -> bool {
        match self {
            Self::Change(_) | Self::Add(_) | Self::SetTerms(_) => true,
            Self::Remove(_) | Self::End | Self::Pause { .. } | Self::Resume | Self::SetPaid { .. } | Self::PayOut => {
                false
            }
        }
    }

    pub(crate) fn settles_every_rate_plan(&self) -> bool {
        match self {
            Self::End | Self::Pause { .. } | Self::SetTerms(_) => true,
            Self::Change(_) | Self::Add(_) | Self::Remove(_) | Self::Resume | Self::SetPaid { .. } | Self::PayOut => {
                false
            }
        }
    }

    pub(crate) fn works_after_the_end(&self) -> bool {
        *self == Self::PayOut
    }

    pub(crate) fn selector(&self) -> Option<&Selector> {
        match self {
            Self::Change(ChangeAction { selector, .. }) | Self::Remove(selector) | Self::SetPaid { selector, .. } => {
                Some(selector)
            }
            Self::Add(_) | Self::End | Self::SetTerms(_) | Self::Pause { .. } | Self::Resume | Self::PayOut => None,
        }
    }

    /// The id or number of the plan that it names.
    pub(crate) fn plan(&self) -> Option<&Label> {
        match self {
            Self::Change(change) => change.plan.as_ref(),
            Self::Add(add) => Some(&add.plan),
            _ => None,
        }
    }

    pub(crate) fn plan_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::Change(change) => change.plan.as_mut(),
            Self::Add(add) => Some(&mut add.plan),
            _ => None,
        }
    }
}

/// When an action takes effect, if its order does not say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DefaultTiming {
    Now,
    PeriodEnd,
    /// Now if it is a step up.
    ByStepUp,
    /// Now unless it is a `Downgrade`.
    ByGrade,
}

/// Which rate plan an action is for. The default is the base plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selector {
    pub(crate) rate_plan_id: Option<Label>,
    pub(crate) subscription_rate_plan_number: Option<Label>,
    pub(crate) product_rate_plan_id: Option<Label>,
    pub(crate) product_rate_plan_number: Option<Label>,
}

impl Selector {
    /// The one rate plan that is on this catalog plan.
    pub fn on_plan(plan_id: &Id) -> Self {
        Self { product_rate_plan_id: Some(plan_id.into()), ..Self::default() }
    }

    /// The rate plan with this number on the subscription.
    pub fn numbered(number: Label) -> Self {
        Self { subscription_rate_plan_number: Some(number), ..Self::default() }
    }
}

/// A price other than the one that a change would take by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pricing {
    UnitAmount(Amount),
    /// Of the price that it would have had, rounded half up.
    ChangeBy(PriceChange),
    Catalog,
}

impl Pricing {
    pub(crate) fn pointer(self) -> &'static str {
        match self {
            Self::UnitAmount(_) => "/unit_amount",
            Self::ChangeBy(_) => "/price_change_percent",
            Self::Catalog => "/catalog_price",
        }
    }
}

/// Alters a rate plan. Start from the default, which alters nothing, and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChangeAction {
    pub selector: Selector,
    /// A plan's id or number.
    pub plan: Option<Label>,
    pub quantity: Option<Quantity>,
    /// A stated period counts from 1.
    pub period: Option<BillingPeriod>,
    pub count: Option<i64>,
    pub cycle: Option<BillingCycle>,
    pub cadence: Option<BillingCadence>,
    pub prorate: Option<Prorate>,
    /// By default the billing day is kept while the interval and the cycle stay.
    pub anchor: Option<AnchorMode>,
    /// Moves the billing day, with a stub prorated in the new grid.
    pub billing_anchor: Option<Moment>,
    pub price: Option<Pricing>,
    pub(crate) number: Option<Label>,
    pub(crate) sub_type: Option<SubType>,
    /// Whether it waits only as a `Downgrade`, rather than whenever it is no step up.
    pub(crate) by_grade: bool,
    pub(crate) end_trial: bool,
}

impl ChangeAction {
    pub(crate) fn check(&self) -> Result<(), Refusal> {
        let on_a_grid = self.cycle == Some(BillingCycle::Calendar)
            || self.anchor == Some(AnchorMode::Keep)
            || self.billing_anchor.is_some();
        if self.prorate == Some(Prorate::Period) && on_a_grid {
            return Err(Self::days_need_a_new_period());
        }
        if self.billing_anchor.is_some() && self.anchor.is_some() {
            return Err(Refusal::invalid("/billing_anchor", "give billing_anchor or anchor, not both"));
        }
        Ok(())
    }

    pub(crate) fn days_need_a_new_period() -> Refusal {
        Refusal::invalid("/prorate", "prorate: period needs the anniversary cycle and anchor: reset")
    }
}

/// Adds an add-on. Its interval and cycle are the base plan's unless they are set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AddAction {
    /// A plan's id or number.
    pub plan: Label,
    pub period: Option<BillingPeriod>,
    pub count: Option<i64>,
    pub cycle: Option<BillingCycle>,
    pub cadence: BillingCadence,
    pub quantity: Quantity,
    pub unit_amount: Option<Amount>,
    pub number: Option<Label>,
    /// `Keep` joins the base plan's billing day.
    pub anchor: AnchorMode,
}

impl AddAction {
    /// One recurring seat, on the base plan's billing day.
    pub fn new(plan: Label) -> Self {
        Self {
            plan,
            period: None,
            count: None,
            cycle: None,
            cadence: BillingCadence::Recurring,
            quantity: Quantity::ONE,
            unit_amount: None,
            number: None,
            anchor: AnchorMode::Keep,
        }
    }
}

/// Alters what all rate plans share. Those affected are credited on the old terms and charged on the new.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermsAction {
    pub discount: Option<Coupon>,
    /// Has no effect beside a new `discount`.
    pub remove_discount: bool,
    pub tax: Option<Percent>,
    /// Only before billing starts.
    pub trial_end: Option<Moment>,
}
