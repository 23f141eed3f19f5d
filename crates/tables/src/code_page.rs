//! Telling the code page of a file that does not name it.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

const SAMPLE_BYTES: usize = 64 << 10;
/// With fewer bytes beyond ASCII, a detector does no better than assuming the commonest code page.
const AMPLE_EVIDENCE: usize = 24;

pub(super) struct Guess {
    pub encoding: &'static Encoding,
    pub default: &'static Encoding,
    /// The first word that is not ASCII, and its line.
    pub word: Vec<u8>,
    pub line: u64,
}

#[derive(Default)]
struct Tally {
    invalid: u64,
    /// Characters of valid UTF-8, apart from those that `is_accident` explains.
    valid: u64,
    /// One of them is a Latin letter or punctuation, which a code page almost never spells by chance.
    surely_utf8: bool,
    /// The words that are not ASCII.
    sample: Vec<u8>,
    first: Option<(u64, Vec<u8>)>,
}

/// In Windows-1252, the end of `JOSÉ’` is valid UTF-8 for a letter that never follows a Latin one.
fn is_accident(before: char, letter: char) -> bool {
    let mut bytes = [0; 4];
    let pair = letter.encode_utf8(&mut bytes).as_bytes();
    before.is_ascii_alphabetic() && matches!(pair, [0xC8 | 0xC9 | 0xCB | 0xD1..=0xDE, 0x92] | [0xDF, _])
}

impl Tally {
    fn add(&mut self, line: u64, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.invalid += u64::from(!chunk.invalid().is_empty());
            let mut before = ' ';
            for letter in chunk.valid().chars() {
                if !letter.is_ascii() && !is_accident(before, letter) {
                    self.valid += 1;
                    self.surely_utf8 |= matches!(letter, '\u{a0}'..='\u{17f}' | '\u{2010}'..='\u{20bf}');
                }
                before = letter;
            }
        }
        if self.sample.len() < SAMPLE_BYTES {
            for word in bytes.split(|byte| b",;\t\"\r\n".contains(byte)).filter(|word| !word.is_ascii()) {
                self.first.get_or_insert_with(|| (line, word.to_vec()));
                self.sample.extend(word.iter().chain(b" "));
            }
        }
    }
}

/// Whether the text is no Western European language: it has signs inside words, or words of accented letters only.
fn is_garbled(text: &str) -> bool {
    let letters: Vec<char> = text.chars().collect();
    let is_odd = |letter: char| letter.is_control() || "£¥¦§¨¯±²³¶¸¹¼½¾¿×÷Ÿ".contains(letter);
    let sign_in_word = |pair: &[char]| {
        (is_odd(pair[0]) && pair[1].is_alphabetic() && pair[0] != '¿') || (pair[0].is_alphabetic() && is_odd(pair[1]))
    };
    letters.windows(2).any(sign_in_word) || letters.windows(4).any(|run| run.iter().all(|letter| !letter.is_ascii()))
}

/// Nothing, if the file is UTF-8, whole or damaged.
pub(super) fn guess(mut file: &File) -> io::Result<Option<Guess>> {
    file.rewind()?;
    let (mut reader, mut bytes, mut tally, mut line) = (BufReader::new(file), Vec::new(), Tally::default(), 1);
    while (&mut reader).take(1 << 20).read_until(b'\n', &mut bytes)? > 0 {
        if !bytes.is_ascii() {
            tally.add(line, &bytes);
        }
        if tally.surely_utf8 {
            return Ok(None);
        }
        line += u64::from(bytes.ends_with(b"\n"));
        bytes.clear();
    }
    let Some((line, word)) = tally.first.filter(|_| tally.valid <= tally.invalid) else { return Ok(None) };
    let default = if tally.invalid == 0 { UTF_8 } else { WINDOWS_1252 };
    let is_ample = tally.sample.iter().filter(|byte| !byte.is_ascii()).count() >= AMPLE_EVIDENCE;
    let mut encoding = WINDOWS_1252;
    if tally.invalid > 0 && (is_ample || is_garbled(&WINDOWS_1252.decode_without_bom_handling(&tally.sample).0)) {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&tally.sample, true);
        encoding = detector.guess(None, Utf8Detection::Deny);
    }
    Ok(Some(Guess { encoding, default, word, line }))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};

    use super::*;

    fn guessed(bytes: &[u8]) -> Option<&'static Encoding> {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[b"id,customer_id\ns1,", bytes].concat()).unwrap();
        guess(&file).unwrap().map(|guess| guess.encoding)
    }

    #[test]
    fn code_pages_are_told_apart() {
        for (text, encoding) in [
            ("Łódź", WINDOWS_1250),
            ("JOSÉ’S", WINDOWS_1252),
            ("JOSÉ’S\ns2,Müller", WINDOWS_1252),
            ("Café Ünïon €\ns2,£30", WINDOWS_1252),
            ("Søren Ærø", WINDOWS_1252),
            ("Пётр Иванович", WINDOWS_1251),
            ("株式会社さくらインターネット", SHIFT_JIS),
        ] {
            assert_eq!(guessed(&encoding.encode(text).0), Some(encoding), "{text}");
        }
    }

    #[test]
    fn utf8_is_left_alone_even_when_damaged() {
        for text in ["plain", "Müller", "CŒUR", "Məmmədov", "Kɔla", "Пётр", "株式会社", "Wǒ"] {
            assert_eq!(guessed(text.as_bytes()), None, "{text}");
        }
        assert_eq!(guessed(&["Müller\ns2,".as_bytes(), b"M\xfcller \xe9\xe9"].concat()), None);
    }
}
