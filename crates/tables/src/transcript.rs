//! Rows from a workbook or from JSON, written as CSV so that they are read as any table is.

use std::fs::File;

use super::error::{MAX_BYTES, MAX_ROW_BYTES, Result, SheetError};

/// Each record ends in one more cell: the row's number where it came from.
pub struct Transcript {
    writer: csv::Writer<File>,
    bytes: u64,
}

impl Transcript {
    pub(super) fn new() -> Result<Self> {
        Ok(Self { writer: csv::WriterBuilder::new().flexible(true).from_writer(tempfile::tempfile()?), bytes: 0 })
    }

    /// A workbook holds a repeated text once, so its rows can be far larger than it is.
    pub(super) fn add(&mut self, number: u64, cells: &[String]) -> Result<()> {
        let size = cells.iter().map(|cell| cell.len() as u64 + 1).sum::<u64>();
        self.bytes += size;
        if size > MAX_ROW_BYTES {
            return Err(SheetError::Line(number, "the row is over 128 KiB"));
        }
        if self.bytes > MAX_BYTES {
            return Err(SheetError::OVER_THE_LIMITS);
        }
        Ok(self.writer.write_record(cells.iter().chain([&number.to_string()])).map_err(std::io::Error::from)?)
    }

    pub(super) fn finish(self) -> Result<File> {
        Ok(self.writer.into_inner().map_err(|error| error.into_error())?)
    }
}
