//! From a file's bytes to rows of text, or to JSON objects: CSV in any delimiter and encoding, Excel workbooks and
//! JSON. It knows nothing of what the cells mean.

mod code_page;
pub mod decode;
mod error;
pub mod json;
mod table;
mod transcript;
pub mod workbook;

pub use decode::GuessedEncoding;
pub use error::{HeaderFault, MAX_BYTES, Result, SheetError};
pub use table::{Fit, Table};
pub use transcript::Transcript;
