//! What a caller may ask for.

pub(super) mod accepted;
pub(super) mod action;
pub(super) mod options;
pub(super) mod order;
