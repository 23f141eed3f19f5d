//! Changing plan, and the records of changes.

use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    App, Routes, State,
    change_request::DtoSubscriptionChangeRequest,
    extract::{Conditions, Flag, Json, Named, Nothing, Query},
    page::{Page, Paging},
    reply::{Reply, created, ok},
    subscriptions::upcoming_bills,
};
use crate::{
    engine::{Id, Timing},
    service::{Caller, Command, Error, Mode, Priced, view::ChangeRecord},
};

pub(super) const MOST_BILLS: usize = 120;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(change_plan))
        .routes(routes!(preview_change))
        .routes(routes!(list_changes))
        .routes(routes!(get_change))
        .routes(routes!(cancel_change))
        .routes(routes!(revert_change))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct ChangeQuery {
    /// Answers as the preview does, and writes nothing.
    #[serde(default, alias = "dryRun")]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// Adds that many of the bills that would follow.
    #[param(minimum = 1, maximum = 120)]
    upcoming: Option<usize>,
}

/// Previews or commits any kind of change, and answers with its record.
pub(super) async fn decide(
    app: &App,
    conditions: Conditions,
    id: &Id,
    query: ChangeQuery,
    command: Command,
    mode: Mode,
) -> Reply {
    if query.upcoming.is_some_and(|count| !(1..=MOST_BILLS).contains(&count)) {
        return Err(Error::invalid("/upcoming", format!("ask for 1 to {MOST_BILLS} bills")));
    }
    let mode = if query.dry_run.0 { Mode::Preview } else { mode };
    let describe = |Priced { change, next, now, quote, .. }: Priced| {
        let mut record = ChangeRecord::at(change, now);
        (record.quote, record.quote_expires_at) = quote.unzip();
        record.upcoming = query.upcoming.map(|count| upcoming_bills(next, now, count));
        if mode == Mode::Preview { ok(&record) } else { created(format!("/changes/{}", change.id), &record) }
    };
    app.service.change(&conditions.call(&(&command, query.upcoming)), id, &command, mode, describe).await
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
async fn change_plan(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(request): Json<DtoSubscriptionChangeRequest>,
) -> Reply {
    decide(&app, conditions, &id, query, request.into_command(Timing::ByGrade)?, Mode::Commit).await
}

/// Preview a change of plan
///
/// Gives the record that the commit would store, and a quote that binds it. Writes nothing, and fails exactly where
/// the commit would.
#[utoipa::path(post, path = "/subscriptions/{id}/change/preview", tag = "Changes", params(ChangeQuery),
    request_body = DtoSubscriptionChangeRequest,
    responses((status = 200, description = "The record, with no id", body = ChangeRecord)))]
async fn preview_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(request): Json<DtoSubscriptionChangeRequest>,
) -> Reply {
    decide(&app, conditions, &id, query, request.into_command(Timing::ByGrade)?, Mode::Preview).await
}

/// List a subscription's changes
#[utoipa::path(get, path = "/subscriptions/{id}/changes", tag = "Changes", params(Paging),
    responses((status = 200, description = "Newest first", body = Page<ChangeRecord>)))]
async fn list_changes(app: State, caller: Caller, Named(id): Named<Id>, Query(paging): Query<Paging>) -> Reply {
    let changes = app.service.history(&caller, &id, paging.cursor()?, paging.to_fetch()?).await?;
    let now = app.service.clock.now();
    Ok(ok(&paging.page(changes, |change| change.record.version, |change| ChangeRecord::at(change, now))?))
}

/// Read a change
#[utoipa::path(get, path = "/changes/{id}", tag = "Changes",
    responses((status = 200, description = "The record", body = ChangeRecord)))]
async fn get_change(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    Ok(ok(&ChangeRecord::at(&app.service.stored_change(&caller, id).await?, app.service.clock.now())))
}

/// Cancel a scheduled change
///
/// Only while it is `scheduled`. Repeating it is harmless.
#[utoipa::path(post, path = "/changes/{id}/cancel", tag = "Changes",
    responses((status = 200, description = "The record, cancelled", body = ChangeRecord)))]
async fn cancel_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    _: Json<Nothing>,
) -> Reply {
    app.service.cancel(&conditions.call(&()), id, |change, now| ok(&ChangeRecord::at(change, now))).await
}

/// Revert the latest change
///
/// Only while nothing has renewed and nothing is pending. Plan, anchor, span and balance are as before.
/// `reversal_id` names a compensating record, whose `refund_amount` is the payment to give back.
#[utoipa::path(post, path = "/changes/{id}/revert", tag = "Changes",
    responses((status = 200, description = "The record, reverted", body = ChangeRecord)))]
async fn revert_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    _: Json<Nothing>,
) -> Reply {
    app.service.revert(&conditions.call(&()), id, |change, now| ok(&ChangeRecord::at(change, now))).await
}
