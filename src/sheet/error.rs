//! Why a file cannot be read at all.

use crate::engine::Refusal;

#[derive(Debug)]
pub(crate) enum SheetError {
    TooLarge,
    /// The temporary folder failed, through no fault of the file.
    Disk(std::io::Error),
    /// A fault of the whole file.
    Unreadable(String),
    /// The faults of a line that cannot be read past.
    Line(u64, Vec<Refusal>),
}

impl From<std::io::Error> for SheetError {
    fn from(error: std::io::Error) -> Self {
        Self::Disk(error)
    }
}

pub(super) type Result<T> = std::result::Result<T, SheetError>;
