//! The records of changes, and cancelling, confirming and reverting one.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use super::orders::ChangeQuery;
use crate::{
    engine::{Id, Moment},
    http::{
        app::{Routes, State},
        extract::{Listing, Named, Nothing, Query, Request},
        reply::{Reply, ok},
    },
    model::{Answer, Change, ChangeStatus},
    service::{Caller, Revert, retrying},
    store::ChangeFilter,
    wire::{
        changes::{ChangeRecord, Confirmation},
        page::{Page, Paging},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_changes))
        .routes(routes!(list_all_changes))
        .routes(routes!(get_change))
        .routes(routes!(cancel_change))
        .routes(routes!(confirm_change))
        .routes(routes!(revert_change))
}

fn shown(change: &Change) -> Answer {
    ok(&ChangeRecord::new(change, change.status))
}

/// List a subscription's changes
#[utoipa::path(get, path = "/subscriptions/{id}/changes", tag = "Changes", params(Paging),
    responses((status = 200, description = "Newest first", body = Page<ChangeRecord>)))]
async fn list_changes(app: State, caller: Caller, Named(id): Named<Id>, Query(paging): Query<Paging>) -> Reply {
    let changes = app.service.history(&caller, &id, paging.cursor()?, paging.to_fetch()?).await?;
    let now = app.service.clock.now();
    Ok(ok(&paging.list(changes, |change| ChangeRecord::at(change, now))?))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// As of now.
    status: Option<ChangeStatus>,
    batch_id: Option<Uuid>,
    /// Inclusive. A date means its start in UTC.
    effective_from: Option<Moment>,
    /// Exclusive.
    effective_before: Option<Moment>,
}

/// List the changes of all subscriptions
#[utoipa::path(get, path = "/changes", tag = "Changes", params(ListQuery, Paging),
    responses((status = 200, description = "Newest first; with `status=scheduled`, soonest first", body = Page<ChangeRecord>)))]
async fn list_all_changes(app: State, caller: Caller, Listing(query, paging): Listing<ListQuery>) -> Reply {
    let ListQuery { status, batch_id, effective_from, effective_before } = query;
    let [effective_from, effective_before] = [effective_from, effective_before].map(|at| at.map(Moment::in_utc));
    let filter = ChangeFilter { status, batch_id, effective_from, effective_before };
    let now = app.service.clock.now();
    let changes = app.service.changes(&caller, &filter, paging.cursor()?.as_ref(), paging.to_fetch()?, now).await?;
    Ok(ok(&paging.list(changes, |change| ChangeRecord::at(change, now))?))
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
async fn cancel_change(Request { app, conditions, id, .. }: Request<Uuid>) -> Reply {
    let call = conditions.call(&());
    retrying(|| async { app.service.cancel(&call, id).await?.answer(shown).await }).await
}

/// Confirm a held change
///
/// Applies exactly the amounts that it was held at, and issues its bill. Repeating it is harmless.
#[utoipa::path(post, path = "/changes/{id}/confirm", tag = "Changes", request_body = Option<Confirmation>,
    responses((status = 200, description = "The record, applied", body = ChangeRecord)))]
async fn confirm_change(Request { app, conditions, id, body, .. }: Request<Uuid, Confirmation>) -> Reply {
    let call = conditions.call(&body);
    retrying(|| async { app.service.confirm(&call, id, body.metadata.clone()).await?.answer(shown).await }).await
}

/// Revert the latest change
///
/// Only while nothing has renewed. Plan, anchor, span and balance are as before, and the waiting changes that it
/// cancelled come back. `reversal_id` names a compensating record, whose `due_now` is the cash to move.
#[utoipa::path(post, path = "/changes/{id}/revert", tag = "Changes", params(ChangeQuery),
    responses((status = 200, description = "The record, reverted; with `dry_run`, a preview of the compensating record", body = ChangeRecord)))]
async fn revert_change(Request { app, conditions, id, query, .. }: Request<Uuid, Nothing, ChangeQuery>) -> Reply {
    query.check()?;
    if query.dry_run.0 {
        let reversal = app.service.preview_revert(&conditions.preview(), id).await?;
        return app
            .service
            .compute(query.weight(&reversal), move || ok(&query.record(&reversal.change, &reversal)))
            .await;
    }
    let call = conditions.call(&query.upcoming);
    let show = move |revert: &Revert| ok(&query.record(&revert.undone, &revert.reversal));
    retrying(|| async {
        let revert = app.service.revert(&call, id).await?;
        let weight = query.weight(&revert.value.reversal);
        revert.weighty_answer(&app.service, weight, show).await
    })
    .await
}
