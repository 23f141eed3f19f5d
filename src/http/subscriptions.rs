//! Subscriptions, a plan page's options, and their customers' tokens.

use axum::{Extension, routing::get};
use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Conditions, Json, Listing, Literal, Named, Nothing, Query, Request},
    reply::{Reply, ok},
};
use crate::{
    engine::{Id, Instant, Quantity},
    model::{Answer, StoredSubscription, SubscriptionFilter},
    service::Caller,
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
        .route(
            "/subscriptions/import",
            get(get_subscription).patch(edit_subscription).layer(Extension(Literal("import"))),
        )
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
    let created = app.service.create_subscription(&conditions.call(&new), &new).await?;
    let location = Some(format!("/subscriptions/{}", created.value.subscription.id));
    created.answer(|stored| Answer { status: 201, location, ..shown(stored, stored.created_at) }).await
}

fn shown(stored: &StoredSubscription, now: Instant) -> Answer {
    let subscription = Subscription::new(stored, now);
    Answer { etag: Some(format!("\"{}\"", subscription.version)), ..ok(&subscription) }
}

/// List subscriptions
#[utoipa::path(get, path = "/subscriptions", tag = "Subscriptions", params(SubscriptionFilter, Paging),
    responses((status = 200, description = "In order of id", body = Page<Subscription>)))]
async fn list_subscriptions(app: State, caller: Caller, Listing(filter, paging): Listing<SubscriptionFilter>) -> Reply {
    let now = app.service.clock.now();
    let found = app.service.subscriptions(&caller, &filter, paging.cursor()?, paging.to_fetch()?, now).await?;
    Ok(ok(&paging.list(found, |stored| Subscription::new(stored, now))?))
}

/// Read a subscription
#[utoipa::path(get, path = "/subscriptions/{id}", tag = "Subscriptions",
    responses((status = 200, description = "As of now", body = Subscription, headers(("ETag" = String)))))]
async fn get_subscription(app: State, caller: Caller, Named(id): Named<Id>, _: Query<Nothing>) -> Reply {
    let stored = app.service.subscription(&caller, &id).await?;
    Ok(shown(&stored, app.service.clock.now()))
}

/// Edit a subscription's customer and metadata
///
/// Nothing is priced: the version stays, and quotes still hold.
#[utoipa::path(patch, path = "/subscriptions/{id}", tag = "Subscriptions", request_body = SubscriptionPatch,
    responses((status = 200, description = "The subscription", body = Subscription, headers(("ETag" = String)))))]
async fn edit_subscription(Request { app, conditions, id, body, .. }: Request<Id, SubscriptionPatch>) -> Reply {
    // A digest leaves nulls out, so it is told apart whether the customer is cleared or left alone.
    let call = conditions.call(&(&body, body.customer_id.is_some()));
    app.service.edit_subscription(&call, &id, body).await?.answer(|stored| shown(stored, app.service.clock.now())).await
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct OptionsQuery {
    /// Default the seats that it has.
    #[param(inline)]
    quantity: Option<Quantity>,
}

/// List a plan page's options
///
/// Every listed price in the subscription's currency, of every plan that the caller may move its base plan to.
#[utoipa::path(get, path = "/subscriptions/{id}/options", tag = "Subscriptions", params(OptionsQuery, Paging),
    responses(
        (status = 200, description = "By grade", body = Page<PlanOption>),
        (status = 409, description = "`subscription_ended`, `change_held`", body = crate::wire::problem::Problem, content_type = "application/problem+json"),
    ))]
async fn list_options(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    Listing(query, paging): Listing<OptionsQuery>,
) -> Reply {
    Ok(ok(&app.service.options(&caller, &id, query.quantity, paging.cursor()?, paging.limit()? as usize).await?))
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
