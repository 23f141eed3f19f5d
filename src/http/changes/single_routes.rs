//! Changing plan, adding and removing add-ons, and ending a subscription. `?dry_run=true` previews each.

use utoipa_axum::routes;

use super::orders::{ChangeQuery, decide};
use crate::{
    compat::single_routes::{AddAddOnRequest, DtoSubscriptionChangeRequest, EndRequest, RemoveAddOnRequest},
    engine::{Id, Timing},
    http::{
        app::Routes,
        extract::{Flag, Request},
        reply::Reply,
    },
    wire::changes::ChangeRecord,
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(change_plan))
        .routes(routes!(preview_change))
        .routes(routes!(add_add_on))
        .routes(routes!(remove_add_on))
        .routes(routes!(end_subscription))
}

/// Change plan
///
/// Applies or schedules the change, and stores its record.
#[utoipa::path(post, path = "/subscriptions/{id}/change", tag = "Changes", params(ChangeQuery),
    request_body = DtoSubscriptionChangeRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn change_plan(request: Request<Id, DtoSubscriptionChangeRequest, ChangeQuery>) -> Reply {
    decide(request, |body| Ok(body.into_command(Timing::ByGrade)?)).await
}

/// Preview a change of plan
///
/// Gives the record that the commit would store, and a quote that binds it. Writes nothing, and fails exactly where
/// the commit would.
#[utoipa::path(post, path = "/subscriptions/{id}/change/preview", tag = "Changes", params(ChangeQuery),
    request_body = DtoSubscriptionChangeRequest,
    responses((status = 200, description = "The record, with no id", body = ChangeRecord)))]
async fn preview_change(mut request: Request<Id, DtoSubscriptionChangeRequest, ChangeQuery>) -> Reply {
    request.query.dry_run = Flag(true);
    change_plan(request).await
}

/// Add an add-on
#[utoipa::path(post, path = "/subscriptions/{id}/add-ons", tag = "Changes", params(ChangeQuery), request_body = AddAddOnRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn add_add_on(request: Request<Id, AddAddOnRequest, ChangeQuery>) -> Reply {
    decide(request, |body| Ok(body.into())).await
}

/// Remove an add-on
///
/// Removed now, its unused value joins the balance.
#[utoipa::path(post, path = "/subscriptions/{id}/add-ons/remove", tag = "Changes", params(ChangeQuery), request_body = RemoveAddOnRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn remove_add_on(request: Request<Id, RemoveAddOnRequest, ChangeQuery>) -> Reply {
    decide(request, |body| Ok(body.into())).await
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
async fn end_subscription(request: Request<Id, EndRequest, ChangeQuery>) -> Reply {
    decide(request, |body| Ok(body.into())).await
}
