//! The event log, and the state of its webhook deliveries.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Conditions, Json, Listing, Nothing, Query, Request},
    reply::{Reply, ok},
};
use crate::{
    model::{Delivery, DeliveryStatus, Event, EventId, EventTypes, Listed},
    service::Caller,
    wire::{
        events::{AnyEvent, Retried, WebhookDelivery},
        page::{Page, Paging},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_events))
        .routes(routes!(list_deliveries))
        .routes(routes!(retry_delivery))
        .routes(routes!(retry_failed_deliveries))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct EventQuery {
    /// Event types separated by commas, or `*`. Default `change.scheduled`, `change.applied`, `change.cancelled` and
    /// `change.reverted`.
    #[param(value_type = Option<String>, example = "*")]
    types: Option<EventTypes>,
}

/// Read the event log
///
/// Oldest first, and never skipping a slow transaction. `next_cursor` is null only on an empty page: keep the cursor
/// that you have, and ask again later.
#[utoipa::path(get, path = "/events", tag = "Events", params(EventQuery, Paging),
    responses(
        (status = 200, description = "The events after the cursor", body = Page<AnyEvent>),
        (status = 409, description = "`cursor_lost`", body = crate::wire::problem::Problem, content_type = "application/problem+json"),
    ))]
async fn list_events(app: State, caller: Caller, Listing(query, paging): Listing<EventQuery>) -> Reply {
    let events =
        app.service.events(&caller, &query.types.unwrap_or_default(), paging.cursor()?, paging.limit()?).await?;
    let next_cursor = events.iter().flat_map(|it| &it.row).next_back().map(|last| EventId::of(last).to_string());
    Ok(ok(&Page::of(&events, next_cursor, AnyEvent::new)))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct DeliveryQuery {
    status: Option<DeliveryStatus>,
}

/// List webhook deliveries
#[utoipa::path(get, path = "/webhook-deliveries", tag = "Events", params(DeliveryQuery, Paging),
    responses((status = 200, description = "Oldest first", body = Page<WebhookDelivery>)))]
async fn list_deliveries(app: State, caller: Caller, Listing(query, paging): Listing<DeliveryQuery>) -> Reply {
    let after = paging.cursor::<EventId>()?.map_or(0, |id| id.position);
    let found = app.service.deliveries(&caller, query.status, after, paging.to_fetch()?).await?;
    let by_id = |Listed { place, row }: Listed<i64, (Delivery, Event)>| Listed {
        place: row.as_ref().map_or(EventId::at(place), |(_, event)| EventId::of(event)),
        row,
    };
    let view = |(delivery, event): &(Delivery, Event)| WebhookDelivery::new(delivery, event);
    Ok(ok(&paging.list(found.into_iter().map(by_id).collect(), view)?))
}

/// Send one event again
///
/// The id is the event's. Its attempts start over, whatever its status.
#[utoipa::path(post, path = "/webhook-deliveries/{id}/retry", tag = "Events",
    responses((status = 200, description = "It is queued", body = Retried)))]
async fn retry_delivery(Request { app, conditions, id, .. }: Request<EventId>) -> Reply {
    app.service
        .retry_deliveries(&conditions.call(&()), Some(id.position))
        .await?
        .answer(|&queued| ok(&Retried { queued }))
        .await
}

/// Send every failed event again
#[utoipa::path(post, path = "/webhook-deliveries/retry", tag = "Events",
    responses((status = 200, description = "How many are queued", body = Retried)))]
async fn retry_failed_deliveries(app: State, conditions: Conditions, _: Query<Nothing>, _: Json<Nothing>) -> Reply {
    app.service.retry_deliveries(&conditions.call(&()), None).await?.answer(|&queued| ok(&Retried { queued })).await
}
