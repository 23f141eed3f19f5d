//! Batches: one order for a whole cohort, priced first and committed after review.

use utoipa_axum::routes;
use uuid::Uuid;

use crate::{
    http::{
        app::{App, Routes, State},
        extract::{Conditions, Json, Named, Nothing, Query, Request},
        reply::{Reply, ok},
    },
    model::{Answer, batches},
    service::{Caller, Staged},
    wire::{
        batches::{Batch, NewBatch},
        page::{Page, Paging},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_batch, list_batches))
        .routes(routes!(get_batch))
        .routes(routes!(commit_batch))
        .routes(routes!(cancel_batch))
        .routes(routes!(undo_batch))
        .routes(routes!(retry_batch))
}

/// For a batch that the background jobs now have work on.
async fn accepted(app: &App, staged: Staged<batches::Batch>) -> Reply {
    let location = Some(format!("/batches/{}", staged.value.order.id));
    let answer = staged.answer(|batch| Answer { status: 202, location, ..ok(&Batch::new(batch)) }).await;
    app.service.work.notify_waiters();
    answer
}

/// Price an order for a cohort
///
/// Fixes the cohort now and prices it in the background. No subscription changes.
#[utoipa::path(post, path = "/batches", tag = "Bulk", request_body = NewBatch,
    responses((status = 202, description = "The batch", body = Batch, headers(("Location" = String)))))]
async fn create_batch(app: State, conditions: Conditions, _: Query<Nothing>, Json(new): Json<NewBatch>) -> Reply {
    let call = match new.understood_order() {
        Some(understood) => conditions.call(&understood),
        None => conditions.call(&new),
    };
    accepted(&app, app.service.start_batch(&call, new).await?).await
}

/// List batches
#[utoipa::path(get, path = "/batches", tag = "Bulk", params(Paging),
    responses((status = 200, description = "Newest first", body = Page<Batch>)))]
async fn list_batches(app: State, caller: Caller, Query(paging): Query<Paging>) -> Reply {
    let batches = app.service.batches(&caller, paging.cursor()?, paging.to_fetch()?).await?;
    Ok(ok(&paging.list(batches, Batch::new)?))
}

/// Read a batch's progress and totals
#[utoipa::path(get, path = "/batches/{id}", tag = "Bulk", responses((status = 200, description = "The batch", body = Batch)))]
async fn get_batch(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    Ok(ok(&Batch::new(&app.service.batch(&caller, id).await?)))
}

/// Commit a batch
///
/// Applies what was reviewed, in the background. A row whose amounts would now differ is skipped and reported.
/// Repeating it is harmless.
#[utoipa::path(post, path = "/batches/{id}/commit", tag = "Bulk", responses((status = 202, description = "The batch", body = Batch)))]
async fn commit_batch(Request { app, conditions, id, .. }: Request<Uuid>) -> Reply {
    accepted(&app, app.service.commit_batch(&conditions.call(&()), id).await?).await
}

/// Cancel a batch
///
/// Rows already committed stay so; no further row is applied. Repeating it is harmless.
#[utoipa::path(post, path = "/batches/{id}/cancel", tag = "Bulk", responses((status = 200, description = "The batch", body = Batch)))]
async fn cancel_batch(Request { app, conditions, id, .. }: Request<Uuid>) -> Reply {
    app.service.cancel_batch(&conditions.call(&()), id).await?.answer(|batch| ok(&Batch::new(batch))).await
}

/// Undo a batch
///
/// In the background, cancels the changes that still wait and reverts those that can be. The others are reported in
/// `not_undone`. Repeating it is harmless.
#[utoipa::path(post, path = "/batches/{id}/undo", tag = "Bulk", responses((status = 202, description = "The batch", body = Batch)))]
async fn undo_batch(Request { app, conditions, id, .. }: Request<Uuid>) -> Reply {
    accepted(&app, app.service.undo_batch(&conditions.call(&()), id).await?).await
}

/// Retry a batch
///
/// Prices the same order, as a new batch, for the rows that were refused or skipped. No subscription changes.
#[utoipa::path(post, path = "/batches/{id}/retry", tag = "Bulk",
    responses((status = 202, description = "The new batch", body = Batch, headers(("Location" = String)))))]
async fn retry_batch(Request { app, conditions, id, .. }: Request<Uuid>) -> Reply {
    accepted(&app, app.service.retry_batch(&conditions.call(&()), id).await?).await
}
