//! Failures as RFC 9457 problem documents.

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};

use crate::{
    engine::Id,
    model::Code,
    service::{Error, Remedy},
    wire::{json::to_json, problem::Problem},
};

pub(super) const MEDIA_TYPE: &str = "application/problem+json";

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
        | Code::NotRetryable
        | Code::NotConfirmable
        | Code::ChangeHeld
        | Code::CursorLost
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
        if let Some(Remedy::Replay(answer)) = self.remedy {
            return answer.into_response();
        }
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
