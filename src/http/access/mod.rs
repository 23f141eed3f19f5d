//! What a request passes before its handler.

pub(super) mod auth;
pub(super) mod guard;
