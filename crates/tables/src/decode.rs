//! From whatever a spreadsheet saved to UTF-8 with plain line ends.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Seek, Write},
};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{
    code_page,
    error::{Result, SheetError},
};

/// A code page that nothing stated, and that the bytes suggest.
#[derive(Clone, Debug)]
pub struct GuessedEncoding {
    pub encoding: &'static Encoding,
    /// The first word that depends on the guess, and its line.
    pub sample: (u64, String),
    /// UTF-8 if the bytes are valid as that, and otherwise Windows-1252.
    default: &'static Encoding,
}

impl GuessedEncoding {
    /// The text as it reads without the guess. Imports that guessed nothing stored it so.
    pub fn unguessed(&self, text: &str) -> String {
        let bytes = self.encoding.encode(text).0;
        self.default.decode_without_bom_handling(&bytes).0.into_owned()
    }
}

/// A temporary file of the same text, with line feeds for line ends and one more at its end.
pub fn to_utf8(file: &File, head: &[u8], stated: Option<&'static Encoding>) -> Result<(File, Option<GuessedEncoding>)> {
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let known = marked.or(stated).or_else(|| unmarked_utf16(head));
    let guess = if known.is_none() { code_page::guess(file)? } else { None };
    let mut encoding = known.or(guess.as_ref().map(|guess| guess.encoding)).unwrap_or(UTF_8);
    let mut text = transcode(file, encoding)?;
    // The guess rests on a sample, which the rest of the file may disprove.
    if let Some(guess) = guess.as_ref().filter(|_| text.is_err()) {
        encoding = guess.default;
        text = transcode(file, encoding)?;
    }
    let text = text.map_err(|line| undecodable(line, encoding))?;
    let guessed = guess.map(|guess| GuessedEncoding {
        encoding,
        sample: (guess.line, encoding.decode_without_bom_handling(&guess.word).0.into_owned()),
        default: guess.default,
    });
    Ok((text, guessed))
}

fn undecodable(line: u64, encoding: &'static Encoding) -> SheetError {
    let detail = format!(
        "line {line} is not valid {}; save the file again, or name its encoding with the encoding option",
        encoding.name()
    );
    SheetError::Unreadable(detail)
}

/// Headers are ASCII, so in UTF-16 every other byte of them is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > head.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(first, encoding)| zeros(first).then_some(encoding))
}

/// The inner error is the line that does not decode.
fn transcode(mut file: &File, encoding: &'static Encoding) -> io::Result<std::result::Result<File, u64>> {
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
