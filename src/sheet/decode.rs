//! From whatever a spreadsheet saved to UTF-8 with plain line ends.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write},
};

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Result, SheetError};
use crate::engine::{Refusal, text_form};

/// A character encoding, by any of its usual labels.
#[derive(Clone, Copy, Debug, utoipa::ToSchema)]
#[schema(value_type = String, examples("windows-1250"))]
pub(crate) struct Encoding(&'static encoding_rs::Encoding);

impl std::str::FromStr for Encoding {
    type Err = Refusal;

    fn from_str(label: &str) -> std::result::Result<Self, Refusal> {
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        known.map(Self).ok_or_else(|| Refusal::unreadable(label, "an encoding such as utf-8 or windows-1252"))
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name())
    }
}

text_form!(Encoding);

/// A temporary file of the same text, with line feeds for line ends and one more at its end.
pub(super) fn to_utf8(mut file: File, stated: Option<Encoding>) -> Result<File> {
    let mut head = Vec::new();
    file.rewind().and_then(|()| (&file).take(4096).read_to_end(&mut head))?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(SheetError::Unreadable("this is a workbook, not CSV; save the sheet as CSV".into()));
    }
    let marked = encoding_rs::Encoding::for_bom(&head).map(|(encoding, _)| encoding);
    let known = marked.or(stated.map(|stated| stated.0)).or_else(|| unmarked_utf16(&head));
    let encoding = known.unwrap_or(UTF_8);
    match transcode(&file, encoding)? {
        Ok(text) => Ok(text),
        // Text in a code page almost never holds a valid UTF-8 sequence by chance, so a file with both is damaged.
        Err(_) if known.is_none() && !holds_utf8(&file)? => {
            transcode(&file, WINDOWS_1252)?.map_err(|line| undecodable(line, WINDOWS_1252))
        }
        Err(line) => Err(undecodable(line, encoding)),
    }
}

fn undecodable(line: u64, encoding: &'static encoding_rs::Encoding) -> SheetError {
    let detail = format!(
        "line {line} is not valid {}; save the file again, or name its encoding with the encoding option",
        encoding.name()
    );
    SheetError::Unreadable(detail)
}

/// Headers are ASCII, so in UTF-16 every other byte of them is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > head.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(first, encoding)| zeros(first).then_some(encoding))
}

fn holds_utf8(mut file: &File) -> io::Result<bool> {
    file.rewind()?;
    let mut reader = BufReader::with_capacity(1 << 16, file);
    loop {
        let bytes = reader.fill_buf()?;
        let (length, found) = (bytes.len(), bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()));
        if found || length == 0 {
            return Ok(found);
        }
        reader.consume(length);
    }
}

/// The inner error is the line that does not decode.
fn transcode(mut file: &File, encoding: &'static encoding_rs::Encoding) -> io::Result<std::result::Result<File, u64>> {
    file.rewind()?;
    let (mut reader, mut output) = (BufReader::with_capacity(1 << 16, file), BufWriter::new(tempfile::tempfile()?));
    let (mut decoder, mut text, mut plain) = (encoding.new_decoder_with_bom_removal(), vec![0; 1 << 16], Vec::new());
    let (mut line, mut after_return) = (1, false);
    loop {
        let bytes = reader.fill_buf()?;
        let last = bytes.is_empty();
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text, last);
        reader.consume(read);
        plain.clear();
        for &byte in &text[..written] {
            match byte {
                b'\n' if after_return => {}
                b'\n' | b'\r' => {
                    plain.push(b'\n');
                    line += 1;
                }
                // The end-of-file mark that old Windows programs add.
                0x1A => {}
                _ => plain.push(byte),
            }
            after_return = byte == b'\r';
        }
        output.write_all(&plain)?;
        match result {
            DecoderResult::Malformed(..) => return Ok(Err(line)),
            DecoderResult::InputEmpty if last => {
                output.write_all(b"\n")?;
                return Ok(Ok(output.into_inner()?));
            }
            _ => {}
        }
    }
}
