//! What a caller may ask of a change. Batches store these types as JSON, so their field names are a stored format.

use serde::{Deserialize, Serialize};

use super::{
    Amount, BillingCadence, BillingCycle, Id, Interval, Label, Listing, Moment, Quantity, RatePlan, Refusal, Rounding,
    SubType, keywords,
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
    /// A `Downgrade` waits for the period's end; any other change takes effect now.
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

    pub(super) fn policy(self, sub_type: SubType) -> EffectivePolicy {
        match (self, sub_type) {
            (Self::Immediately, _) | (Self::ByGrade, SubType::Upgrade) => EffectivePolicy::Immediately,
            (Self::EndOfPeriod, _) | (Self::ByGrade, SubType::Downgrade) => EffectivePolicy::EndOfPeriod,
            (Self::On(_) | Self::ByGrade, _) => EffectivePolicy::SpecificDate,
        }
    }
}

/// Which rate plan leaves. The default is the base plan.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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

    /// The index of the one rate plan that every given selector names.
    pub(super) fn select(&self, subscription: &Id, version: i64, rate_plans: &[RatePlan]) -> Result<usize, Refusal> {
        if *self == Self::default() {
            return Ok(0);
        }
        let by_id = |id: &str, held: &RatePlan| {
            let named = subscription.parse_rate_plan_id(id);
            named.is_some_and(|(slot, revision)| slot == held.slot && (1..=version).contains(&revision))
        };
        type Names<'a> = &'a dyn Fn(&str, &RatePlan) -> bool;
        let selectors: [(&str, &Option<Label>, Names); 4] = [
            ("/rate_plan_id", &self.rate_plan_id, &by_id),
            ("/subscription_rate_plan_number", &self.subscription_rate_plan_number, &|text, held| {
                *held.number == *text
            }),
            ("/product_rate_plan_id", &self.product_rate_plan_id, &|text, held| *held.plan.id == *text),
            ("/product_rate_plan_number", &self.product_rate_plan_number, &|text, held| {
                held.plan.number.as_deref() == Some(text)
            }),
        ];
        let mut candidates: Vec<usize> = (0..rate_plans.len()).collect();
        let mut last = "";
        for (pointer, text, names) in selectors {
            let Some(text) = text.as_deref() else { continue };
            if !rate_plans.iter().any(|held| names(text, held)) {
                return Err(Refusal::invalid(pointer, format!("{text:?} names no rate plan of this subscription")));
            }
            candidates.retain(|index| names(text, &rate_plans[*index]));
            if candidates.is_empty() {
                return Err(Refusal::invalid(pointer, "the selectors name different rate plans"));
            }
            last = pointer;
        }
        match candidates[..] {
            [index] => Ok(index),
            _ => Err(Refusal::invalid(last, "several rate plans match: name one by its rate_plan_id")),
        }
    }
}

/// How to change plan. [`ChangeRequest::new`] gives the API's defaults; set fields to depart from them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChangeRequest {
    pub interval: Interval,
    pub cycle: BillingCycle,
    pub cadence: BillingCadence,
    pub proration: ProrationBehavior,
    pub timing: Timing,
    /// Overrides what the grades say.
    pub sub_type: Option<SubType>,
    pub selector: Selector,
    /// Overrides the catalog price.
    pub unit_amount: Option<Amount>,
    pub quantity: Option<Quantity>,
    pub prorate: Prorate,
    pub anchor: AnchorMode,
    /// `None` rounds up.
    pub round: Option<Rounding>,
    pub replace_pending: bool,
    pub end_trial: bool,
    pub(crate) new_number: Option<Label>,
    /// Restatements of the target, which must agree with it.
    pub(crate) stated_plan_id: Option<Label>,
    pub(crate) stated_plan_number: Option<Label>,
}

impl ChangeRequest {
    /// A recurring, prorated change that starts a new period of this interval.
    pub fn new(interval: Interval) -> Self {
        Self {
            interval,
            cycle: BillingCycle::Anniversary,
            cadence: BillingCadence::Recurring,
            proration: ProrationBehavior::CreateProrations,
            timing: Timing::ByGrade,
            sub_type: None,
            selector: Selector::default(),
            unit_amount: None,
            quantity: None,
            prorate: Prorate::Price,
            anchor: AnchorMode::Reset,
            round: None,
            replace_pending: false,
            end_trial: false,
            new_number: None,
            stated_plan_id: None,
            stated_plan_number: None,
        }
    }

    /// The faults that need no subscription to be seen.
    pub(crate) fn check(&self, target: &Listing) -> Result<(), Refusal> {
        if self.prorate == Prorate::Period
            && (self.cycle, self.anchor) != (BillingCycle::Anniversary, AnchorMode::Reset)
        {
            return Err(Refusal::invalid("/prorate", "prorate: period needs the anniversary cycle and anchor: reset"));
        }
        for (field, stated, actual) in [
            ("product_rate_plan_id", &self.stated_plan_id, Some(&*target.id)),
            ("product_rate_plan_number", &self.stated_plan_number, target.number.as_deref()),
        ] {
            if stated.is_some() && stated.as_deref() != actual {
                let detail = format!("{field} disagrees with the target plan, {}", target.id);
                return Err(Refusal::invalid(&format!("/new_product_rate_plan/{field}"), detail));
            }
        }
        Ok(())
    }
}
