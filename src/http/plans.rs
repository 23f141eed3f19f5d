//! The catalog.

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    Routes, State,
    extract::{Conditions, Json, Named, Nothing, Query},
    page::{Page, Paging},
    reply::{Reply, created, ok},
};
use crate::{
    engine::{self, Amount, BillingPeriod, BillingTiming, Currency, Id, Instant, Interval, Label, Money, Refusal},
    service::{Caller, PlanEdit},
    store::StoredPlan,
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(create_plan, list_plans)).routes(routes!(get_plan, edit_plan))
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({
    "id": "team", "name": "Team", "number": "PRP-002", "catalog_group": "core", "grade": 2,
    "prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "30.00"}]
})))]
struct NewPlan {
    /// Generated when absent.
    id: Option<Id>,
    name: Label,
    /// A second, unique name by which requests may give the plan.
    number: Option<Label>,
    #[serde(alias = "catalogGroup")]
    catalog_group: Option<Label>,
    /// Its rank in the group, which it needs.
    grade: Option<i32>,
    #[schema(min_items = 1, max_items = 500)]
    prices: Vec<NewPrice>,
    /// Whether a customer token may choose it. Default false.
    #[serde(alias = "selfServe")]
    self_serve: Option<bool>,
    archived: Option<bool>,
}

/// A field that is absent stays as it is. Null clears `number`, `catalog_group` and `grade`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"self_serve": true})))]
struct PlanPatch {
    name: Option<Label>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Label>)]
    number: Option<Option<Label>>,
    #[serde(default, deserialize_with = "present", alias = "catalogGroup")]
    #[schema(value_type = Option<Label>)]
    catalog_group: Option<Option<Label>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<i32>)]
    grade: Option<Option<i32>>,
    /// Replaces the list.
    #[schema(min_items = 1, max_items = 500)]
    prices: Option<Vec<NewPrice>>,
    #[serde(alias = "selfServe")]
    self_serve: Option<bool>,
    /// Bars it as a target, and for new subscriptions.
    archived: Option<bool>,
}

/// Tells a null from an absent field.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewPrice {
    currency: Currency,
    #[serde(alias = "billingPeriod")]
    billing_period: BillingPeriod,
    /// Default 1; 0 means 1.
    #[serde(alias = "billingPeriodCount")]
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
    /// For one seat.
    amount: Amount,
    /// Default `advance`.
    #[serde(alias = "billingTiming")]
    billing_timing: Option<BillingTiming>,
}

fn read_prices(prices: &[NewPrice]) -> Result<Vec<engine::Price>, Refusal> {
    let read = |price: &NewPrice| {
        Ok(engine::Price {
            interval: Interval::new(price.billing_period, price.billing_period_count.unwrap_or(1))?,
            amount: Money::from_amount(price.amount, price.currency).map_err(|refusal| refusal.under("/amount"))?,
            timing: price.billing_timing.unwrap_or(BillingTiming::Advance),
        })
    };
    let prices = prices.iter().enumerate();
    prices
        .map(|(index, price)| read(price).map_err(|refusal: Refusal| refusal.under(&format!("/prices/{index}"))))
        .collect()
}

#[derive(Serialize, ToSchema)]
struct Plan {
    id: Id,
    name: Label,
    number: Option<Label>,
    catalog_group: Option<Label>,
    grade: Option<i32>,
    prices: Vec<Price>,
    self_serve: bool,
    archived: bool,
    created_at: Instant,
}

#[derive(Serialize, ToSchema)]
struct Price {
    currency: Currency,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    amount: Money,
    billing_timing: BillingTiming,
}

impl Plan {
    fn new(stored: &StoredPlan) -> Self {
        let listing = &stored.plan.listing;
        let prices = stored.plan.prices.iter().map(|price| Price {
            currency: price.amount.currency(),
            billing_period: price.interval.period(),
            billing_period_count: price.interval.count(),
            amount: price.amount,
            billing_timing: price.timing,
        });
        Self {
            id: listing.id.clone(),
            name: listing.name.clone(),
            number: listing.number.clone(),
            catalog_group: stored.catalog_group.clone(),
            grade: listing.grade.as_ref().map(|grade| grade.rank),
            prices: prices.collect(),
            self_serve: stored.self_serve,
            archived: stored.plan.archived,
            created_at: stored.created_at,
        }
    }
}

/// Create a plan
#[utoipa::path(post, path = "/plans", tag = "Plans", request_body = NewPlan,
    responses((status = 201, description = "The plan", body = Plan, headers(("Location" = String)))))]
async fn create_plan(app: State, conditions: Conditions, _: Query<Nothing>, Json(new): Json<NewPlan>) -> Reply {
    let call = conditions.call(&new);
    let id = new.id.unwrap_or_else(|| Id::generated("plan", Uuid::now_v7().as_u128()));
    let fields = PlanEdit {
        name: Some(new.name),
        number: Some(new.number),
        catalog_group: Some(new.catalog_group),
        grade: Some(new.grade),
        prices: Some(read_prices(&new.prices)?),
        self_serve: new.self_serve,
        archived: new.archived,
    };
    let location = format!("/plans/{id}");
    app.service.create_plan(&call, id, fields, |plan| created(location.clone(), &Plan::new(plan))).await
}

/// List plans
#[utoipa::path(get, path = "/plans", tag = "Plans", params(Paging),
    responses((status = 200, description = "In order of id", body = Page<Plan>)))]
async fn list_plans(app: State, caller: Caller, Query(paging): Query<Paging>) -> Reply {
    let plans = app.service.plans(&caller, paging.cursor()?.as_ref(), paging.to_fetch()?).await?;
    Ok(ok(&paging.page(plans, |stored| stored.plan.listing.id.clone(), Plan::new)?))
}

/// Read a plan
#[utoipa::path(get, path = "/plans/{id}", tag = "Plans", responses((status = 200, description = "The plan", body = Plan)))]
async fn get_plan(app: State, caller: Caller, Named(id): Named<Id>, _: Query<Nothing>) -> Reply {
    Ok(ok(&Plan::new(&*app.service.plan(&caller, &id).await?)))
}

/// Edit a plan
///
/// Never alters an existing subscription or a scheduled change: each keeps the price that it was given.
#[utoipa::path(patch, path = "/plans/{id}", tag = "Plans", request_body = PlanPatch,
    responses((status = 200, description = "The plan", body = Plan)))]
async fn edit_plan(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(patch): Json<PlanPatch>,
) -> Reply {
    let PlanPatch { name, number, catalog_group, grade, prices, self_serve, archived } = patch;
    let prices = prices.as_deref().map(read_prices).transpose()?;
    let edit = PlanEdit { name, number, catalog_group, grade, prices, self_serve, archived };
    Ok(ok(&Plan::new(&app.service.edit_plan(&caller, &id, edit).await?)))
}
