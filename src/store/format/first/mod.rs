//! The one conversion from format 1, which kept a column for everything.

pub(in crate::store) mod convert;
mod order;
mod rows;
