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
        CursorLost = "cursor_lost",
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
