//! Why the engine says no.

/// A request that the rules do not allow. The message names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// A value is out of range or at odds with another.
    #[error("{detail}")]
    Invalid {
        /// JSON pointer to the API field at fault; empty when no single field is.
        pointer: String,
        detail: String,
    },
    /// The plan is absent or archived.
    #[error("{detail}")]
    UnknownPlan { pointer: String, detail: String },
    /// The plan has no price for this currency and interval.
    #[error("{detail}")]
    NoMatchingPrice { pointer: String, detail: String },
    #[error("the request alters none of plan, unit amount, quantity, period, count, cycle or cadence")]
    NoChange,
    #[error("there is no credit to pay out")]
    NoCredit,
    #[error("another change is pending: cancel it, or set replace_pending")]
    ChangePending,
    #[error("a change is held until it is paid: confirm or cancel it first")]
    ChangeHeld,
    #[error("the subscription has ended by the time the change would take effect")]
    SubscriptionEnded,
    #[error("{0}")]
    NotRevertible(&'static str),
    #[error("the change is not waiting or held, so it cannot be cancelled")]
    NotCancellable,
    #[error("the change is not held, so it cannot be confirmed")]
    NotConfirmable,
    /// A customer asked for what only staff may do.
    #[error("{detail}")]
    Forbidden { pointer: String, detail: String },
}

impl Refusal {
    pub(crate) fn invalid(pointer: &str, detail: impl Into<String>) -> Self {
        Self::Invalid { pointer: pointer.into(), detail: detail.into() }
    }

    /// Quotes only the start of the text, escaped: it may be huge or hold control characters.
    pub(crate) fn unreadable(text: &str, expected: &str) -> Self {
        let start: String = text.chars().take(60).collect();
        Self::invalid("", format!("{start:?} is not {expected}"))
    }

    /// serde's message, without Rust's names for whole numbers.
    pub(crate) fn in_plain_words(message: &str) -> String {
        let plain = "expected a whole number, with no quotes or decimal point";
        ["expected i64", "expected i32", "expected u32"]
            .iter()
            .fold(message.into(), |text, name| text.replace(name, plain))
    }

    pub(crate) fn unknown_plan(pointer: &str, key: &str) -> Self {
        Self::UnknownPlan { pointer: pointer.into(), detail: format!("no plan has the id or number {key:?}") }
    }

    pub(crate) fn forbidden(pointer: &str, detail: impl Into<String>) -> Self {
        Self::Forbidden { pointer: pointer.into(), detail: detail.into() }
    }

    pub(crate) fn pointer(&self) -> &str {
        match self {
            Self::Invalid { pointer, .. }
            | Self::UnknownPlan { pointer, .. }
            | Self::NoMatchingPrice { pointer, .. }
            | Self::Forbidden { pointer, .. } => pointer,
            _ => "",
        }
    }

    /// Places the fault inside the field that `parent` points to.
    pub(crate) fn under(self, parent: &str) -> Self {
        self.repointed(|pointer| format!("{parent}{pointer}"))
    }

    pub(crate) fn repointed(mut self, rename: impl FnOnce(&str) -> String) -> Self {
        if let Self::Invalid { pointer, .. }
        | Self::UnknownPlan { pointer, .. }
        | Self::NoMatchingPrice { pointer, .. }
        | Self::Forbidden { pointer, .. } = &mut self
        {
            *pointer = rename(pointer);
        }
        self
    }
}
