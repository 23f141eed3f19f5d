//! A failed request: its code, its cause, and the fields at fault.

use crate::{
    engine::Refusal,
    model::{Answer, Code, Fault, StoredAnswer, UnreadableRow},
    store::StoreError,
};

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub(crate) struct Error {
    pub code: Code,
    pub detail: String,
    pub faults: Vec<Fault>,
    /// For the log only: it may name hosts and tables.
    #[source]
    pub cause: Option<StoreError>,
    pub remedy: Option<Remedy>,
}

/// What to do in place of reporting the error.
#[derive(Clone, Debug)]
pub(crate) enum Remedy {
    /// Another write got there first: read and decide again.
    Retry,
    /// This same request has been answered under its idempotency key: give that answer.
    Replay(Box<Answer>),
}

impl Error {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), faults: Vec::new(), cause: None, remedy: None }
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

    pub fn unreadable(row: UnreadableRow) -> Self {
        Self::new(Code::Unavailable, format!("this release cannot read {row}; a newer one may have written it"))
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, detail)
    }

    pub fn internal() -> Self {
        Self::new(Code::Internal, "the service failed; its log has the cause")
    }

    pub(super) fn lost_race() -> Self {
        let detail = "the subscription, or this Idempotency-Key, is busy with other requests; try again";
        Self { remedy: Some(Remedy::Retry), ..Self::new(Code::Unavailable, detail) }
    }

    pub(super) fn key_used(stored: StoredAnswer) -> Self {
        let remedy = match stored {
            StoredAnswer::SameRequest(answer) => Some(Remedy::Replay(Box::new(answer))),
            StoredAnswer::OtherRequest => None,
        };
        Self {
            remedy,
            ..Self::new(Code::IdempotencyKeyReused, "this Idempotency-Key was used for a different request")
        }
    }

    pub fn for_the_log(&self) -> String {
        self.cause.as_ref().map_or_else(|| self.to_string(), ToString::to_string)
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let code = match refusal {
            Refusal::Invalid { .. } => Code::InvalidRequest,
            Refusal::UnknownPlan { .. } => Code::UnknownPlan,
            Refusal::NoMatchingPrice { .. } => Code::NoMatchingPrice,
            Refusal::NoChange | Refusal::NoCredit => Code::NoChange,
            Refusal::ChangePending => Code::ChangePending,
            Refusal::SubscriptionEnded => Code::SubscriptionEnded,
            Refusal::NotRevertible(_) => Code::NotRevertible,
            Refusal::ChangeHeld => Code::ChangeHeld,
            Refusal::NotCancellable => Code::NotCancellable,
            Refusal::NotConfirmable => Code::NotConfirmable,
            Refusal::Forbidden { .. } => Code::Forbidden,
        };
        Self::at(code, refusal.pointer(), refusal.to_string())
    }
}

impl From<StoreError> for Error {
    fn from(cause: StoreError) -> Self {
        let taken = |detail| Self::new(Code::AlreadyExists, detail);
        let error = match &cause {
            StoreError::Unavailable(_) => {
                Self::new(Code::Unavailable, "the database is unavailable; retry under the same Idempotency-Key")
            }
            StoreError::WrongClock(_) => {
                Self::new(Code::Unavailable, "this replica's clock is far from the database's, so it writes nothing")
            }
            StoreError::Unreadable(_) => Self::new(
                Code::Unavailable,
                "this release cannot read the data; a newer one may have written it, so retry on that",
            ),
            StoreError::Duplicate(constraint) => match &**constraint {
                "plans_pkey" => taken("a plan with this id already exists"),
                "plan_number_is_unique" => taken("a plan with this number already exists"),
                "subscriptions_pkey" => taken("a subscription with this id already exists"),
                _ => Self::internal(),
            },
            StoreError::Unexpected(_) => Self::internal(),
        };
        Self { cause: Some(cause), ..error }
    }
}
