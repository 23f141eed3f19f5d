//! Every way in which a request can fail, by its stable code.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    engine::{Refusal, keywords},
    store::StoreError,
};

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

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub(crate) struct Error {
    pub code: Code,
    pub detail: String,
    pub faults: Vec<Fault>,
    /// For the log only: it may name hosts and tables.
    #[source]
    pub cause: Option<StoreError>,
}

impl Error {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), faults: Vec::new(), cause: None }
    }

    pub fn at(code: Code, pointer: &str, detail: impl Into<String>) -> Self {
        let mut error = Self::new(code, detail);
        if let Some(field) = pointer.strip_prefix('/') {
            error.faults.push(Fault {
                pointer: pointer.into(),
                detail: error.detail.clone(),
                line: None,
                column: None,
            });
            error.detail = format!("{field}: {}", error.detail);
        }
        error
    }

    pub fn invalid(pointer: &str, detail: impl Into<String>) -> Self {
        Self::at(Code::InvalidRequest, pointer, detail)
    }

    pub fn not_found(what: &str, id: impl std::fmt::Display) -> Self {
        Self::new(Code::NotFound, format!("there is no {what} {id}"))
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, detail)
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let code = match refusal {
            Refusal::Invalid { .. } => Code::InvalidRequest,
            Refusal::UnknownPlan { .. } => Code::UnknownPlan,
            Refusal::NoMatchingPrice { .. } => Code::NoMatchingPrice,
            Refusal::NoChange => Code::NoChange,
            Refusal::ChangePending => Code::ChangePending,
            Refusal::SubscriptionEnded => Code::SubscriptionEnded,
            Refusal::NotRevertible(_) => Code::NotRevertible,
        };
        Self::at(code, refusal.pointer(), refusal.to_string())
    }
}

impl From<StoreError> for Error {
    fn from(cause: StoreError) -> Self {
        let (code, detail) = match &cause {
            StoreError::Unavailable(_) => {
                (Code::Unavailable, "the database is unavailable; retry under the same Idempotency-Key")
            }
            StoreError::Duplicate(constraint) => match &**constraint {
                "plans_pkey" => (Code::AlreadyExists, "a plan with this id already exists"),
                "plan_number_is_unique" => (Code::AlreadyExists, "a plan with this number already exists"),
                "subscriptions_pkey" => (Code::AlreadyExists, "a subscription with this id already exists"),
                _ => (Code::Internal, "the service failed; its log has the cause"),
            },
            StoreError::Unexpected(_) => (Code::Internal, "the service failed; its log has the cause"),
        };
        Self { cause: Some(cause), ..Self::new(code, detail) }
    }
}
