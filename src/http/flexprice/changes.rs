//! Preview and execute.

use utoipa_axum::routes;

use crate::{
    engine::{Id, Timing},
    http::{
        app::{App, Routes, State},
        extract::{Conditions, Json, Named, Nothing, Query},
        reply::{Reply, ok},
    },
    service::{Error, Mode},
    store::Answer,
    wire::{
        change_request::DtoSubscriptionChangeRequest,
        flexprice::changes::{FlexpriceExecution, FlexpricePreview},
        records::Decided,
    },
};

pub(crate) fn routes() -> Routes {
    Routes::new().routes(routes!(flexprice_preview_change)).routes(routes!(flexprice_execute_change))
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
