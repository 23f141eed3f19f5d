//! Which routes there are, and the layers that each group of them passes.

use std::{sync::Arc, time::Duration};

use axum::{
    Router,
    http::{HeaderName, HeaderValue, Method, header},
    middleware::{from_fn, from_fn_with_state},
    response::IntoResponse,
};
use tower_http::{catch_panic::CatchPanicLayer, cors::CorsLayer};

use super::{
    access::guard::{Gate, guard},
    app::{App, Routes},
    batches, bills, changes, events, flexprice, import, pages, plans,
    server::observe,
    spec, subscriptions, system,
};
use crate::{model::Code, service::Error};

fn groups() -> [(Gate, Routes); 4] {
    let merged = |all: Vec<Routes>| all.into_iter().fold(Routes::new(), Routes::merge);
    let ordinary = vec![
        changes::routes(),
        subscriptions::routes(),
        bills::routes(),
        plans::routes(),
        events::routes(),
        flexprice::changes::routes(),
        flexprice::schedules::routes(),
        system::routes(),
    ];
    [
        (Gate::Public, system::probes().merge(pages::routes())),
        (Gate::Ordinary, merged(ordinary)),
        (Gate::Cohort, batches::routes()),
        (Gate::Upload, import::routes()),
    ]
}

pub(crate) fn openapi_json() -> String {
    spec::document(groups().map(|(gate, routes)| (gate == Gate::Public, routes.into_openapi())))
}

pub(super) fn router(app: Arc<App>) -> Router {
    let gated = |(gate, routes): (Gate, Routes)| {
        Router::from(routes).route_layer(from_fn_with_state((app.clone(), gate), guard))
    };
    let mut router = groups()
        .map(gated)
        .into_iter()
        .fold(Router::new(), Router::merge)
        .fallback(async || Error::new(Code::NotFound, "there is no such route; /docs lists them"))
        .method_not_allowed_fallback(async || {
            Error::new(Code::MethodNotAllowed, "this route does not take that method")
        })
        .layer(CatchPanicLayer::custom(|_| Error::internal().into_response()));
    if !app.access.origins.is_empty() {
        router = router.layer(cors(&app.access.origins));
    }
    router.layer(from_fn(observe)).with_state(app)
}

fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let [api_key, idempotency_key, request_id, replayed] =
        ["x-api-key", "idempotency-key", "x-request-id", "idempotent-replayed"].map(HeaderName::from_static);
    CorsLayer::new()
        .allow_origin(origins.to_vec())
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::PUT])
        .allow_headers([
            header::AUTHORIZATION,
            header::CONTENT_TYPE,
            header::IF_MATCH,
            api_key,
            idempotency_key,
            request_id.clone(),
        ])
        .expose_headers([header::ETAG, header::LOCATION, header::RETRY_AFTER, request_id, replayed])
        .max_age(Duration::from_secs(600))
}
