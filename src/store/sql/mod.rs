//! How statements are written, run and checked. Nothing here knows a table.
//!
//! [`statement!`] declares a fixed statement with the Rust types of its arguments and of its rows, and [`columns!`] maps
//! a row's columns to a struct. A test prepares every such statement on the migrated schema, and compares the types.

#[cfg(test)]
pub(super) mod check;
mod copy;
mod row;
mod statement;
mod table;
mod values;

pub(super) use copy::{Cells, copy_into};
pub(super) use row::{Flat, Jsonb, Later, Plain, Reader, Row, Unread, columns, first_column};
pub(super) use statement::{Bindings, On, Statement, statement};
pub(super) use table::Table;
pub(super) use values::{money, spelled};
