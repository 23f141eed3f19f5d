//! The requests to add an add-on, to remove one, and to end a subscription.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::{
    compat::command::{AddOnRequest, Command, LeaveRequest, Operation},
    engine::{
        Amount, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAt, Label, Metadata, ProrationBehavior,
        Quantity, Rounding, Selector,
    },
};

#[request]
#[derive(Deserialize, ToSchema)]
#[schema(examples(json!({"plan_id": "storage", "quantity": 2})))]
pub(crate) struct AddAddOnRequest {
    /// A plan's id or number.
    plan_id: Label,
    /// Default 1.
    quantity: Option<Quantity>,
    /// Default the base plan's, as are the count and the cycle.
    billing_period: Option<BillingPeriod>,
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
    billing_cycle: Option<BillingCycle>,
    /// Default `RECURRING`. A `ONETIME` add-on leaves after one period.
    billing_cadence: Option<BillingCadence>,
    /// Overrides the catalog price.
    unit_amount: Option<Amount>,
    /// Generated when absent.
    subscription_rate_plan_number: Option<Label>,
    /// Default `keep`: the add-on joins the base plan's billing day, and its first period is prorated.
    anchor: Option<AnchorMode>,
    /// Default `immediate`.
    change_at: Option<ChangeAt>,
    replace_pending: Option<bool>,
    /// Leaves a pending change waiting, as an order does, and does not become the pending change.
    keep_pending: Option<bool>,
    metadata: Option<Metadata>,
    /// From a dry run of this same request.
    quote: Option<String>,
}

impl From<AddAddOnRequest> for Command {
    fn from(body: AddAddOnRequest) -> Self {
        let request = AddOnRequest {
            period: body.billing_period,
            count: body.billing_period_count,
            cycle: body.billing_cycle,
            cadence: body.billing_cadence.unwrap_or(BillingCadence::Recurring),
            quantity: body.quantity.unwrap_or(Quantity::ONE),
            unit_amount: body.unit_amount,
            number: body.subscription_rate_plan_number,
            anchor: body.anchor.unwrap_or(AnchorMode::Keep),
            change_at: body.change_at.unwrap_or(ChangeAt::Immediate),
            replace_pending: body.replace_pending.unwrap_or_default(),
        };
        Command::new(Operation::AddAddOn { plan: body.plan_id, request }, body.metadata, body.quote)
            .keeping_pending(body.keep_pending)
    }
}

/// At least one of the four selectors names the add-on.
#[request]
#[derive(Deserialize, ToSchema)]
#[schema(examples(json!({"product_rate_plan_id": "storage", "change_at": "immediate"})))]
pub(crate) struct RemoveAddOnRequest {
    rate_plan_id: Option<Label>,
    subscription_rate_plan_number: Option<Label>,
    product_rate_plan_id: Option<Label>,
    product_rate_plan_number: Option<Label>,
    /// Default `end_of_period`: the add-on's own.
    change_at: Option<ChangeAt>,
    /// Default `create_prorations`.
    proration_behavior: Option<ProrationBehavior>,
    /// Default `up`.
    round: Option<Rounding>,
    replace_pending: Option<bool>,
    /// Leaves a pending change waiting, as an order does, and does not become the pending change.
    keep_pending: Option<bool>,
    metadata: Option<Metadata>,
    /// From a dry run of this same request.
    quote: Option<String>,
}

fn leave(
    change_at: Option<ChangeAt>,
    proration: Option<ProrationBehavior>,
    round: Option<Rounding>,
    replace_pending: bool,
) -> LeaveRequest {
    let proration = proration.unwrap_or(ProrationBehavior::CreateProrations);
    LeaveRequest { change_at: change_at.unwrap_or(ChangeAt::EndOfPeriod), proration, round, replace_pending }
}

impl From<RemoveAddOnRequest> for Command {
    fn from(body: RemoveAddOnRequest) -> Self {
        let RemoveAddOnRequest {
            rate_plan_id,
            subscription_rate_plan_number,
            product_rate_plan_id,
            product_rate_plan_number,
            ..
        } = body;
        let selector =
            Selector { rate_plan_id, subscription_rate_plan_number, product_rate_plan_id, product_rate_plan_number };
        let request =
            leave(body.change_at, body.proration_behavior, body.round, body.replace_pending.unwrap_or_default());
        Command::new(Operation::RemoveAddOn { selector, request }, body.metadata, body.quote)
            .keeping_pending(body.keep_pending)
    }
}

#[request]
#[derive(Deserialize, ToSchema)]
#[schema(examples(json!({"change_at": "immediate"})))]
pub(crate) struct EndRequest {
    /// Default `end_of_period`: the base plan's, or the trial's.
    change_at: Option<ChangeAt>,
    /// Default `create_prorations`.
    proration_behavior: Option<ProrationBehavior>,
    /// Default `up`.
    round: Option<Rounding>,
    /// Leaves a pending change waiting, as an order does, and does not become the pending change.
    keep_pending: Option<bool>,
    metadata: Option<Metadata>,
    /// From a dry run of this same request.
    quote: Option<String>,
}

impl From<EndRequest> for Command {
    fn from(body: EndRequest) -> Self {
        // An ending replaces a pending change, so that nothing starts afterwards.
        let request = leave(body.change_at, body.proration_behavior, body.round, true);
        Command::new(Operation::End(request), body.metadata, body.quote).keeping_pending(body.keep_pending)
    }
}
