//! Request ids, the access log and metrics.

use std::time::{Duration, Instant};

use axum::{
    extract::{MatchedPath, Request},
    http::{HeaderName, HeaderValue, Method, header},
    middleware::Next,
    response::Response,
};
use metrics::{Unit, describe_counter, describe_gauge, describe_histogram};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use uuid::Uuid;

use crate::{
    engine::Id,
    http::{flexprice::error as flexprice, problem},
    service::{Caller, Error},
};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(crate) fn start_metrics() -> anyhow::Result<PrometheusHandle> {
    let seconds = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];
    let handle = PrometheusBuilder::new().set_buckets(&seconds)?.install_recorder()?;
    describe_counter!("planshift_http_requests_total", "Requests answered, by method, route and status.");
    describe_histogram!("planshift_http_request_duration_seconds", Unit::Seconds, "Time to the answer's headers.");
    describe_gauge!("planshift_db_pool_connections", "Pooled database connections, by state.");
    describe_gauge!("planshift_db_pool_max_connections", "The most connections that the pool may open.");
    describe_gauge!("planshift_bill_lag_seconds", "How long the oldest renewal or due change has waited to be stored.");
    describe_gauge!("planshift_due_change_lag_seconds", "The same as planshift_bill_lag_seconds.");
    describe_gauge!("planshift_webhook_lag_seconds", "How long the oldest pending delivery has waited.");
    describe_gauge!("planshift_webhook_failed_deliveries", "Deliveries whose attempts have run out.");
    // Samples pile up until they are folded into their buckets, whether or not anyone scrapes.
    let upkeep = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(2)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(handle)
}

pub(in crate::http) async fn observe(request: Request, next: Next) -> Response {
    let started = Instant::now();
    // A caller's id is kept only if it is as plain as an id of ours.
    let given = request.headers().get(REQUEST_ID).and_then(|value| value.to_str().ok()?.parse::<Id>().ok());
    let id = given.unwrap_or_else(|| Id::generated("req", Uuid::now_v7().as_u128()));
    let (method, uri) = (known_method(request.method()), request.uri().clone());
    let route = request.extensions().get::<MatchedPath>().cloned();

    let mut response = next.run(request).await;
    let error = response.extensions_mut().remove::<Error>();
    match &error {
        Some(error) if uri.path().starts_with(flexprice::PREFIX) => flexprice::write_error(&mut response, error),
        Some(error) => problem::write(&mut response, error, &id),
        None => {}
    }
    let headers = response.headers_mut();
    headers.extend(HeaderValue::from_str(&id).map(|value| (REQUEST_ID, value)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));

    let (status, elapsed) = (response.status(), started.elapsed());
    let route = route.as_ref().map_or("unmatched", MatchedPath::as_str);
    let labels = [("method", method.to_owned()), ("route", route.to_owned()), ("status", status.as_str().to_owned())];
    metrics::counter!("planshift_http_requests_total", &labels).increment(1);
    metrics::histogram!("planshift_http_request_duration_seconds", &labels[..2]).record(elapsed);

    let caller = response.extensions().get::<Caller>().map(Caller::name);
    let (request_id, path, caller, micros) = (&*id, uri.path(), caller.as_deref(), elapsed.as_micros() as u64);
    let (code, status) = (error.as_ref().map(|error| error.code.as_str()), status.as_u16());
    match error.as_ref().filter(|_| status >= 500) {
        Some(error) => {
            let cause = error.for_the_log();
            tracing::error!(request_id, method, path, status, micros, caller, code, cause, "request");
        }
        None => tracing::info!(request_id, method, path, status, micros, caller, code, "request"),
    }
    response
}

/// A client may invent methods, and each would be a new series.
fn known_method(method: &Method) -> &'static str {
    ["GET", "POST", "PATCH", "PUT", "DELETE", "HEAD", "OPTIONS"]
        .into_iter()
        .find(|known| *known == method.as_str())
        .unwrap_or("OTHER")
}
