//! Health, metrics, the caller's identity, and the test clock.

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use metrics::gauge;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Json, Nothing, Query},
    reply::{Reply, ok},
};
use crate::{
    model::Code,
    service::{Caller, Clock, Error, Result},
    wire::system::{Health, Identity, Role, TestClock},
};

pub(super) fn probes() -> Routes {
    Routes::new().routes(routes!(get_health)).routes(routes!(get_readiness))
}

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(get_metrics)).routes(routes!(get_caller)).routes(routes!(set_test_clock))
}

/// Check that the process is up
#[utoipa::path(get, path = "/healthz", tag = "Service", responses((status = 200, description = "It is", body = Health)))]
async fn get_health(_: Query<Nothing>) -> Reply {
    Ok(ok(&Health { status: "ok" }))
}

/// Check that the database answers and takes writes
#[utoipa::path(get, path = "/readyz", tag = "Service", responses((status = 200, description = "It does", body = Health)))]
async fn get_readiness(app: State, _: Query<Nothing>) -> Reply {
    app.service.store.check_ready().await?;
    Ok(ok(&Health { status: "ok" }))
}

/// Read Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "Service",
    responses((status = 200, description = "This replica's metrics", body = String, content_type = "text/plain")))]
async fn get_metrics(app: State, caller: Caller, _: Query<Nothing>) -> Result<Response> {
    caller.must_be_staff()?;
    let store = &app.service.store;
    let (in_use, idle, most) = store.pool_use();
    gauge!("planshift_db_pool_connections", "state" => "in_use").set(in_use);
    gauge!("planshift_db_pool_connections", "state" => "idle").set(idle);
    gauge!("planshift_db_pool_max_connections").set(most);
    // Metrics matter most while the database is away, so the lags then read NaN instead of failing the scrape.
    let now = app.service.clock.now();
    let lags = async { Some((store.oldest_due(now).await.ok()?, store.webhook_backlog().await.ok()?)) }.await;
    let lags = lags.map(|(due, (lag, failed))| {
        [due.map_or(0, |due| now.seconds() - due.seconds()), lag, failed].map(|it| it as f64)
    });
    let [due_lag, webhook_lag, failed] = lags.unwrap_or([f64::NAN; 3]);
    gauge!("planshift_bill_lag_seconds").set(due_lag);
    gauge!("planshift_due_change_lag_seconds").set(due_lag);
    gauge!("planshift_webhook_lag_seconds").set(webhook_lag);
    gauge!("planshift_webhook_failed_deliveries").set(failed);
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], app.metrics.render()).into_response())
}

/// Read who the service takes you for
#[utoipa::path(get, path = "/whoami", tag = "Service", responses((status = 200, description = "The caller", body = Identity)))]
async fn get_caller(app: State, caller: Caller, _: Query<Nothing>) -> Reply {
    let (role, grant) = match &caller {
        Caller::Admin(_) => (Role::Admin, None),
        Caller::Viewer(_) => (Role::Viewer, None),
        Caller::Customer(grant) => (Role::Customer, Some(grant)),
    };
    Ok(ok(&Identity {
        name: caller.name(),
        role,
        subscription_id: grant.map(|grant| grant.subscription.clone()),
        access: grant.map(|grant| grant.access),
        may_end: grant.map(|grant| grant.may_end),
        now: app.service.clock.now(),
    }))
}

/// Freeze this process's clock
///
/// 404 unless the service was started with `--test-clock`.
#[utoipa::path(put, path = "/test-clock", tag = "Service", request_body = TestClock,
    responses((status = 200, description = "The clock as set", body = TestClock)))]
async fn set_test_clock(
    app: State,
    caller: Caller,
    query: Result<Query<Nothing>>,
    body: Result<Json<TestClock>>,
) -> Reply {
    if matches!(app.service.clock, Clock::System) {
        return Err(Error::new(Code::NotFound, "the test clock needs the service to be started with --test-clock"));
    }
    caller.must_be_admin()?;
    let (_, Json(clock)) = (query?, body?);
    app.service.set_clock(clock.now).await?;
    Ok(ok(&clock))
}
