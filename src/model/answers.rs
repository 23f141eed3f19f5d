//! An answer, and the idempotency key that it is kept under.

use std::{borrow::Cow, sync::Arc};

use crate::engine::Label;

/// One caller's key, and the digests of the request that came with it.
#[derive(Clone, Debug)]
pub(crate) struct IdempotencyKey {
    pub caller: Label,
    /// As it was sent.
    pub key: Arc<str>,
    /// By each recipe, from the first. The last is the one that is stored.
    pub digests: [[u8; 32]; 2],
}

impl IdempotencyKey {
    /// The IETF's draft sends a key in quotes, and most clients send it bare. Both are the same key.
    pub fn bare(sent: &str) -> Cow<'_, str> {
        let inside = sent.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|inside| !inside.is_empty());
        let unescaped = inside.map(|inside| inside.replace("\\\"", "\"").replace(r"\\", r"\"));
        unescaped.filter(|bare| quoted(bare) == sent).map_or(sent.into(), Cow::Owned)
    }

    /// A key is stored as it was sent, which is how a replica of the release before looks for it.
    pub fn spellings(&self) -> [String; 2] {
        let bare = Self::bare(&self.key);
        [quoted(&bare), bare.into_owned()]
    }
}

fn quoted(bare: &str) -> String {
    format!("\"{}\"", bare.replace('\\', r"\\").replace('"', "\\\""))
}

/// A successful response, exactly as it was first sent.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub status: u16,
    pub location: Option<String>,
    pub etag: Option<String>,
    pub body: Vec<u8>,
    pub replayed: bool,
}

pub(crate) enum StoredAnswer {
    SameRequest(Answer),
    OtherRequest,
}
