//! What every handler is given.

use std::{sync::Arc, time::Duration};

use axum::body::Bytes;
use metrics_exporter_prometheus::PrometheusHandle;
use utoipa_axum::router::OpenApiRouter;

use super::access::auth::Access;
use crate::service::Service;

pub(crate) struct App {
    pub service: Arc<Service>,
    pub access: Access,
    /// How long a client may take over its headers or body, or stay idle.
    pub client_timeout: Duration,
    pub metrics: PrometheusHandle,
    /// The OpenAPI document.
    pub spec: Bytes,
}

/// A route and its entry in the spec are registered together.
pub(crate) type Routes = OpenApiRouter<Arc<App>>;
pub(super) type State = axum::extract::State<Arc<App>>;
