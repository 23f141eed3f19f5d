//! Health, metrics, the spec and its page, and the test clock.

use std::sync::{Arc, LazyLock};

use axum::{
    http::header,
    response::{IntoResponse, Redirect, Response},
};
use metrics::gauge;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{
    Routes, State,
    extract::{Json, Named, Nothing, Query},
    reply::{Reply, ok},
};
use crate::{
    engine::{Instant, Label, keywords},
    service::{Caller, Clock, Code, Error, Result},
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_health))
        .routes(routes!(get_readiness))
        .routes(routes!(get_metrics))
        .routes(routes!(get_caller))
        .routes(routes!(get_spec))
        .routes(routes!(get_docs))
        .routes(routes!(get_docs_file))
        .routes(routes!(get_home))
        .routes(routes!(set_test_clock))
}

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(examples("ok"))]
    status: &'static str,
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
    let lags = async { Some((store.oldest_due_change(now).await.ok()?, store.webhook_backlog().await.ok()?)) }.await;
    let lags = lags.map(|(due, (lag, failed))| {
        [due.map_or(0, |due| now.seconds() - due.seconds()), lag, failed].map(|it| it as f64)
    });
    let [due_lag, webhook_lag, failed] = lags.unwrap_or([f64::NAN; 3]);
    gauge!("planshift_due_change_lag_seconds").set(due_lag);
    gauge!("planshift_webhook_lag_seconds").set(webhook_lag);
    gauge!("planshift_webhook_failed_deliveries").set(failed);
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], app.metrics.render()).into_response())
}

keywords! {
    /// What a caller may do.
    enum Role {
        Admin = "admin",
        Viewer = "viewer",
        Customer = "customer",
    }
}

#[derive(Serialize, ToSchema)]
struct Identity {
    /// As records name the caller.
    name: Label,
    role: Role,
    /// The service's clock.
    now: Instant,
}

/// Read who the service takes you for
#[utoipa::path(get, path = "/whoami", tag = "Service", responses((status = 200, description = "The caller", body = Identity)))]
async fn get_caller(app: State, caller: Caller, _: Query<Nothing>) -> Reply {
    let role = match caller {
        Caller::Admin(_) => Role::Admin,
        Caller::Viewer(_) => Role::Viewer,
        Caller::Customer(_) => Role::Customer,
    };
    Ok(ok(&Identity { name: caller.name(), role, now: app.service.clock.now() }))
}

/// Read this specification
#[utoipa::path(get, path = "/openapi.json", tag = "Service", responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
async fn get_spec(_: Query<Nothing>) -> Response {
    static SPEC: LazyLock<String> = LazyLock::new(super::openapi_json);
    ([(header::CONTENT_TYPE, "application/json")], SPEC.as_str()).into_response()
}

fn docs_file(name: &str) -> Result<utoipa_swagger_ui::SwaggerFile<'static>> {
    // Swagger UI would otherwise send the spec to an outside validator.
    let config = Arc::new(utoipa_swagger_ui::Config::from("/openapi.json").validator_url("none"));
    let file = Some(name)
        .filter(|name| !name.contains(['/', '\\']))
        .and_then(|name| utoipa_swagger_ui::serve(name, config).ok()?);
    file.ok_or_else(|| Error::new(Code::NotFound, "there is no such file"))
}

/// Browse this specification
#[utoipa::path(get, path = "/docs", tag = "Pages", responses((status = 200, description = "A page", body = String, content_type = "text/html")))]
async fn get_docs() -> Result<Response> {
    let page = String::from_utf8_lossy(&docs_file("index.html")?.bytes).replace("Swagger UI", "planshift API");
    Ok(axum::response::Html(page.replacen("<head>", r#"<head><base href="/docs/">"#, 1)).into_response())
}

/// Read a file of the specification's page
#[utoipa::path(get, path = "/docs/{file}", tag = "Pages", responses((status = 200, description = "The file")))]
async fn get_docs_file(Named(name): Named<String>) -> Result<Response> {
    let file = docs_file(&name)?;
    Ok(([(header::CONTENT_TYPE, file.content_type)], file.bytes).into_response())
}

/// Go to the console
#[utoipa::path(get, path = "/", tag = "Pages", responses((status = 303, description = "See /console")))]
async fn get_home() -> Redirect {
    Redirect::to("/console")
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TestClock {
    now: Instant,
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
    app.service.clock.freeze(clock.now);
    Ok(ok(&clock))
}
