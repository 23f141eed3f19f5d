//! The REST API: one file for each resource, with its wire types beside its handlers.

mod auth;
mod batches;
mod change_request;
mod changes;
mod console;
mod events;
mod extract;
mod flexprice;
mod guard;
mod import;
mod lifecycle;
mod observe;
mod page;
mod plans;
mod problem;
mod reply;
mod report;
mod server;
mod spec;
mod subscriptions;
mod system;
mod threads;

use std::{sync::Arc, time::Duration};

use axum::{
    Router,
    http::{HeaderName, HeaderValue, Method, header},
    middleware::from_fn_with_state,
    response::IntoResponse,
    routing::get,
};
use metrics_exporter_prometheus::PrometheusHandle;
use tower_http::{catch_panic::CatchPanicLayer, cors::CorsLayer};
use utoipa_axum::router::OpenApiRouter;

pub(crate) use auth::{Access, ApiKeys};
pub(crate) use observe::start_metrics;
pub(crate) use server::serve;
pub(crate) use spec::openapi_json;
pub(crate) use threads::Threads;

use crate::service::{Code, Error, Service};

pub(crate) struct App {
    pub service: Arc<Service>,
    pub access: Access,
    /// How long a client may take over its headers or body, or stay idle.
    pub client_timeout: Duration,
    pub metrics: PrometheusHandle,
}

type Routes = OpenApiRouter<Arc<App>>;
type State = axum::extract::State<Arc<App>>;

/// A route and its entry in the spec are registered together.
fn routes() -> Routes {
    [
        changes::routes(),
        lifecycle::routes(),
        subscriptions::routes(),
        plans::routes(),
        events::routes(),
        import::routes(),
        batches::routes(),
        report::routes(),
        flexprice::routes(),
        system::routes(),
        console::routes(),
    ]
    .into_iter()
    .fold(Routes::with_openapi(spec::outline()), Routes::merge)
}

fn router(app: Arc<App>) -> Router {
    let mut router = Router::from(routes())
        // The import's path would otherwise hide a subscription whose id is `import`.
        .route(import::PATH, get(subscriptions::get_named_import))
        .fallback(async || Error::new(Code::NotFound, "there is no such route; /docs lists them"))
        .method_not_allowed_fallback(async || {
            Error::new(Code::MethodNotAllowed, "this route does not take that method")
        })
        .layer(CatchPanicLayer::custom(|_| {
            Error::new(Code::Internal, "the service failed; its log has the cause").into_response()
        }))
        .layer(from_fn_with_state(app.clone(), guard::guard));
    if !app.access.origins.is_empty() {
        router = router.layer(cors(&app.access.origins));
    }
    router.layer(axum::middleware::from_fn(observe::observe)).with_state(app)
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
