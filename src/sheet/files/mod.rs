//! From a file's bytes to rows of text, or to JSON objects.

mod code_page;
pub(super) mod decode;
mod error;
pub(super) mod json;
mod table;
mod transcript;
pub(super) mod workbook;

pub(crate) use decode::{Encoding, GuessedEncoding};
pub(super) use error::Result;
pub(crate) use error::{HeaderFault, MAX_BYTES, SheetError};
pub(super) use table::{Fit, Table};
