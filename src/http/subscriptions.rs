//! Subscriptions, a plan page's options, and their customers' tokens.

use axum::routing::get;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Conditions, Json, Named, Nothing, Query},
    reply::{Reply, created, ok},
};
use crate::{
    engine::{Id, Label, Quantity, Status},
    model::{Answer, StoredSubscription},
    service::Caller,
    store::SubscriptionFilter,
    wire::{
        access::{NewToken, Token},
        changes::PlanOption,
        page::{Page, Paging},
        subscriptions::{NewSubscription, Subscription, SubscriptionPatch},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_subscription, list_subscriptions))
        .routes(routes!(get_subscription, edit_subscription))
        // The import's path would otherwise hide a subscription whose id is `import`.
        .route("/subscriptions/import", get(get_named_import).patch(edit_named_import))
        .routes(routes!(list_options))
        .routes(routes!(create_token))
}

/// Create a subscription
#[utoipa::path(post, path = "/subscriptions", tag = "Subscriptions", request_body = NewSubscription,
    responses((status = 201, description = "The subscription", body = Subscription, headers(("Location" = String), ("ETag" = String)))))]
async fn create_subscription(
    app: State,
    conditions: Conditions,
    _: Query<Nothing>,
    Json(new): Json<NewSubscription>,
) -> Reply {
    let describe = |stored: &StoredSubscription, now| {
        let subscription = Subscription::new(stored, now);
        subscription.tag(created(format!("/subscriptions/{}", subscription.id), &subscription))
    };
    app.service.create_subscription(&conditions.call(&new), &new, describe).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    #[serde(alias = "customerId")]
    customer_id: Option<Label>,
    /// The start of a subscription's id or of a customer's.
    search: Option<Label>,
    /// Any part of a subscription's id or of a customer's, in any letter case.
    contains: Option<Label>,
    /// The base plan, as of now.
    #[serde(alias = "planId")]
    plan_id: Option<Id>,
    /// As of now.
    status: Option<Status>,
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<i64>,
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
}

/// List subscriptions
#[utoipa::path(get, path = "/subscriptions", tag = "Subscriptions", params(ListQuery),
    responses((status = 200, description = "In order of id", body = Page<Subscription>)))]
async fn list_subscriptions(app: State, caller: Caller, Query(query): Query<ListQuery>) -> Reply {
    let ListQuery { customer_id, search, contains, plan_id, status, limit, cursor } = query;
    let filter = SubscriptionFilter { customer_id, search, contains, plan_id, status };
    let (paging, now) = (Paging { limit, cursor }, app.service.clock.now());
    let found = app.service.subscriptions(&caller, &filter, (paging.cursor()?, paging.to_fetch()?), now).await?;
    Ok(ok(&paging.page(found, |stored| stored.subscription.id.clone(), |stored| Subscription::new(stored, now))?))
}

/// Read a subscription
#[utoipa::path(get, path = "/subscriptions/{id}", tag = "Subscriptions",
    responses((status = 200, description = "As of now", body = Subscription, headers(("ETag" = String)))))]
async fn get_subscription(app: State, caller: Caller, Named(id): Named<Id>, _: Query<Nothing>) -> Reply {
    let stored = app.service.subscription(&caller, &id).await?;
    let subscription = Subscription::new(&stored, app.service.clock.now());
    Ok(subscription.tag(ok(&subscription)))
}

/// Edit a subscription's customer and metadata
///
/// Nothing is priced: the version stays, and quotes still hold.
#[utoipa::path(patch, path = "/subscriptions/{id}", tag = "Subscriptions", request_body = SubscriptionPatch,
    responses((status = 200, description = "The subscription", body = Subscription, headers(("ETag" = String)))))]
async fn edit_subscription(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(patch): Json<SubscriptionPatch>,
) -> Reply {
    let describe = |stored: &StoredSubscription, now| {
        let subscription = Subscription::new(stored, now);
        subscription.tag(ok(&subscription))
    };
    // A digest leaves nulls out, so it is told apart whether the customer is cleared or left alone.
    let call = conditions.call(&(&patch, patch.customer_id.is_some()));
    app.service.edit_subscription(&call, &id, patch, describe).await
}

async fn edit_named_import(
    app: State,
    conditions: Conditions,
    query: Query<Nothing>,
    patch: Json<SubscriptionPatch>,
) -> Reply {
    edit_subscription(app, conditions, Named("import".parse()?), query, patch).await
}

async fn get_named_import(app: State, caller: Caller, query: Query<Nothing>) -> Reply {
    get_subscription(app, caller, Named("import".parse()?), query).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct OptionsQuery {
    /// Default the seats that it has.
    #[param(inline)]
    quantity: Option<Quantity>,
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<i64>,
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
}

/// List a plan page's options
///
/// Every listed price in the subscription's currency, of every plan that the caller may move its base plan to.
#[utoipa::path(get, path = "/subscriptions/{id}/options", tag = "Subscriptions", params(OptionsQuery),
    responses(
        (status = 200, description = "By grade", body = Page<PlanOption>),
        (status = 409, description = "`subscription_ended`, `change_held`", body = crate::wire::problem::Problem, content_type = "application/problem+json"),
    ))]
async fn list_options(app: State, caller: Caller, Named(id): Named<Id>, Query(query): Query<OptionsQuery>) -> Reply {
    let paging = Paging { limit: query.limit, cursor: query.cursor };
    let options = app.service.options(&caller, &id, query.quantity, paging.cursor()?, paging.to_fetch()?).await?;
    Ok(ok(&paging.page(options.iter().collect(), |(place, _)| *place, |(_, option)| option)?))
}

/// Make a customer token
///
/// For a customer's browser: it reads, previews, changes and cancels on this subscription only, towards self-serve
/// plans and on the catalog's terms. It is stored nowhere and cannot be withdrawn before it expires.
#[utoipa::path(post, path = "/subscriptions/{id}/tokens", tag = "Subscriptions", request_body = Option<NewToken>,
    responses((status = 201, description = "The token", body = Token)))]
async fn create_token(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(new): Json<NewToken>,
) -> Reply {
    Ok(Answer { status: 201, ..ok(&app.service.issue_token(&caller, &id, &new).await?) })
}
