//! The request for a change of plan.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    compat::command::{Command, Operation},
    engine::{
        Amount, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAt, ChangeRequest, EffectivePolicy,
        Interval, Label, Metadata, Moment, Prorate, ProrationBehavior, Quantity, Refusal, Rounding, Selector, SubType,
        Timing,
    },
};

/// A change of plan. With none of `change_at`, `effective_policy` and `effective_date`, a `Downgrade` waits for the
/// period's end and anything else takes effect now.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({
    "target_plan_id": "pro", "billing_cadence": "RECURRING", "billing_cycle": "anniversary",
    "billing_period": "MONTHLY", "proration_behavior": "create_prorations"
})))]
pub(crate) struct DtoSubscriptionChangeRequest {
    /// A plan's id or number.
    pub target_plan_id: Label,
    billing_cadence: BillingCadence,
    billing_cycle: BillingCycle,
    billing_period: BillingPeriod,
    proration_behavior: ProrationBehavior,
    /// Default 1; 0 means 1.
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
    change_at: Option<ChangeAt>,
    pub metadata: Option<Metadata>,
    effective_policy: Option<EffectivePolicy>,
    /// May go back to the start of the current period, but not before the last change.
    effective_date: Option<Moment>,
    /// Overrides what the plans' grades say.
    sub_type: Option<SubType>,
    /// Which rate plan leaves, by any id that it has had. Default the base plan.
    rate_plan_id: Option<Label>,
    /// Which rate plan leaves, by its number on the subscription.
    subscription_rate_plan_number: Option<Label>,
    /// Which rate plan leaves, by its catalog plan's id.
    product_rate_plan_id: Option<Label>,
    /// Which rate plan leaves, by its catalog plan's number.
    product_rate_plan_number: Option<Label>,
    new_product_rate_plan: Option<NewProductRatePlan>,
    /// Default unchanged.
    quantity: Option<Quantity>,
    /// Default `price`.
    prorate: Option<Prorate>,
    /// Default `reset`.
    anchor: Option<AnchorMode>,
    /// Default `up`.
    round: Option<Rounding>,
    /// Cancels a pending change in the same transaction.
    replace_pending: Option<bool>,
    /// Ends a running trial and starts billing now.
    end_trial: Option<bool>,
    /// From a preview of this same request: commits exactly its amounts and dates, or fails as `quote_stale`.
    pub quote: Option<String>,
    /// Leaves a pending change waiting, as an order does, and does not become the pending change.
    pub keep_pending: Option<bool>,
    /// Holds a change that would take effect now until it is confirmed. It may be added to a quoted request.
    pub hold: Option<bool>,
}

/// Terms for the rate plan that enters.
#[request]
#[derive(Default, Deserialize, Serialize, ToSchema)]
struct NewProductRatePlan {
    /// Must agree with the target.
    product_rate_plan_id: Option<Label>,
    /// Must agree with the target.
    product_rate_plan_number: Option<Label>,
    /// Overrides the catalog price.
    unit_amount: Option<Amount>,
    /// Default the number of the rate plan that leaves.
    subscription_rate_plan_number: Option<Label>,
}

impl DtoSubscriptionChangeRequest {
    /// A stored request, spelled out again.
    pub fn restate(target_plan_id: Label, request: ChangeRequest, metadata: Metadata) -> Self {
        let (change_at, effective_date) = request.timing.stated();
        Self {
            target_plan_id,
            billing_cadence: request.cadence,
            billing_cycle: request.cycle,
            billing_period: request.interval.period(),
            proration_behavior: request.proration,
            billing_period_count: Some(request.interval.count().into()),
            change_at,
            metadata: Some(metadata),
            effective_policy: None,
            effective_date,
            sub_type: request.sub_type,
            rate_plan_id: request.selector.rate_plan_id,
            subscription_rate_plan_number: request.selector.subscription_rate_plan_number,
            product_rate_plan_id: request.selector.product_rate_plan_id,
            product_rate_plan_number: request.selector.product_rate_plan_number,
            new_product_rate_plan: Some(NewProductRatePlan {
                product_rate_plan_id: request.stated_plan_id,
                product_rate_plan_number: request.stated_plan_number,
                unit_amount: request.unit_amount,
                subscription_rate_plan_number: request.new_number,
            }),
            quantity: request.quantity,
            prorate: Some(request.prorate),
            anchor: Some(request.anchor),
            round: request.round,
            replace_pending: Some(request.replace_pending),
            end_trial: Some(request.end_trial),
            quote: None,
            keep_pending: None,
            hold: None,
        }
    }

    pub fn to_request(&self) -> Result<ChangeRequest, Refusal> {
        let defaults = ChangeRequest::new(Interval::new(self.billing_period, self.billing_period_count.unwrap_or(1))?);
        let none = NewProductRatePlan::default();
        let entering = self.new_product_rate_plan.as_ref().unwrap_or(&none);
        Ok(ChangeRequest {
            cycle: self.billing_cycle,
            cadence: self.billing_cadence,
            proration: self.proration_behavior,
            timing: Timing::agreed(self.change_at, self.effective_policy, self.effective_date)?,
            sub_type: self.sub_type,
            selector: Selector {
                rate_plan_id: self.rate_plan_id.clone(),
                subscription_rate_plan_number: self.subscription_rate_plan_number.clone(),
                product_rate_plan_id: self.product_rate_plan_id.clone(),
                product_rate_plan_number: self.product_rate_plan_number.clone(),
            },
            unit_amount: entering.unit_amount,
            quantity: self.quantity,
            prorate: self.prorate.unwrap_or(defaults.prorate),
            anchor: self.anchor.unwrap_or(defaults.anchor),
            round: self.round,
            replace_pending: self.replace_pending.unwrap_or_default(),
            end_trial: self.end_trial.unwrap_or_default(),
            new_number: entering.subscription_rate_plan_number.clone(),
            stated_plan_id: entering.product_rate_plan_id.clone(),
            stated_plan_number: entering.product_rate_plan_number.clone(),
            ..defaults
        })
    }

    /// `unstated` is the timing of a request that gives none.
    pub fn into_command(self, unstated: Timing) -> Result<Command, Refusal> {
        let mut request = Box::new(self.to_request()?);
        if request.timing == Timing::ByGrade {
            request.timing = unstated;
        }
        let command =
            Command::new(Operation::ChangePlan { target: self.target_plan_id, request }, self.metadata, self.quote);
        Ok(command.keeping_pending(self.keep_pending).holding(self.hold))
    }
}
