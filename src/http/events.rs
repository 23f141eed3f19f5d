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
    model::{DeliveryStatus, EventTypes},
    service::Caller,
    wire::{
        events::{AnyEvent, EventId, Retried, WebhookDelivery},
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

fn after(paging: &Paging) -> crate::service::Result<i64> {
    Ok(paging.cursor::<EventId>()?.map_or(0, |id| id.position))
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
    responses((status = 200, description = "The events after the cursor", body = Page<AnyEvent>)))]
async fn list_events(app: State, caller: Caller, Listing(query, paging): Listing<EventQuery>) -> Reply {
    let events =
        app.service.events(&caller, &query.types.unwrap_or_default(), after(&paging)?, paging.limit()?).await?;
    let next_cursor = events.last().map(|last| EventId::of(last).to_string());
    Ok(ok(&Page { data: events.iter().map(AnyEvent::new).collect(), next_cursor }))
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
    let found = app.service.deliveries(&caller, query.status, after(&paging)?, paging.to_fetch()?).await?;
    Ok(ok(&paging.page(
        found,
        |(_, event)| EventId::of(event),
        |(delivery, event)| WebhookDelivery::new(delivery, event),
    )?))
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
