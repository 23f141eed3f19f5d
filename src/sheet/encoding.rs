//! The encoding that an import is told to read its file in.

use crate::engine::{Refusal, text_form};

/// A character encoding, by any of its usual labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, utoipa::ToSchema)]
#[schema(value_type = String, examples("windows-1250"))]
pub(crate) struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl std::str::FromStr for Encoding {
    type Err = Refusal;

    fn from_str(label: &str) -> Result<Self, Refusal> {
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        known.map(Self).ok_or_else(|| Refusal::unreadable(label, "an encoding such as utf-8 or windows-1252"))
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name())
    }
}

text_form!(Encoding);
