//! The body of a failure.

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{Code, Fault};

/// Why a request failed (RFC 9457). Branch on `code`.
#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "type": "about:blank", "title": "Unprocessable Entity", "status": 422, "code": "invalid_request",
    "detail": "quantity: the quantity is 0; use 1 to 1,000,000",
    "errors": [{"pointer": "/quantity", "detail": "the quantity is 0; use 1 to 1,000,000", "line": null, "column": null}],
    "request_id": "req_0196400e5b3c7e0f8a1d2c3b4a596877"
})))]
pub(crate) struct Problem<'a> {
    pub r#type: &'a str,
    pub title: &'a str,
    pub status: u16,
    pub code: Code,
    pub detail: &'a str,
    pub errors: &'a [Fault],
    /// Also in the `X-Request-Id` header and the service's log.
    pub request_id: &'a str,
}
