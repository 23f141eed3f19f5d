//! Which column of a table is which.

mod field;
mod header;
mod layout;
mod mapping;

pub(crate) use field::Subject;
pub(super) use field::{Field, Role};
pub(super) use header::{Column, Header};
pub(crate) use layout::Layout;
pub(crate) use mapping::Mapping;
