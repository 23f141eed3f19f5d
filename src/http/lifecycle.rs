//! Adding and removing add-ons, and ending a subscription. `?dry_run=true` previews each.

use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{
    Routes, State,
    changes::{ChangeQuery, decide},
    extract::{Conditions, Json, Named, Query},
    reply::Reply,
};
use crate::{
    engine::{
        AddOnRequest, Amount, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAt, Id, Label,
        LeaveRequest, Metadata, ProrationBehavior, Quantity, Rounding, Selector,
    },
    service::{Command, Mode, Operation, view::ChangeRecord},
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(add_add_on)).routes(routes!(remove_add_on)).routes(routes!(end_subscription))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"plan_id": "storage", "quantity": 2})))]
struct AddAddOnRequest {
    /// A plan's id or number.
    #[serde(alias = "planId")]
    plan_id: Label,
    /// Default 1.
    quantity: Option<Quantity>,
    /// Default the base plan's, as are the count and the cycle.
    #[serde(alias = "billingPeriod")]
    billing_period: Option<BillingPeriod>,
    #[serde(alias = "billingPeriodCount")]
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
    #[serde(alias = "billingCycle")]
    billing_cycle: Option<BillingCycle>,
    /// Default `RECURRING`. A `ONETIME` add-on leaves after one period.
    #[serde(alias = "billingCadence")]
    billing_cadence: Option<BillingCadence>,
    /// Overrides the catalog price.
    #[serde(alias = "unitAmount")]
    unit_amount: Option<Amount>,
    /// Generated when absent.
    #[serde(alias = "subscriptionRatePlanNumber")]
    subscription_rate_plan_number: Option<Label>,
    /// Default `keep`: the add-on joins the base plan's billing day, and its first period is prorated.
    anchor: Option<AnchorMode>,
    /// Default `immediate`.
    #[serde(alias = "changeAt")]
    change_at: Option<ChangeAt>,
    #[serde(alias = "replacePending")]
    replace_pending: Option<bool>,
    metadata: Option<Metadata>,
    /// From a dry run of this same request.
    quote: Option<String>,
}

/// Add an add-on
#[utoipa::path(post, path = "/subscriptions/{id}/add-ons", tag = "Changes", params(ChangeQuery), request_body = AddAddOnRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn add_add_on(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(body): Json<AddAddOnRequest>,
) -> Reply {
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
    let command = Command::new(Operation::AddAddOn { plan: body.plan_id, request }, body.metadata, body.quote);
    decide(&app, conditions, &id, query, command, Mode::Commit).await
}

/// At least one of the four selectors names the add-on.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"product_rate_plan_id": "storage", "change_at": "immediate"})))]
struct RemoveAddOnRequest {
    #[serde(alias = "ratePlanId")]
    rate_plan_id: Option<Label>,
    #[serde(alias = "subscriptionRatePlanNumber")]
    subscription_rate_plan_number: Option<Label>,
    #[serde(alias = "productRatePlanId")]
    product_rate_plan_id: Option<Label>,
    #[serde(alias = "productRatePlanNumber")]
    product_rate_plan_number: Option<Label>,
    /// Default `end_of_period`: the add-on's own.
    #[serde(alias = "changeAt")]
    change_at: Option<ChangeAt>,
    /// Default `create_prorations`.
    #[serde(alias = "prorationBehavior")]
    proration_behavior: Option<ProrationBehavior>,
    /// Default `up`.
    round: Option<Rounding>,
    #[serde(alias = "replacePending")]
    replace_pending: Option<bool>,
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

/// Remove an add-on
///
/// Removed now, its unused value joins the balance.
#[utoipa::path(post, path = "/subscriptions/{id}/add-ons/remove", tag = "Changes", params(ChangeQuery), request_body = RemoveAddOnRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn remove_add_on(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(body): Json<RemoveAddOnRequest>,
) -> Reply {
    let RemoveAddOnRequest {
        rate_plan_id,
        subscription_rate_plan_number,
        product_rate_plan_id,
        product_rate_plan_number,
        ..
    } = body;
    let selector =
        Selector { rate_plan_id, subscription_rate_plan_number, product_rate_plan_id, product_rate_plan_number };
    let request = leave(body.change_at, body.proration_behavior, body.round, body.replace_pending.unwrap_or_default());
    let command = Command::new(Operation::RemoveAddOn { selector, request }, body.metadata, body.quote);
    decide(&app, conditions, &id, query, command, Mode::Commit).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"change_at": "immediate"})))]
struct EndRequest {
    /// Default `end_of_period`: the base plan's, or the trial's.
    #[serde(alias = "changeAt")]
    change_at: Option<ChangeAt>,
    /// Default `create_prorations`.
    #[serde(alias = "prorationBehavior")]
    proration_behavior: Option<ProrationBehavior>,
    /// Default `up`.
    round: Option<Rounding>,
    metadata: Option<Metadata>,
    /// From a dry run of this same request.
    quote: Option<String>,
}

/// End a subscription
///
/// Cancels any pending change, credits the unused value of every rate plan, and bills time used in arrears.
/// `carry_forward` is then what the customer is owed.
#[utoipa::path(post, path = "/subscriptions/{id}/end", tag = "Changes", params(ChangeQuery), request_body = Option<EndRequest>,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn end_subscription(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(body): Json<EndRequest>,
) -> Reply {
    // An ending always replaces a pending change, so that nothing starts afterwards.
    let request = leave(body.change_at, body.proration_behavior, body.round, true);
    decide(&app, conditions, &id, query, Command::new(Operation::End(request), body.metadata, body.quote), Mode::Commit)
        .await
}
