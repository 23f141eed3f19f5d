//! The file as a table: its header, its delimiter, and the conventions that its values show.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read, Seek, SeekFrom},
};

use csv::StringRecord;

use super::{
    columns::{Column, DELIMITERS, Header, column_named, same_word, trimmed},
    conventions::{Conventions, DateOrder, DecimalMark},
    dates,
    decode::{self, Encoding},
    error::{Result, SheetError},
    numbers,
};
use crate::engine::{BillingPeriod, Refusal};

pub(crate) const MAX_BYTES: u64 = 256 << 20;
const MAX_ROWS: u64 = 1_000_000;
const MAX_ROW_BYTES: u64 = 128 << 10;
const MAX_LINES_ABOVE_HEADER: u64 = 100;

pub(crate) struct Sheet {
    table: Table,
    conventions: Conventions,
    pub rows: u64,
}

type Parsed<T> = std::result::Result<T, Vec<Refusal>>;

struct Table {
    text: File,
    delimiter: u8,
    header: Header,
    /// Where the rows begin: the byte, and the lines before it.
    body: (u64, u64),
}

/// The one convention that a file's unambiguous values all follow.
enum Evidence<T> {
    None,
    For(T),
    Mixed,
}

impl<T: Copy + PartialEq> Evidence<T> {
    fn add(&mut self, shown: T) {
        *self = match self {
            Self::None => Self::For(shown),
            Self::For(seen) if *seen == shown => return,
            _ => Self::Mixed,
        };
    }

    fn settled(&self) -> Option<T> {
        if let Self::For(shown) = self { Some(*shown) } else { None }
    }
}

impl Sheet {
    /// Reads the whole file once, so that the limits are enforced before any row is stored.
    pub fn open(
        file: File,
        encoding: Option<Encoding>,
        date_order: Option<DateOrder>,
        decimal_mark: Option<DecimalMark>,
    ) -> Result<Self> {
        if file.metadata()?.len() > MAX_BYTES {
            return Err(SheetError::TooLarge);
        }
        let table = Table::find(decode::to_utf8(file, encoding)?)?;
        let (mut rows, mut order, mut mark, mut width) = (0, Evidence::None, Evidence::None, Evidence::None);
        // The last row's line, if it is the only one with cells missing.
        let (mut short_rows, mut short_last) = (0, None);
        table.each_row(|line, cells| {
            rows += 1;
            short_rows += u64::from(cells.len() < table.header.cells.len());
            short_last = (cells.len() < table.header.cells.len() && short_rows == 1 && rows > 1).then_some(line);
            width.add(cells.len());
            let values =
                |columns: &'static [Column]| columns.iter().filter_map(|column| table.header.cell(cells, *column));
            values(&[Column::StartDate, Column::BillingAnchor, Column::TrialEnd])
                .filter_map(dates::order_shown)
                .for_each(|it| order.add(it));
            values(&[Column::UnitAmount, Column::CurrentPeriodPaid, Column::DiscountPercent, Column::TaxPercent])
                .filter_map(numbers::mark_shown)
                .for_each(|it| mark.add(it));
            rows <= MAX_ROWS
        })?;
        if rows > MAX_ROWS {
            return Err(SheetError::TooLarge);
        }
        let is_unfinished = short_last.is_some() && !table.had_final_line_end()?;
        // Every row may end in a spare delimiter. Among commas, that cannot be told from an unquoted decimal comma.
        let common_width = width.settled().filter(|_| table.delimiter != b',');
        let conventions = Conventions {
            stated_order: date_order,
            shown_order: order.settled(),
            stated_mark: decimal_mark,
            shown_mark: mark.settled(),
            cut_short: short_last.filter(|_| is_unfinished),
            plain_csv: table.delimiter == b',' && matches!(mark, Evidence::None),
            width: table.header.cells.len().max(common_width.unwrap_or(0)),
        };
        Ok(Self { table, conventions, rows })
    }

    /// Hands over the rows in chunks, for as long as `send` takes them.
    pub fn read<T>(
        self,
        chunk_rows: usize,
        parse: impl Fn(&Header, &StringRecord, &Conventions) -> Parsed<T>,
        mut send: impl FnMut(Vec<(u64, Parsed<T>)>) -> bool,
    ) -> Result<()> {
        let (mut chunk, mut bytes) = (Vec::with_capacity(chunk_rows), 0);
        self.table.each_row(|line, cells| {
            let (header, conventions) = (&self.table.header, &self.conventions);
            let shape =
                check_shape(header, line, cells, conventions).map_err(|detail| vec![Refusal::invalid("", detail)]);
            chunk.push((line, shape.and_then(|()| parse(header, cells, conventions))));
            bytes += cells.as_slice().len();
            if chunk.len() < chunk_rows && bytes < 2 << 20 {
                return true;
            }
            bytes = 0;
            send(std::mem::replace(&mut chunk, Vec::with_capacity(chunk_rows)))
        })?;
        send(chunk);
        Ok(())
    }
}

fn reader<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source)
}

impl Table {
    /// The header is the first line that names two columns under some delimiter. Lines above it are a title.
    fn find(mut text: File) -> Result<Self> {
        text.rewind()?;
        let (mut lines, mut line, mut offset) = (BufReader::new(&text), Vec::new(), 0);
        for number in 1..=MAX_LINES_ABOVE_HEADER + 1 {
            line.clear();
            offset += (&mut lines).take(MAX_ROW_BYTES).read_until(b'\n', &mut line)? as u64;
            let readings = DELIMITERS.map(|delimiter| delimiter as u8).into_iter().filter_map(|delimiter| {
                let cells = reader(&line[..], delimiter).records().next()?.ok()?;
                Some((cells.iter().filter_map(column_named).count(), delimiter, cells))
            });
            if let Some((2.., delimiter, cells)) = readings.max_by_key(|(known, ..)| *known) {
                let header = Header::new(cells).map_err(|refusals| SheetError::Line(number, refusals))?;
                return Ok(Self { text, delimiter, header, body: (offset, number) });
            }
        }
        Err(SheetError::Unreadable(
            "no header was found: one of the first lines must name plan_id, currency and billing_period".into(),
        ))
    }

    /// Decoding adds one line end, so a file that had its own ends in two.
    fn had_final_line_end(&self) -> std::io::Result<bool> {
        let mut tail = [0; 2];
        (&self.text).seek(SeekFrom::End(-2))?;
        (&self.text).read_exact(&mut tail)?;
        Ok(tail == *b"\n\n")
    }

    /// Visits each row that holds something, with the line on which it starts, while `visit` returns true.
    fn each_row(&self, mut visit: impl FnMut(u64, &StringRecord) -> bool) -> Result<()> {
        (&self.text).seek(SeekFrom::Start(self.body.0))?;
        let mut rows = reader((&self.text).take(MAX_ROW_BYTES), self.delimiter);
        let mut cells = StringRecord::new();
        loop {
            let from = self.body.1 + rows.position().line();
            let read = rows.read_record(&mut cells);
            // A quote that is never closed would otherwise pull the rest of the file into memory.
            if rows.get_ref().limit() == 0 {
                return Err(SheetError::Line(
                    from,
                    vec![Refusal::invalid("", "the row is over 128 KiB; is a quote left open?")],
                ));
            }
            rows.get_mut().set_limit(MAX_ROW_BYTES);
            if !read.map_err(std::io::Error::from)? {
                return Ok(());
            }
            if cells.iter().all(|cell| trimmed(cell).is_empty()) || self.header.is_repeated_by(&cells) {
                continue;
            }
            // Counted back from the row's end, because the reader skips empty lines before it.
            let spanned = cells.as_slice().bytes().filter(|byte| *byte == b'\n').count() as u64;
            if !visit((self.body.1 + rows.position().line()).saturating_sub(spanned + 1).max(from), &cells) {
                return Ok(());
            }
        }
    }
}

/// The ways in which cells end up under the wrong column, or rows inside a cell.
fn check_shape(
    header: &Header,
    line: u64,
    row: &StringRecord,
    conventions: &Conventions,
) -> std::result::Result<(), &'static str> {
    // Every row has a billing period, so a later line of a cell that has one among its delimiters is a row.
    let is_period = |word: &str| BillingPeriod::ALL.iter().any(|period| same_word(period.as_str(), word));
    let is_row = |line: &str| line.contains(DELIMITERS) && line.split(DELIMITERS).any(is_period);
    if row.as_slice().contains('\n') && row.iter().any(|cell| cell.lines().skip(1).any(is_row)) {
        return Err("a value runs on into the rows below; is a quote left open?");
    }
    if conventions.cut_short == Some(line) {
        return Err("the file stops in the middle of this row; was it cut short?");
    }
    let unnamed = |(place, cell): (usize, &str)| {
        !trimmed(cell).is_empty() && header.cells.get(place).is_none_or(|name| trimmed(name).is_empty())
    };
    if row.len() > conventions.width || row.iter().enumerate().any(unnamed) {
        return Err("the row has a cell under no column; put quotes around a value that holds the delimiter");
    }
    Ok(())
}
