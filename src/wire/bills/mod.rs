//! Bills and their lines.

mod bill;
mod lines;

pub(crate) use bill::{Bill, UpcomingBill};
pub(super) use lines::RecordLine;
