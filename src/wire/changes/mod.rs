//! Orders, their records, and a plan page's options.

mod actions;
mod options;
mod orders;
mod records;

pub(crate) use options::PlanOption;
pub(crate) use orders::{Confirmation, OrderRequest};
pub(crate) use records::ChangeRecord;
