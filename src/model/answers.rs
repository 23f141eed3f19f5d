//! An answer, and the idempotency key that it is kept under.

use std::sync::Arc;

use crate::engine::Label;

/// One caller's key, and the digests of the request that came with it.
#[derive(Clone, Debug)]
pub(crate) struct IdempotencyKey {
    pub caller: Label,
    pub key: Arc<str>,
    /// By each recipe, from the first. The last is the one that is stored.
    pub digests: [[u8; 32]; 2],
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
