//! A file as a table of text: where its header is, what separates its cells, and its rows.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
};

use csv::StringRecord;

use super::{
    error::{MAX_ROW_BYTES, Result, SheetError},
    transcript::Transcript,
};

const MAX_LINES_ABOVE_HEADER: u64 = 100;
/// Where a header reads as well under two, the later wins.
const DELIMITERS: [u8; 4] = *b"|\t;,";

/// How much a line looks like a header. A better fit is greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    pub is_certain: bool,
    pub known_cells: usize,
    pub filled_cells: usize,
}

pub struct Table {
    text: File,
    /// None for a transcript, whose cells cannot have slipped.
    pub delimiter: Option<u8>,
    pub header: StringRecord,
    pub header_line: u64,
    /// The byte at which the rows begin.
    body: u64,
}

fn reader<R: Read>(source: R, delimiter: Option<u8>) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter.unwrap_or(b',')).has_headers(false).flexible(true).from_reader(source)
}

/// Takes the row's number off the end of a transcript's record.
fn take_number(cells: &mut StringRecord) -> u64 {
    let number = cells.iter().next_back().and_then(|cell| cell.parse().ok()).unwrap_or_default();
    cells.truncate(cells.len().saturating_sub(1));
    number
}

struct Candidate {
    fit: Fit,
    delimiter: Option<u8>,
    header: StringRecord,
    line: u64,
    body: u64,
}

impl Table {
    /// The header is the first line that is certainly one, or else the likeliest. Lines above it are a title.
    pub fn delimited(mut text: File, fit: impl Fn(&StringRecord) -> Fit) -> Result<Self> {
        text.rewind()?;
        let (mut lines, mut bytes, mut body) = (BufReader::new(text.try_clone()?), Vec::new(), 0);
        Self::choose(text, |line| {
            bytes.clear();
            body += (&mut lines).take(MAX_ROW_BYTES).read_until(b'\n', &mut bytes)? as u64;
            let readings = DELIMITERS.into_iter().map(Some).filter_map(|delimiter| {
                let header = reader(&bytes[..], delimiter).records().next()?.ok()?;
                Some(Candidate { fit: fit(&header), delimiter, header, line, body })
            });
            Ok(readings.max_by_key(|candidate| candidate.fit))
        })
    }

    pub fn transcribed(transcript: Transcript, fit: impl Fn(&StringRecord) -> Fit) -> Result<Self> {
        let mut text = transcript.finish()?;
        text.rewind()?;
        let mut rows = reader(text.try_clone()?, None);
        Self::choose(text, |_| {
            let mut header = StringRecord::new();
            let is_row = rows.read_record(&mut header)?;
            let (line, body) = (take_number(&mut header), rows.position().byte());
            Ok(is_row.then(|| Candidate { fit: fit(&header), delimiter: None, header, line, body }))
        })
    }

    fn choose(text: File, mut next: impl FnMut(u64) -> io::Result<Option<Candidate>>) -> Result<Self> {
        let mut best: Option<Candidate> = None;
        for line in 1..=MAX_LINES_ABOVE_HEADER + 1 {
            let is_better = |new: &Candidate| best.as_ref().is_none_or(|best| new.fit > best.fit);
            best = next(line)?.filter(|new| new.fit.filled_cells > 0).filter(is_better).or(best);
            if best.as_ref().is_some_and(|best| best.fit.is_certain) {
                break;
            }
        }
        let Candidate { delimiter, header, line, body, .. } =
            best.ok_or_else(|| SheetError::Unreadable("no header was found: the first lines are empty".into()))?;
        Ok(Self { text, delimiter, header, header_line: line, body })
    }

    /// Decoding adds one line end, so a file that had its own ends in two.
    pub fn had_final_line_end(&self) -> io::Result<bool> {
        let mut tail = [0; 2];
        (&self.text).seek(SeekFrom::End(-2))?;
        (&self.text).read_exact(&mut tail)?;
        Ok(tail == *b"\n\n")
    }

    /// Visits each row below the header, with the line on which it starts, while `visit` returns true.
    pub fn each_row(&self, mut visit: impl FnMut(u64, &StringRecord) -> bool) -> Result<()> {
        (&self.text).seek(SeekFrom::Start(self.body))?;
        let limit = if self.delimiter.is_some() { MAX_ROW_BYTES } else { u64::MAX };
        let mut rows = reader((&self.text).take(limit), self.delimiter);
        let mut cells = StringRecord::new();
        loop {
            let from = self.header_line + rows.position().line();
            let read = rows.read_record(&mut cells);
            // A quote that is never closed would otherwise pull the rest of the file into memory.
            if rows.get_ref().limit() == 0 {
                return Err(SheetError::Line(from, "the row is over 128 KiB; is a quote left open?"));
            }
            rows.get_mut().set_limit(limit);
            if !read.map_err(io::Error::from)? {
                return Ok(());
            }
            let line = if self.delimiter.is_some() {
                // Counted back from the row's end, because the reader skips empty lines before it.
                let spanned = cells.as_slice().matches('\n').count() as u64;
                (self.header_line + rows.position().line()).saturating_sub(spanned + 1).max(from)
            } else {
                take_number(&mut cells)
            };
            if !visit(line, &cells) {
                return Ok(());
            }
        }
    }
}
