//! Reading tables that people saved. It knows the engine's values, and nothing of the database or HTTP.

pub(crate) mod columns;
mod conventions;
pub(crate) mod dates;
mod decode;
mod error;
pub(crate) mod numbers;
mod table;

pub(crate) use conventions::{Conventions, DateOrder, DecimalMark};
pub(crate) use decode::Encoding;
pub(crate) use error::SheetError;
pub(crate) use table::{MAX_BYTES, Sheet};
