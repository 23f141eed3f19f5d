//! Failures as RFC 9457 problem documents.

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    engine::Id,
    service::{Code, Error, Fault, view::to_json},
};

pub(super) const MEDIA_TYPE: &str = "application/problem+json";

/// Why a request failed (RFC 9457). Branch on `code`.
#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "type": "about:blank", "title": "Unprocessable Entity", "status": 422, "code": "invalid_request",
    "detail": "quantity: the quantity is 0; use 1 to 1,000,000",
    "errors": [{"pointer": "/quantity", "detail": "the quantity is 0; use 1 to 1,000,000", "line": null, "column": null}],
    "request_id": "req_0196400e5b3c7e0f8a1d2c3b4a596877"
})))]
pub(super) struct Problem<'a> {
    r#type: &'a str,
    title: &'a str,
    status: u16,
    code: Code,
    detail: &'a str,
    errors: &'a [Fault],
    /// Also in the `X-Request-Id` header and the service's log.
    request_id: &'a str,
}

pub(super) fn status(code: Code) -> StatusCode {
    match code {
        Code::MalformedRequest => StatusCode::BAD_REQUEST,
        Code::Unauthorized => StatusCode::UNAUTHORIZED,
        Code::Forbidden => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
        Code::RequestTimeout => StatusCode::REQUEST_TIMEOUT,
        Code::AlreadyExists
        | Code::ChangePending
        | Code::SubscriptionEnded
        | Code::QuoteStale
        | Code::NotCancellable
        | Code::NotRevertible
        | Code::NotCommittable => StatusCode::CONFLICT,
        Code::VersionMismatch => StatusCode::PRECONDITION_FAILED,
        Code::BodyTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Code::UnsupportedMediaType => StatusCode::UNSUPPORTED_MEDIA_TYPE,
        Code::InvalidRequest
        | Code::UnknownPlan
        | Code::NoMatchingPrice
        | Code::NoChange
        | Code::IdempotencyKeyReused => StatusCode::UNPROCESSABLE_ENTITY,
        Code::RateLimited => StatusCode::TOO_MANY_REQUESTS,
        Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
    }
}

/// The body is written by the outermost layer, which knows the request's id and which API was called.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let mut response = status(self.code).into_response();
        response.headers_mut().extend(match self.code {
            Code::Unavailable => Some((header::RETRY_AFTER, HeaderValue::from_static("1"))),
            Code::Unauthorized => Some((header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            _ => None,
        });
        response.extensions_mut().insert(self);
        response
    }
}

pub(super) fn write(response: &mut Response, error: &Error, request_id: &Id) {
    let status = response.status();
    let title = status.canonical_reason().unwrap_or_default();
    let Error { code, detail, faults, .. } = error;
    let problem = Problem {
        r#type: "about:blank",
        title,
        status: status.as_u16(),
        code: *code,
        detail,
        errors: faults,
        request_id,
    };
    set_body(response, MEDIA_TYPE, to_json(&problem));
}

pub(super) fn set_body(response: &mut Response, media_type: &'static str, body: Vec<u8>) {
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    response.headers_mut().insert(header::CONTENT_LENGTH, body.len().into());
    *response.body_mut() = body.into();
}
