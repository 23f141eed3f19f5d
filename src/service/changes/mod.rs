//! Orders, and what becomes of their changes.

mod follow_ups;
mod options;
mod orders;
mod quotes;
mod records;

pub(crate) use follow_ups::Revert;
pub(super) use follow_ups::{cancellation, plans_to_revert, reversal, withdrawal};
