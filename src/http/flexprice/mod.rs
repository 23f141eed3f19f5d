//! Flexprice's plan-change API, as its published clients call it: a translation over the same use cases and access rules.

mod changes;
mod schedules;

use std::collections::BTreeMap;

use axum::{http::StatusCode, response::Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::{Routes, problem};
use crate::service::{Code, Error, view::to_json};

pub(super) const PREFIX: &str = "/flexprice/v1";

pub(super) fn routes() -> Routes {
    changes::routes().merge(schedules::routes())
}

/// One body in the shapes of both clients: TypeScript reads `error`, and Python the fields beside it.
#[derive(Serialize, ToSchema)]
pub(super) struct FlexpriceError<'a> {
    code: &'a str,
    message: &'a str,
    http_status_code: u16,
    /// `planshift_code` is the code that the native API gives.
    details: BTreeMap<&'a str, Code>,
    success: bool,
    error: FlexpriceErrorMessage<'a>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceErrorMessage<'a> {
    message: &'a str,
    internal_error: Option<&'a str>,
}

/// Flexprice answers every bad request and business conflict with 400, which its clients raise as a typed error.
pub(super) fn status(native: u16) -> u16 {
    if matches!(native, 409 | 412 | 413 | 415 | 422) { 400 } else { native }
}

pub(super) fn write_error(response: &mut Response, error: &Error) {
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
