//! What a caller may ask for.

pub(super) mod action;
pub(super) mod change_request;
pub(super) mod intent;
pub(super) mod options;
pub(super) mod order;
