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
        app::Routes,
        extract::Request,
        reply::{Reply, ok},
    },
    model::{Code, Decided},
    service::{Error, Result, retrying},
};

pub(crate) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(flexprice_preview_change))
        .routes(routes!(flexprice_execute_change))
        .routes(routes!(flexprice_preview_swap))
        .routes(routes!(flexprice_execute_swap))
}

/// Without `change_at`, a Flexprice change is immediate whatever the plans' grades.
fn command(request: DtoSubscriptionChangeRequest) -> Result<Command> {
    if request.hold == Some(true) {
        return Err(Error::invalid("/hold", "Flexprice's answer cannot show a hold; use /subscriptions/{id}/change"));
    }
    Ok(request.into_command(Timing::Immediately)?)
}

/// Preview a change, as Flexprice does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/preview", tag = "Flexprice",
    request_body = DtoSubscriptionChangeRequest, responses((status = 200, description = "The preview", body = FlexpricePreview)))]
async fn flexprice_preview_change(
    Request { app, conditions, id, body, .. }: Request<Id, DtoSubscriptionChangeRequest>,
) -> Reply {
    Ok(ok(&FlexpricePreview::new(&app.service.preview(&conditions.preview(), &id, &command(body)?).await?)))
}

/// Make a change, as Flexprice does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/execute", tag = "Flexprice",
    request_body = DtoSubscriptionChangeRequest, responses((status = 200, description = "The outcome", body = FlexpriceExecution)))]
async fn flexprice_execute_change(
    Request { app, conditions, id, body, .. }: Request<Id, DtoSubscriptionChangeRequest>,
) -> Reply {
    let command = command(body)?;
    let (call, show) = (conditions.call(&command), |decided: &Decided| ok(&FlexpriceExecution::new(decided)));
    retrying(|| async { app.service.place(&call, &id, &command).await?.answer(show).await }).await
}

async fn swap(request: Request<Id, FlexpriceSwapRequest>, is_preview: bool) -> Reply {
    let Request { app, conditions, id, mut body, .. } = request;
    let conditions = conditions.with_key_in_body("/idempotency_key", body.idempotency_key.take())?;
    let metadata = body.metadata.take();
    let command = Command::new(Operation::Swap(Box::new(body.clone())), metadata, None);
    let show = |decided: &Decided| ok(&FlexpriceSwap::new(&body, decided));
    let answer = if is_preview {
        app.service.preview(&conditions.preview(), &id, &command).await.map(|decided| show(&decided))
    } else {
        let call = conditions.call(&command);
        retrying(|| async { app.service.place(&call, &id, &command).await?.answer(show).await }).await
    };
    // The native advice names a field that this request does not have.
    let advice = "another change is pending: cancel it, or supersede a change of plan through on_conflict_policies";
    answer.map_err(|error| if error.code == Code::ChangePending { Error::new(error.code, advice) } else { error })
}

/// Preview a change, as Flexprice's version 2 does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/v2/preview", tag = "Flexprice",
    request_body = FlexpriceSwapRequest, responses((status = 200, description = "The preview", body = FlexpriceSwap)))]
async fn flexprice_preview_swap(request: Request<Id, FlexpriceSwapRequest>) -> Reply {
    swap(request, true).await
}

/// Make a change, as Flexprice's version 2 does
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/{id}/change/v2/execute", tag = "Flexprice",
    request_body = FlexpriceSwapRequest, responses((status = 200, description = "The outcome", body = FlexpriceSwap)))]
async fn flexprice_execute_swap(request: Request<Id, FlexpriceSwapRequest>) -> Reply {
    swap(request, false).await
}
