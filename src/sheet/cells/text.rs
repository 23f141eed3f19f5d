//! What spreadsheets do to text.

use std::str::FromStr;

use crate::engine::Refusal;

/// A spelling's letters and digits, in lower case.
pub(crate) fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|letter| letter.is_alphanumeric()).map(|letter| letter.to_ascii_lowercase())
}

pub(crate) fn same_word(one: &str, other: &str) -> bool {
    letters(one).eq(letters(other))
}

pub(crate) fn is_one_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| same_word(word, text))
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Without the spaces, visible or not, that spreadsheets leave around a value.
pub(crate) fn trimmed(cell: &str) -> &str {
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'));
    // A space before the opening quote keeps a CSV reader from seeing it as one.
    cell.strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'))
        .filter(|inner| !inner.contains('"'))
        .map_or(cell, str::trim)
}

/// The start of a cell, escaped, for a message.
pub(crate) fn quoted(cell: &str) -> String {
    format!("{:?}", cell.chars().take(60).collect::<String>())
}

/// Whether it is like `1.23457E+11`, as a spreadsheet writes a number that it has rounded.
pub(crate) fn has_exponent(cell: &str) -> bool {
    cell.split_once("E+").or_else(|| cell.split_once("e+")).is_some_and(|(mantissa, exponent)| {
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, "0"));
        whole.len() == 1 && [whole, fraction, exponent].into_iter().all(is_digits)
    })
}

/// What a spreadsheet did to a cell that no longer holds what was typed.
pub(crate) fn damage(cell: &str) -> Option<String> {
    const ERRORS: [&str; 13] = [
        "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!", "#NV",
        "#BEZUG!", "#WERT!",
    ];
    if ERRORS.contains(&cell) || (cell.len() > 3 && cell.bytes().all(|byte| byte == b'#')) {
        return Some(format!("{} is a spreadsheet's error, not a value; mend the cell that gave it", quoted(cell)));
    }
    has_exponent(cell).then(|| {
        let advice = "export it again, with the column formatted as text";
        format!("{} is a long number whose digits a spreadsheet has rounded away; {advice}", quoted(cell))
    })
}

/// An id or a reference. Damaged ones are refused, since different ones would become the same.
pub(crate) fn reference<T: FromStr<Err = Refusal>>(cell: &str) -> Result<T, Refusal> {
    damage(cell).map_or_else(|| cell.parse(), |cause| Err(Refusal::invalid("", cause)))
}

pub(crate) fn json<T: serde::de::DeserializeOwned>(cell: &str) -> Result<T, Refusal> {
    serde_json::from_str(cell).map_err(|error| {
        Refusal::invalid(
            "",
            format!("the cell's JSON does not fit: {:.300}", Refusal::in_plain_words(&error.to_string())),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_spreadsheet_broke_is_damage() {
        for cell in ["1.23457E+11", "1,23457E+11", "1E+15", "1.2e+21", "#N/A", "#REF!", "#######"] {
            assert!(damage(cell).is_some(), "{cell}");
        }
        for cell in ["123457000000", "1e11", "12E+3", "#1042", "E+1", "N/A", "cus_1E+11"] {
            assert_eq!(damage(cell), None, "{cell}");
        }
    }
}
