//! One row, as far as it could be read.

use crate::engine::Refusal;

#[derive(Debug)]
pub(crate) struct Entry<T> {
    /// In a workbook the row's number, and in JSON the object's.
    pub line: u64,
    pub outcome: Outcome<T>,
    pub notes: Vec<Note>,
}

#[derive(Debug)]
pub(crate) enum Outcome<T> {
    Read(T),
    /// The notes say why.
    Skipped,
    Refused(Vec<Refusal>),
}

/// Something that may not be what the file's author meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Note {
    /// A field's name, or the header of a column that gives none.
    pub column: Option<String>,
    pub detail: String,
}

impl Note {
    pub fn on(column: &str, detail: impl Into<String>) -> Self {
        Self { column: Some(column.into()), detail: detail.into() }
    }

    pub fn general(detail: impl Into<String>) -> Self {
        Self { column: None, detail: detail.into() }
    }
}

impl<T> Entry<T> {
    /// `read` gives nothing for a row that is skipped.
    pub fn of(line: u64, read: impl FnOnce(&mut Vec<Note>) -> Result<Option<T>, Refusal>) -> Self {
        let mut notes = Vec::new();
        match read(&mut notes) {
            Ok(value) => Self { line, outcome: value.map_or(Outcome::Skipped, Outcome::Read), notes },
            Err(refusal) => Self::refused(line, refusal),
        }
    }

    pub fn skipped(line: u64, why: Note) -> Self {
        Self { line, outcome: Outcome::Skipped, notes: vec![why] }
    }

    pub fn refused(line: u64, why: Refusal) -> Self {
        Self { line, outcome: Outcome::Refused(vec![why]), notes: Vec::new() }
    }
}
