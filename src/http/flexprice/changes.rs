//! Preview and execute, in both versions.

use utoipa_axum::routes;

use crate::{
    compat::{
        command::{Command, Operation},
        flexprice::{
            changes::{FlexpriceExecution, FlexpricePreview},
            swap::FlexpriceSwap,
            swap_request::FlexpriceSwapRequest,
        },
        single_routes::DtoSubscriptionChangeRequest,
    },
    engine::{Id, Timing},
    http::{
        app::{App, Routes, State},
        extract::{Conditions, Json, Named, Nothing, Query},
        reply::{Reply, ok},
    },
    model::{Answer, Code, Decided},
    service::{Error, Mode},
};

pub(crate) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(flexprice_preview_change))
        .routes(routes!(flexprice_execute_change))
        .routes(routes!(flexprice_preview_swap))
        .routes(routes!(flexprice_execute_swap))
}

/// Without `change_at`, a Flexprice change is immediate whatever the plans' grades.
async fn decide(
    app: &App,
    conditions: Conditions,
    id: &Id,
    request: DtoSubscriptionChangeRequest,
    mode: Mode,
    describe: fn(Decided) -> Answer,
) -> Reply {
    if request.hold == Some(true) {
        return Err(Error::invalid("/hold", "Flexprice's answer cannot show a hold; use /subscriptions/{id}/change"));
    }
    let command = request.into_command(Timing::Immediately)?;
    app.service.change(&conditions.call(&command), id, &command, mode, describe).await
}

/// Preview a change, as Flexprice does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/preview", tag = "Flexprice",
    request_body = DtoSubscriptionChangeRequest, responses((status = 200, description = "The preview", body = FlexpricePreview)))]
async fn flexprice_preview_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(request): Json<DtoSubscriptionChangeRequest>,
) -> Reply {
    decide(&app, conditions, &id, request, Mode::Preview, |priced| ok(&FlexpricePreview::new(&priced))).await
}

/// Make a change, as Flexprice does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/execute", tag = "Flexprice",
    request_body = DtoSubscriptionChangeRequest, responses((status = 200, description = "The outcome", body = FlexpriceExecution)))]
async fn flexprice_execute_change(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(request): Json<DtoSubscriptionChangeRequest>,
) -> Reply {
    decide(&app, conditions, &id, request, Mode::Commit, |priced| ok(&FlexpriceExecution::new(&priced))).await
}

async fn swap(app: &App, conditions: Conditions, id: &Id, mut request: FlexpriceSwapRequest, mode: Mode) -> Reply {
    let conditions = conditions.with_key_in_body("/idempotency_key", request.idempotency_key.take())?;
    let metadata = request.metadata.take();
    let command = Command::new(Operation::Swap(Box::new(request.clone())), metadata, None);
    let describe = |decided: Decided| ok(&FlexpriceSwap::new(&request, &decided));
    let answer = app.service.change(&conditions.call(&command), id, &command, mode, describe).await;
    // The native advice names a field that this request does not have.
    let advice = "another change is pending: cancel it, or supersede a change of plan through on_conflict_policies";
    answer.map_err(|error| if error.code == Code::ChangePending { Error::new(error.code, advice) } else { error })
}

/// Preview a change, as Flexprice's version 2 does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/v2/preview", tag = "Flexprice",
    request_body = FlexpriceSwapRequest, responses((status = 200, description = "The preview", body = FlexpriceSwap)))]
async fn flexprice_preview_swap(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(request): Json<FlexpriceSwapRequest>,
) -> Reply {
    swap(&app, conditions, &id, request, Mode::Preview).await
}

/// Make a change, as Flexprice's version 2 does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/v2/execute", tag = "Flexprice",
    request_body = FlexpriceSwapRequest, responses((status = 200, description = "The outcome", body = FlexpriceSwap)))]
async fn flexprice_execute_swap(
    app: State,
    conditions: Conditions,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(request): Json<FlexpriceSwapRequest>,
) -> Reply {
    swap(&app, conditions, &id, request, Mode::Commit).await
}
