//! Numbers as spreadsheets write them: decimal commas, grouped thousands, currency and percent signs.

use super::conventions::{Conventions, DecimalMark};
use crate::engine::{Amount, Currency, Percent, Refusal};

/// The number in plain form, if it can be read with this mark: groups of thousands must be whole.
fn plain(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let text = text.strip_prefix('+').unwrap_or(text);
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, "0"));
    let whole = if whole.is_empty() && text.len() > 1 { "0" } else { whole };
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let groups: Vec<&str> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let well_grouped = match groups[..] {
        [_] | [] => true,
        // Indian grouping puts pairs before the last three digits.
        [first, ref middle @ .., last] => {
            let even = |size| middle.iter().all(|group| group.len() == size);
            first.len() <= 3 && !first.starts_with('0') && last.len() == 3 && (even(3) || even(2))
        }
    };
    (well_grouped && groups.iter().all(|group| digits(group)) && digits(fraction))
        .then(|| format!("{}.{fraction}", groups.concat()))
}

/// The mark that this value proves, because it cannot be read with the other.
pub(super) fn mark_shown(cell: &str) -> Option<DecimalMark> {
    let number = cell.trim_matches(|letter: char| !letter.is_ascii_digit());
    match (plain(number, DecimalMark::Point), plain(number, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// `has_thousandths` says whether three digits after the mark can be a fraction of this value.
fn decimal(cell: &str, number: &str, conventions: &Conventions, has_thousandths: bool) -> Result<Amount, Refusal> {
    let reading = |mark| plain(number, mark).map(|plain| plain.parse::<Amount>()).transpose();
    let unreadable = || Refusal::unreadable(cell, "a number, zero or more, such as 12.50");
    if let Some(stated) = conventions.stated_mark {
        return reading(stated)?
            .ok_or_else(|| Refusal::unreadable(cell, &format!("a number, zero or more, with a decimal {stated}")));
    }
    let (point, comma) = match (reading(DecimalMark::Point)?, reading(DecimalMark::Comma)?) {
        (Some(point), Some(comma)) if point != comma => (point, comma),
        (point, comma) => return point.or(comma).ok_or_else(unreadable),
    };
    // It is like 1,234 or 1.234. Other cells may show that its mark groups thousands, but they never make it a
    // fraction that its column cannot have. In a plain CSV, 4.510 dinars is just how the API writes them.
    let own_mark = if number.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
    let as_the_api_writes = (conventions.plain_csv && own_mark == DecimalMark::Point).then_some(own_mark);
    match conventions.shown_mark.or(as_the_api_writes).filter(|mark| has_thousandths || *mark != own_mark) {
        Some(DecimalMark::Point) => Ok(point),
        Some(DecimalMark::Comma) => Ok(comma),
        None => {
            let advice = "set the decimal_mark option to point or comma";
            Err(Refusal::invalid("", format!("{cell:?} is ambiguous: it could be {point} or {comma}; {advice}")))
        }
    }
}

/// A sign or code beside the number must be that of the row's currency.
pub(crate) fn amount(cell: &str, currency: Option<Currency>, conventions: &Conventions) -> Result<Amount, Refusal> {
    let is_sign = |letter: char| !letter.is_ascii_digit() && !".,+-()".contains(letter);
    let number = cell.trim_matches(is_sign);
    if number.len() < cell.len()
        && let Some(currency) = currency
    {
        let sign: String = cell.replacen(number, "", 1).split_whitespace().collect();
        let symbol = currency.symbol();
        if !sign.eq_ignore_ascii_case(currency.code()) && sign != symbol && !(sign == "$" && symbol.contains('$')) {
            return Err(Refusal::unreadable(cell, &format!("an amount of {currency}")));
        }
    }
    decimal(cell, number, conventions, currency.is_some_and(|currency| currency.digits() >= 3))
}

pub(crate) fn whole(cell: &str, conventions: &Conventions) -> Result<i64, Refusal> {
    decimal(cell, cell, conventions, false)?
        .to_string()
        .parse()
        .map_err(|_| Refusal::unreadable(cell, "a whole number"))
}

/// A percentage has no thousands, so either mark is the decimal one.
pub(crate) fn percent(cell: &str) -> Result<Percent, Refusal> {
    let mark = if cell.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
    let number = plain(cell.trim_end_matches('%').trim_end(), mark);
    number.ok_or_else(|| Refusal::unreadable(cell, "a percentage such as 8.875"))?.parse()
}
