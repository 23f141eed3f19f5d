//! Orders, and what becomes of their changes.

mod follow_ups;
mod options;
mod orders;
mod quotes;

pub(super) use follow_ups::{plans_to_revert, reversal, withdrawal};
pub(crate) use orders::Mode;
