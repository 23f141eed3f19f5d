//! Every way in which a request can fail, by its stable code.

use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::keywords;

keywords! {
    /// The stable name of a failure.
    pub(crate) enum Code {
        MalformedRequest = "malformed_request",
        Unauthorized = "unauthorized",
        Forbidden = "forbidden",
        NotFound = "not_found",
        MethodNotAllowed = "method_not_allowed",
        RequestTimeout = "request_timeout",
        AlreadyExists = "already_exists",
        ChangePending = "change_pending",
        SubscriptionEnded = "subscription_ended",
        QuoteStale = "quote_stale",
        NotCancellable = "not_cancellable",
        NotRevertible = "not_revertible",
        NotCommittable = "not_committable",
        NotRetryable = "not_retryable",
        NotConfirmable = "not_confirmable",
        ChangeHeld = "change_held",
        VersionMismatch = "version_mismatch",
        BodyTooLarge = "body_too_large",
        UnsupportedMediaType = "unsupported_media_type",
        InvalidRequest = "invalid_request",
        UnknownPlan = "unknown_plan",
        NoMatchingPrice = "no_matching_price",
        NoChange = "no_change",
        IdempotencyKeyReused = "idempotency_key_reused",
        RateLimited = "rate_limited",
        Internal = "internal",
        Unavailable = "unavailable",
    }
}

/// One field or cell at fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub(crate) struct Fault {
    /// A JSON pointer into the body; for a query parameter or CSV column, a slash and its name.
    #[schema(examples("/quantity"))]
    pub pointer: String,
    pub detail: String,
    /// In a CSV file, the line, counted from 1.
    pub line: Option<u64>,
    /// In a CSV file, the column's name.
    pub column: Option<String>,
}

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
