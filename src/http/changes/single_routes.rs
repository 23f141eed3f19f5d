//! Adding and removing add-ons, and ending a subscription. `?dry_run=true` previews each.

use utoipa_axum::routes;

use super::orders::{ChangeQuery, decide};
use crate::{
    compat::single_routes::{AddAddOnRequest, EndRequest, RemoveAddOnRequest},
    engine::Id,
    http::{
        app::{Routes, State},
        extract::{Conditions, Json, Named, Query},
        reply::Reply,
    },
    service::Mode,
    wire::changes::ChangeRecord,
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(add_add_on)).routes(routes!(remove_add_on)).routes(routes!(end_subscription))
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
    decide(&app, conditions, &id, query, body.into(), Mode::Commit).await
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
    decide(&app, conditions, &id, query, body.into(), Mode::Commit).await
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
    decide(&app, conditions, &id, query, body.into(), Mode::Commit).await
}
