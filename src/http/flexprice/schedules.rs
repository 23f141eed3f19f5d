//! Schedules: the plan changes that were accepted to take effect later.
//! The TypeScript client spells each path differently from the Python one, so each handler has two routes.

use axum::extract::RawQuery;
use utoipa_axum::{router::UtoipaMethodRouter, routes};
use uuid::Uuid;

use super::error::PREFIX;
use crate::{
    compat::flexprice::schedules::{
        FlexpriceCancelRequest, FlexpriceCancellation, FlexpriceSchedule, FlexpriceScheduleStatus, FlexpriceSchedules,
    },
    engine::{ChangeKind, Id, Instant, Refusal},
    http::{
        app::{App, Routes, State},
        extract::{Conditions, Json, Named, Nothing, Query, Request},
        reply::{Reply, ok},
    },
    model::{Change, ChangeStatus, Code},
    service::{Call, Caller, Error, Result, retrying},
    wire::page::Paging,
};

pub(crate) fn routes() -> Routes {
    let both = |routes: Routes, (route, typescript_path): (UtoipaMethodRouter<std::sync::Arc<App>>, &str)| {
        let mut twin = route.clone();
        twin.1.paths = std::mem::take(&mut twin.1.paths)
            .into_values()
            .map(|item| (format!("{PREFIX}{typescript_path}"), item))
            .collect();
        for operation in twin.1.paths.values_mut().flat_map(|item| item.get.iter_mut().chain(&mut item.post)) {
            operation.operation_id.get_or_insert_default().push_str("_typescript");
        }
        routes.routes(route).routes(twin)
    };
    [
        (routes!(flexprice_list_subscription_schedules), "/v1/subscriptions/{id}/schedules"),
        (routes!(flexprice_list_schedules), "/v1/subscription-schedules"),
        (routes!(flexprice_get_schedule), "/v1/subscription-schedules/{id}"),
        (routes!(flexprice_cancel_schedule), "/v1/subscriptions/schedules/{id}/cancel"),
    ]
    .into_iter()
    .fold(Routes::new().routes(routes!(flexprice_cancel_named_schedule)), both)
}

fn listed(changes: &[Change], now: Instant) -> Reply {
    let schedules = changes.iter().map(|change| FlexpriceSchedule::new(change, now)).collect();
    Ok(ok(&FlexpriceSchedules { schedules, count: changes.len() }))
}

/// List a subscription's schedules
#[utoipa::path(get, path = "/flexprice/v1/subscriptions/{id}/schedules", tag = "Flexprice",
    responses((status = 200, description = "The newest 1,000", body = FlexpriceSchedules)))]
async fn flexprice_list_subscription_schedules(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    _: Query<Nothing>,
) -> Reply {
    app.service.subscription(&caller, &id).await?;
    listed(&app.service.schedules(&caller, &[id], ChangeStatus::ALL, 1000, 0).await?, app.service.clock.now())
}

/// The list's filters. A name may repeat or hold a list, which the usual query reader does not allow.
struct ScheduleFilter {
    subscriptions: Vec<Id>,
    statuses: Vec<ChangeStatus>,
    limit: i64,
    offset: i64,
}

impl ScheduleFilter {
    fn parse(query: &str) -> Result<Self> {
        let (mut subscriptions, mut wanted, mut types) = (Vec::new(), Vec::new(), Vec::new());
        let (mut pending_only, mut limit, mut offset) = (false, None, 0);
        for (name, values) in form_urlencoded::parse(query.as_bytes()) {
            let mut read = |value: &str| {
                let number =
                    || value.parse::<u32>().map(i64::from).map_err(|_| Refusal::unreadable(value, "a whole number"));
                match &*name {
                    "subscription_id" | "subscription_ids" => subscriptions.push(value.parse()?),
                    "schedule_status" => wanted.push(value.parse::<FlexpriceScheduleStatus>()?),
                    "schedule_type" => types.push(value.eq_ignore_ascii_case(ChangeKind::PlanChange.as_str())),
                    "pending_only" => {
                        pending_only =
                            value.to_lowercase().parse().map_err(|_| Refusal::unreadable(value, "true or false"))?
                    }
                    "limit" => limit = Some(number()?),
                    "offset" => offset = number()?,
                    _ => return Err(Refusal::invalid("", "unknown query parameter")),
                }
                Ok(())
            };
            values.split(',').try_for_each(&mut read).map_err(|refusal| refusal.under(&format!("/{name:.100}")))?;
        }
        let statuses = ChangeStatus::ALL.iter().copied().filter(|status| {
            let status = FlexpriceScheduleStatus::of(*status);
            (types.is_empty() || types.contains(&true))
                && (wanted.is_empty() || wanted.contains(&status))
                && (!pending_only || status == FlexpriceScheduleStatus::Pending)
        });
        Ok(Self { subscriptions, statuses: statuses.collect(), limit: Paging { limit, cursor: None }.limit()?, offset })
    }
}

/// List schedules
#[utoipa::path(get, path = "/flexprice/v1/subscriptions/schedules", tag = "Flexprice",
    params(
        ("pending_only" = Option<bool>, Query),
        ("subscription_id" = Option<Id>, Query),
        ("subscription_ids" = Option<Vec<Id>>, Query),
        ("schedule_type" = Option<Vec<String>>, Query),
        ("schedule_status" = Option<Vec<FlexpriceScheduleStatus>>, Query),
        ("limit" = Option<u32>, Query, minimum = 1, maximum = 1000),
        ("offset" = Option<u32>, Query),
    ),
    responses((status = 200, description = "Newest first", body = FlexpriceSchedules)))]
async fn flexprice_list_schedules(app: State, caller: Caller, RawQuery(query): RawQuery) -> Reply {
    let ScheduleFilter { subscriptions, statuses, limit, offset } = ScheduleFilter::parse(&query.unwrap_or_default())?;
    listed(&app.service.schedules(&caller, &subscriptions, &statuses, limit, offset).await?, app.service.clock.now())
}

async fn schedule(app: &App, caller: &Caller, id: Uuid) -> Result<Change> {
    let change = Some(app.service.read_change(caller, id).await?);
    change
        .filter(|change| change.was_scheduled() && change.record.kind == ChangeKind::PlanChange)
        .ok_or_else(|| Error::not_found("schedule", id))
}

/// Read a schedule
#[utoipa::path(get, path = "/flexprice/v1/subscriptions/schedules/{id}", tag = "Flexprice",
    responses((status = 200, description = "The schedule", body = FlexpriceSchedule)))]
async fn flexprice_get_schedule(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    Ok(ok(&FlexpriceSchedule::new(&schedule(&app, &caller, id).await?, app.service.clock.now())))
}

/// Cancel a schedule
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/schedules/{id}/cancel", tag = "Flexprice",
    request_body = Option<FlexpriceCancelRequest>, responses((status = 200, description = "It is cancelled", body = FlexpriceCancellation)))]
async fn flexprice_cancel_schedule(
    Request { app, conditions, id, body, .. }: Request<Uuid, FlexpriceCancelRequest>,
) -> Reply {
    cancel(&app, &conditions.call(&()), id, body).await
}

/// Cancel the schedule that the body names
#[utoipa::path(post, path = "/flexprice/v1/subscriptions/schedules/cancel", tag = "Flexprice",
    request_body = FlexpriceCancelRequest, responses((status = 200, description = "It is cancelled", body = FlexpriceCancellation)))]
async fn flexprice_cancel_named_schedule(
    app: State,
    conditions: Conditions,
    _: Query<Nothing>,
    Json(stated): Json<FlexpriceCancelRequest>,
) -> Reply {
    let id = match (stated.schedule_id, &stated.subscription_id, stated.schedule_type) {
        (Some(id), ..) => id,
        (None, Some(subscription), Some(ChangeKind::PlanChange)) => {
            schedule_of(&app, conditions.caller(), subscription).await?
        }
        _ => return Err(Error::invalid("", "give schedule_id, or subscription_id and schedule_type: plan_change")),
    };
    cancel(&app, &conditions.call(&stated), id, stated).await
}

/// The one that is pending. Failing that the latest, so that a repeated cancellation is as harmless as by its id.
async fn schedule_of(app: &App, caller: &Caller, subscription: &Id) -> Result<Uuid> {
    for statuses in [&[ChangeStatus::Scheduled], ChangeStatus::ALL] {
        let found = app.service.schedules(caller, std::slice::from_ref(subscription), statuses, 1, 0).await?;
        if let Some(change) = found.first() {
            return Ok(change.record.id);
        }
    }
    Err(Error::new(Code::NotFound, format!("the subscription {subscription} has no schedule")))
}

async fn cancel(app: &App, call: &Call, id: Uuid, stated: FlexpriceCancelRequest) -> Reply {
    let change = schedule(app, &call.caller, id).await?;
    if stated.schedule_id.is_some_and(|stated| stated != id)
        || stated.subscription_id.is_some_and(|stated| stated != change.subscription_id)
        || stated.schedule_type.is_some_and(|stated| stated != change.record.kind)
    {
        return Err(Error::invalid("", "the body names another schedule than the path does"));
    }
    let cancelled =
        FlexpriceCancellation { status: FlexpriceScheduleStatus::Cancelled, message: "The schedule is cancelled." };
    retrying(|| async { app.service.cancel(call, id).await?.answer(|_| ok(&cancelled)).await }).await
}
