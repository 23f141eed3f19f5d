//! The single change of plan, as an order of one action. Batches and digests hold its JSON, so its fields are fixed.

use serde::{Deserialize, Serialize};

use super::request::Request;
use crate::engine::{
    Action, Amount, AnchorMode, BillingCadence, BillingCycle, ChangeAction, ChangeKind, Decision, Instant, Interval,
    Label, Listing, Order, Plan, Pricing, Prorate, ProrationBehavior, Quantity, Refusal, Rounding, Selector, SubType,
    Subscription, Timing,
};

impl Subscription {
    /// Prices a move to `target`: an order of one action. See the [module's example](crate::engine).
    pub fn change_plan(&self, target: &Plan, request: &ChangeRequest, now: Instant) -> Result<Decision, Refusal> {
        request.to_request(&target.listing)?.apply(self, &[target], now)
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

    fn action(&self, plan: Option<Label>) -> ChangeAction {
        ChangeAction {
            selector: self.selector.clone(),
            plan,
            quantity: self.quantity,
            period: Some(self.interval.period()),
            count: Some(self.interval.count().into()),
            cycle: Some(self.cycle),
            cadence: Some(self.cadence),
            prorate: Some(self.prorate),
            anchor: Some(self.anchor),
            billing_anchor: None,
            price: self.unit_amount.map(Pricing::UnitAmount),
            number: self.new_number.clone(),
            sub_type: self.sub_type,
            by_grade: true,
            end_trial: self.end_trial,
        }
    }

    pub(crate) fn to_request(&self, target: &Listing) -> Result<Request, Refusal> {
        self.check(target)?;
        let order = Order::new(vec![Action::Change(self.action(Some((&target.id).into())))]);
        let order = Order { timing: self.timing, proration: self.proration, round: self.round, ..order };
        Ok(Request::single(ChangeKind::PlanChange, order, self.replace_pending))
    }

    /// The faults that need no subscription to be seen.
    pub(crate) fn check(&self, target: &Listing) -> Result<(), Refusal> {
        self.action(None).check()?;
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
