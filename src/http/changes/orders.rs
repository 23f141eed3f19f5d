//! Orders, changes of plan, and the records of changes.

use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::{
    compat::{command::Command, single_routes::DtoSubscriptionChangeRequest},
    engine::{Id, Moment, Subscription, Timing},
    http::{
        app::{App, Routes, State},
        bills::bills_ahead,
        extract::{Conditions, Flag, Json, Named, Nothing, Query},
        reply::{Reply, created, ok},
    },
    model::{Change, ChangeStatus, Decided},
    service::{Caller, Mode},
    store::{ChangeCursor, ChangeFilter},
    wire::{
        bills::UpcomingBill,
        changes::{ChangeRecord, Confirmation, OrderRequest},
        page::{Page, Paging},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(change_plan))
        .routes(routes!(preview_change))
        .routes(routes!(place_order))
        .routes(routes!(list_changes))
        .routes(routes!(list_all_changes))
        .routes(routes!(get_change))
        .routes(routes!(cancel_change))
        .routes(routes!(confirm_change))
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
    query.upcoming.map(|count| bills_ahead("/upcoming", count)).transpose()?;
    let mode = if query.dry_run.0 { Mode::Preview } else { mode };
    let describe = |Decided { change, decision, now, quote, .. }: Decided| {
        let mut record = ChangeRecord::at(change, now);
        (record.quote, record.quote_expires_at) = quote.unzip();
        record.upcoming = query.upcoming.map(|count| UpcomingBill::next(&decision.next, now, count));
        if mode == Mode::Preview { ok(&record) } else { created(format!("/changes/{}", change.record.id), &record) }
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

/// Place an order
///
/// Applies, schedules or holds 1 to 50 actions at one instant, all or none.
#[utoipa::path(post, path = "/subscriptions/{id}/orders", tag = "Changes", params(ChangeQuery), request_body = OrderRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn place_order(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    Query(query): Query<ChangeQuery>,
    Json(request): Json<OrderRequest>,
) -> Reply {
    decide(&app, conditions, &id, query, request.into_command()?, Mode::Commit).await
}

/// List a subscription's changes
#[utoipa::path(get, path = "/subscriptions/{id}/changes", tag = "Changes", params(Paging),
    responses((status = 200, description = "Newest first", body = Page<ChangeRecord>)))]
async fn list_changes(app: State, caller: Caller, Named(id): Named<Id>, Query(paging): Query<Paging>) -> Reply {
    let changes = app.service.history(&caller, &id, paging.cursor()?, paging.to_fetch()?).await?;
    let now = app.service.clock.now();
    Ok(ok(&paging.page(changes, |change| change.record.version, |change| ChangeRecord::at(change, now))?))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// As of now.
    status: Option<ChangeStatus>,
    #[serde(alias = "batchId")]
    batch_id: Option<Uuid>,
    /// Inclusive. A date means its start in UTC.
    #[serde(alias = "effectiveFrom")]
    effective_from: Option<Moment>,
    /// Exclusive.
    #[serde(alias = "effectiveBefore")]
    effective_before: Option<Moment>,
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<i64>,
    /// The `next_cursor` of the page before.
    cursor: Option<String>,
}

/// List the changes of all subscriptions
#[utoipa::path(get, path = "/changes", tag = "Changes", params(ListQuery),
    responses((status = 200, description = "Newest first; with `status=scheduled`, soonest first", body = Page<ChangeRecord>)))]
async fn list_all_changes(app: State, caller: Caller, Query(query): Query<ListQuery>) -> Reply {
    let ListQuery { status, batch_id, effective_from, effective_before, limit, cursor } = query;
    let [effective_from, effective_before] = [effective_from, effective_before].map(|at| at.map(Moment::in_utc));
    let filter = ChangeFilter { status, batch_id, effective_from, effective_before };
    let (paging, now) = (Paging { limit, cursor }, app.service.clock.now());
    let changes = app.service.changes(&caller, &filter, (paging.cursor()?.as_ref(), paging.to_fetch()?), now).await?;
    Ok(ok(&paging.page(changes, ChangeCursor::of, |change| ChangeRecord::at(change, now))?))
}

/// Read a change
#[utoipa::path(get, path = "/changes/{id}", tag = "Changes",
    responses((status = 200, description = "The record", body = ChangeRecord)))]
async fn get_change(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    Ok(ok(&ChangeRecord::at(&app.service.read_change(&caller, id).await?, app.service.clock.now())))
}

/// Cancel a change that waits or is held
///
/// Only while it is `scheduled` or `held`. Changes that wait behind it are priced again. Repeating it is harmless.
/// On a change that another has cancelled, it keeps that change from coming back when the other is undone.
#[utoipa::path(post, path = "/changes/{id}/cancel", tag = "Changes",
    responses((status = 200, description = "The record, cancelled", body = ChangeRecord)))]
async fn cancel_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    _: Json<Nothing>,
) -> Reply {
    app.service
        .cancel(&conditions.call(&()), id, |change: &Change, _: &Subscription, now| ok(&ChangeRecord::at(change, now)))
        .await
}

/// Confirm a held change
///
/// Applies exactly the amounts that it was held at, and issues its bill. Repeating it is harmless.
#[utoipa::path(post, path = "/changes/{id}/confirm", tag = "Changes", request_body = Option<Confirmation>,
    responses((status = 200, description = "The record, applied", body = ChangeRecord)))]
async fn confirm_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    _: Query<Nothing>,
    Json(body): Json<Confirmation>,
) -> Reply {
    app.service
        .confirm(&conditions.call(&body), id, body.metadata, |change: &Change, _: &Subscription, now| {
            ok(&ChangeRecord::at(change, now))
        })
        .await
}

/// Revert the latest change
///
/// Only while nothing has renewed. Plan, anchor, span and balance are as before, and the waiting changes that it
/// cancelled come back. `reversal_id` names a compensating record, whose `due_now` is the cash to move.
#[utoipa::path(post, path = "/changes/{id}/revert", tag = "Changes", params(ChangeQuery),
    responses((status = 200, description = "The record, reverted; with `dry_run`, a preview of the compensating record", body = ChangeRecord)))]
async fn revert_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Uuid>,
    Query(query): Query<ChangeQuery>,
    _: Json<Nothing>,
) -> Reply {
    query.upcoming.map(|count| bills_ahead("/upcoming", count)).transpose()?;
    let describe = |change: &Change, next: &Subscription, now| {
        let mut record = ChangeRecord::at(change, now);
        record.upcoming = query.upcoming.map(|count| UpcomingBill::next(next, now, count));
        ok(&record)
    };
    let call = conditions.call(&query.upcoming);
    if query.dry_run.0 {
        app.service.preview_revert(&call, id, describe).await
    } else {
        app.service.revert(&call, id, describe).await
    }
}
