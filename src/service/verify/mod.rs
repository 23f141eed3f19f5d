//! Checks every subscription's state, bills and events against its history.

mod history;
mod replay;

pub(crate) use history::verify;
