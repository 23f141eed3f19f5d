//! Failures as Flexprice's clients expect them.

use axum::{http::StatusCode, response::Response};

use crate::{
    compat::flexprice::error::{FlexpriceError, FlexpriceErrorMessage},
    http::problem,
    service::Error,
    wire::json::to_json,
};

pub(crate) const PREFIX: &str = "/flexprice/v1";

/// Flexprice answers every bad request and business conflict with 400, which its clients raise as a typed error.
pub(crate) fn status(native: u16) -> u16 {
    if matches!(native, 409 | 412 | 413 | 415 | 422) { 400 } else { native }
}

pub(crate) fn write_error(response: &mut Response, error: &Error) {
    let native = response.status().as_u16();
    let code = match native {
        401 | 403 => "permission_denied",
        404 => "not_found",
        409 | 412 => "invalid_operation",
        429 => "too_many_requests",
        503 => "service_unavailable",
        500.. => "internal_error",
        _ => "validation_error",
    };
    let body = FlexpriceError {
        code,
        message: &error.detail,
        http_status_code: status(native),
        details: [("planshift_code", error.code)].into(),
        success: false,
        error: FlexpriceErrorMessage { message: &error.detail, internal_error: None },
    };
    *response.status_mut() = StatusCode::from_u16(body.http_status_code).unwrap_or(StatusCode::BAD_REQUEST);
    problem::set_body(response, "application/json", to_json(&body));
}
