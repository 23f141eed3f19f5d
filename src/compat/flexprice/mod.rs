//! Flexprice's shapes, as its published clients read them.

pub(crate) mod changes;
pub(crate) mod error;
pub(crate) mod schedules;
mod settlement;
pub(crate) mod swap;
pub(crate) mod swap_request;
