//! The first sheet of an .xlsx workbook.

use std::{
    fs::File,
    io::{self, BufReader, Read},
};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use rust_decimal::Decimal;
use zip::ZipArchive;

use super::{
    error::{MAX_BYTES, MAX_ROW_BYTES, Result, SheetError},
    transcript::Transcript,
};

/// Sheets are streamed, but the other parts, its shared texts above all, are held in memory.
const MAX_HELD_BYTES: u64 = 64 << 20;
const MAX_PARTS: usize = 10_000;

fn damaged(error: impl ToString) -> SheetError {
    SheetError::Unreadable(format!(
        "the workbook cannot be read; save it again as .xlsx or CSV ({:.200})",
        error.to_string()
    ))
}

/// Unpacks every part to nowhere, since the sizes that an archive declares need not be true.
fn check_size(file: &File, most: u64, most_held: u64) -> Result<()> {
    let too_large =
        SheetError::TooLarge("a workbook may unpack to 256 MiB, 64 MiB of it outside its sheets; save it as CSV");
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return Err(too_large);
    }
    let (mut all, mut held) = (0, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let is_sheet = part.name_raw().starts_with(b"xl/worksheets/sheet");
        let size = io::copy(&mut part.take(most - all + 1), &mut io::sink()).map_err(damaged)?;
        (all, held) = (all + size, held + if is_sheet { 0 } else { size });
        if all > most || held > most_held {
            return Err(too_large);
        }
    }
    Ok(())
}

/// A number as the spreadsheet shows it: to 15 digits, which hides what binary fractions add. One that is too long
/// for that keeps its exponent, so that it is not taken for an id.
fn shown(number: f64, is_percent: bool) -> String {
    let rounded = format!("{number:.14E}");
    let decimal = Decimal::from_scientific(&rounded).ok().filter(|_| number.abs() < 1e15);
    match decimal.map(|decimal| decimal.normalize()) {
        Some(fraction) if is_percent => format!("{}%", fraction.saturating_mul(Decimal::ONE_HUNDRED).normalize()),
        Some(decimal) => decimal.to_string(),
        None if number.abs() < 1.0 => rounded,
        None => rounded.replace('E', "E+"),
    }
}

fn text(value: &DataRef, is_percent: bool, comma: bool) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => shown(*number, is_percent).replace('.', if comma { "," } else { "." }),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}

/// Whether a number format multiplies by 100. A sign in quotes, or after a backslash, is only shown.
fn is_percent_format(code: &str) -> bool {
    code.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'))
}

/// The rows, and the sheet's name if the workbook has others. `comma` is whether numbers take a decimal comma.
pub fn transcribe(file: &File, comma: bool) -> Result<(Transcript, Option<String>)> {
    check_size(file, MAX_BYTES, MAX_HELD_BYTES)?;
    let mut workbook = Xlsx::new(BufReader::new(file)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata();
    let first = sheets.iter().find(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let (name, has_others) = (first.ok_or_else(|| damaged("it has no sheet"))?.name.clone(), sheets.len() > 1);
    let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let percents: Vec<bool> =
        formats.map(|format| format.is_some_and(|it| is_percent_format(&it.format_code))).collect();

    let (mut transcript, mut row, mut number, mut size) = (Transcript::new()?, Vec::new(), 0, 0);
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let text = text(cell.get_value(), percents.get(style) == Some(&true), comma);
        let (line, place) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if text.is_empty() {
            continue;
        }
        if line != number && !row.is_empty() {
            transcript.add(number, &std::mem::take(&mut row))?;
            size = 0;
        }
        (number, size) = (line, size + text.len() as u64);
        if size > MAX_ROW_BYTES || place as u64 > MAX_ROW_BYTES {
            return Err(SheetError::Line(line, "the row is over 128 KiB"));
        }
        row.resize(row.len().max(place + 1), String::new());
        row[place] = text;
    }
    transcript.add(number, &row)?;
    Ok((transcript, has_others.then_some(name)))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use zip::{ZipWriter, write::SimpleFileOptions};

    use super::*;

    #[test]
    fn a_number_is_what_the_spreadsheet_shows() {
        assert_eq!(shown(0.1 + 0.2, false), "0.3");
        assert_eq!(shown(1.1 * 19.9, false), "21.89");
        assert_eq!(shown(123_456_789_012.0, false), "123456789012");
        assert_eq!(shown(1.234_567_890_123_456_7e17, false), "1.23456789012346E+17");
        assert_eq!(shown(0.08875, true), "8.875%");
        assert!(is_percent_format("0.00%") && !is_percent_format("0\"%\"") && !is_percent_format("0\\%"));
    }

    #[test]
    fn the_unpacked_size_is_bounded() {
        let mut archive = ZipWriter::new(tempfile::tempfile().unwrap());
        for (name, size) in [("xl/worksheets/sheet1.xml", 9000), ("xl/sharedStrings.xml", 1000)] {
            archive.start_file(name, SimpleFileOptions::default()).unwrap();
            archive.write_all(&vec![b' '; size]).unwrap();
        }
        let file = archive.finish().unwrap();
        assert!(check_size(&file, 10_000, 1000).is_ok());
        assert!(matches!(check_size(&file, 9999, 1000), Err(SheetError::TooLarge(_))));
        assert!(matches!(check_size(&file, 10_000, 999), Err(SheetError::TooLarge(_))));
    }
}
