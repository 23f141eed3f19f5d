//! Numbers as spreadsheets write them: decimal commas, grouped thousands, currency and percent signs.

use super::{
    conventions::{Conventions, DecimalMark},
    text::{has_exponent, is_digits},
};
use crate::engine::{Amount, Currency, Percent, Refusal};

/// The number in plain form, if it can be read with this mark: groups of thousands must be whole.
fn plain(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let text = text.strip_prefix('+').unwrap_or(text);
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, "0"));
    let whole = if whole.is_empty() && text.len() > 1 { "0" } else { whole };
    let groups: Vec<&str> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let well_grouped = match groups[..] {
        [_] | [] => true,
        // Indian grouping puts pairs before the last three digits.
        [first, ref middle @ .., last] => {
            let even = |size| middle.iter().all(|group| group.len() == size);
            first.len() <= 3 && !first.starts_with('0') && last.len() == 3 && (even(3) || even(2))
        }
    };
    (well_grouped && groups.iter().all(|group| is_digits(group)) && is_digits(fraction))
        .then(|| format!("{}.{fraction}", groups.concat()))
}

/// The mark that this value proves, because it cannot be read with the other.
pub(crate) fn mark_shown(cell: &str) -> Option<DecimalMark> {
    let number = cell.trim_matches(|letter: char| !letter.is_ascii_digit());
    match (plain(number, DecimalMark::Point), plain(number, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// `places` is how many decimal places the value can have.
fn decimal(cell: &str, number: &str, conventions: &Conventions, places: u32) -> Result<Amount, Refusal> {
    if has_exponent(number) {
        return number.replace(',', ".").parse();
    }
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
    // Seats and yen have no fraction, so the mark groups thousands, unless 1,000 may be a 1 with three decimals.
    let grouping = match own_mark {
        DecimalMark::Comma if !conventions.semicolons || !number.ends_with("000") => Some(DecimalMark::Point),
        DecimalMark::Point if !conventions.plain_csv && !number.ends_with("000") => Some(DecimalMark::Comma),
        _ => None,
    };
    let mark = conventions.shown_mark.or(grouping.filter(|_| places == 0)).or(as_the_api_writes);
    match mark.filter(|mark| places >= 3 || *mark != own_mark) {
        Some(DecimalMark::Point) => Ok(point),
        Some(DecimalMark::Comma) => Ok(comma),
        None => {
            let advice = "set the decimal_mark option to point or comma";
            Err(Refusal::invalid("", format!("{cell:?} is ambiguous: it could be {point} or {comma}; {advice}")))
        }
    }
}

fn is_sign_of(sign: &str, currency: Currency) -> bool {
    let (code, symbol) = (currency.code(), currency.symbol());
    let local: &[&str] = match code {
        "DKK" | "ISK" | "NOK" | "SEK" => &["kr"],
        "CHF" => &["Fr", "SFr"],
        "INR" | "LKR" | "NPR" | "PKR" => &["Rs"],
        "JPY" => &["￥", "円", "JP¥"],
        "CNY" => &["￥", "元", "CN¥", "RMB"],
        _ => &[],
    };
    let is_own_dollar = sign.strip_suffix('$').is_some_and(|country| symbol.contains('$') && code.starts_with(country));
    is_own_dollar || [code, symbol.trim_end_matches('.')].iter().chain(local).any(|own| own.eq_ignore_ascii_case(sign))
}

/// The number, if whatever stands before and after it is a sign or the code of the currency.
fn unsigned(cell: &str, currency: Currency) -> Option<&str> {
    let fits = |number: &&str| {
        let (before, after) = cell.split_once(*number).unwrap_or_default();
        [before, after].into_iter().all(|sign| {
            let sign: String = sign.split_whitespace().collect();
            sign.is_empty() || is_sign_of(sign.strip_suffix('.').unwrap_or(&sign), currency)
        })
    };
    // A dot is the number's in `$.50`, and the sign's in `kr. 50` and `50 kr.`
    let with_marks = cell.trim_matches(|letter: char| !letter.is_ascii_digit() && !".,+-()".contains(letter));
    let is_bare = |number: &&str| {
        let digits = number.strip_prefix(['.', ',', '+', '-', '(']).unwrap_or(number);
        digits.starts_with(|letter: char| letter.is_ascii_digit()) && !number.ends_with('.')
    };
    let digits_only = cell.trim_matches(|letter: char| !letter.is_ascii_digit());
    let is_abbreviated = cell
        .split_once('.')
        .is_some_and(|(sign, _)| sign.ends_with(char::is_alphabetic) && !sign.eq_ignore_ascii_case(currency.code()));
    Some(with_marks).filter(|_| !is_abbreviated).filter(is_bare).filter(fits).or(Some(digits_only).filter(fits))
}

/// An amount in major units. A sign or code beside the number must be that of the row's currency.
pub(crate) fn amount(cell: &str, currency: Currency, conventions: &Conventions) -> Result<Amount, Refusal> {
    let is_plain = cell.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    let number = if is_plain { Some(cell) } else { unsigned(cell, currency) };
    let number = number.ok_or_else(|| Refusal::unreadable(cell, &format!("an amount of {currency}")))?;
    if !conventions.minor_units {
        return decimal(cell, number, conventions, currency.digits());
    }
    let minor = decimal(cell, number, conventions, 0)?;
    if minor.to_string().contains('.') {
        return Err(Refusal::unreadable(cell, "a whole number of minor units, as amounts=minor says that it is"));
    }
    shifted(minor, currency.digits())
}

/// The amount with its decimal point so many places further left.
pub(crate) fn shifted(amount: Amount, places: u32) -> Result<Amount, Refusal> {
    format!("{amount}e-{places}").parse()
}

pub(crate) fn whole(cell: &str, conventions: &Conventions) -> Result<i64, Refusal> {
    decimal(cell, cell, conventions, 0)?.to_string().parse().map_err(|_| Refusal::unreadable(cell, "a whole number"))
}

/// A percentage has no thousands, so either mark is the decimal one.
pub(crate) fn percent(cell: &str) -> Result<Percent, Refusal> {
    let mark = if cell.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
    let number = plain(cell.trim_end_matches('%').trim_end(), mark);
    number.ok_or_else(|| Refusal::unreadable(cell, "a percentage such as 8.875"))?.parse()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, currency: &str, conventions: Conventions) -> Option<String> {
        amount(cell, currency.parse().unwrap(), &conventions).ok().map(|amount| amount.to_string())
    }

    #[test]
    fn a_sign_must_be_the_currencys_own() {
        for (cell, currency, expected) in [
            ("US$30.00", "USD", Some("30")),
            ("$30.50 USD", "USD", Some("30.5")),
            ("$.50", "USD", Some("0.5")),
            ("149,00 kr.", "DKK", Some("149")),
            ("kr. 1.149,50", "DKK", Some("1149.5")),
            ("Rs.500", "INR", Some("500")),
            ("CA$30", "CAD", Some("30")),
            ("CA$30", "USD", None),
            ("149 kr.", "EUR", None),
            ("-$30", "USD", None),
            ("$-30", "USD", None),
            ("($30)", "USD", None),
            ("4,250E+01", "USD", Some("42.5")),
            ("30k", "USD", None),
            ("$", "USD", None),
        ] {
            assert_eq!(read(cell, currency, Conventions::default()).as_deref(), expected, "{cell}");
        }
    }

    #[test]
    fn what_has_no_fraction_groups_its_thousands() {
        let plain = Conventions { plain_csv: true, ..Conventions::default() };
        assert_eq!(read("1,200", "JPY", plain).as_deref(), Some("1200"));
        assert_eq!(read("1,200", "USD", plain), None);
        assert_eq!(whole("1,200", &plain), Ok(1200));
        assert_eq!(whole("1,000", &plain), Ok(1000));
        assert!(whole("1.000", &plain).is_err());
        let european = Conventions { semicolons: true, ..Conventions::default() };
        assert_eq!(whole("1.200", &european), Ok(1200));
        assert!(whole("1,000", &european).is_err());
    }

    #[test]
    fn minor_units_follow_the_currency() {
        let minor = Conventions { minor_units: true, ..Conventions::default() };
        for (currency, expected) in [("USD", "30.5"), ("JPY", "3050"), ("KWD", "3.05")] {
            assert_eq!(read("3,050", currency, minor).as_deref(), Some(expected));
        }
        assert_eq!(read("30.50", "USD", minor), None);
    }
}
