//! Dates as spreadsheets write them.

use chrono::{DateTime, Month, NaiveDate, NaiveTime, TimeDelta, Weekday};

use super::{
    conventions::{Conventions, DateOrder, Orders},
    text::is_digits,
};
use crate::engine::{Moment, Refusal, Zone};

/// Zone abbreviations, with their offsets. `CST` is taken as America's and `BST` as Britain's.
const ABBREVIATIONS: [(&str, &str); 22] = [
    ("UTC", "Z"),
    ("GMT", "Z"),
    ("PST", "-08:00"),
    ("PDT", "-07:00"),
    ("MST", "-07:00"),
    ("MDT", "-06:00"),
    ("CST", "-06:00"),
    ("CDT", "-05:00"),
    ("EST", "-05:00"),
    ("EDT", "-04:00"),
    ("AKST", "-09:00"),
    ("AKDT", "-08:00"),
    ("HST", "-10:00"),
    ("BST", "+01:00"),
    ("CET", "+01:00"),
    ("CEST", "+02:00"),
    ("EET", "+02:00"),
    ("EEST", "+03:00"),
    ("JST", "+09:00"),
    ("AEST", "+10:00"),
    ("AEDT", "+11:00"),
    ("NZST", "+12:00"),
];

/// A date that is written as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    UnixSeconds,
    UnixMilliseconds,
    /// Days since 1899-12-30, with the time of day as a fraction.
    SpreadsheetDays,
}

/// The three have different numbers of digits for any date from 1973 on, and eight digits are `20250416`.
pub(crate) fn count_shown(cell: &str) -> Option<Count> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
    match whole.len() {
        _ if !is_digits(whole) || !is_digits(fraction) || whole.starts_with('0') => None,
        5 => Some(Count::SpreadsheetDays),
        9 | 10 => Some(Count::UnixSeconds),
        13 => Some(Count::UnixMilliseconds),
        _ => None,
    }
}

fn counted(cell: &str, count: Count, zone: Zone) -> Option<Result<Moment, Refusal>> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
    let whole: i64 = whole.parse().ok()?;
    let instant = match count {
        Count::UnixSeconds => DateTime::from_timestamp(whole, 0)?,
        Count::UnixMilliseconds => DateTime::from_timestamp_millis(whole)?,
        Count::SpreadsheetDays => {
            let billionths: i64 = format!("{fraction:0<9.9}").parse().ok()?;
            let seconds = whole * 86_400 + (billionths * 86_400 + 500_000_000) / 1_000_000_000;
            let time = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN) + TimeDelta::seconds(seconds);
            return Some(on_clock(time.date(), time.time(), zone));
        }
    };
    Some(instant.try_into().map(Moment::Instant))
}

/// Midnight is just the date.
fn on_clock(date: NaiveDate, time: NaiveTime, zone: Zone) -> Result<Moment, Refusal> {
    match time {
        NaiveTime::MIN => date.to_string().parse(),
        time => zone.instant_of(date.and_time(time)).map(Moment::Instant),
    }
}

/// The abbreviation that ends this value and its offset, if other countries use it too.
pub(crate) fn shared_abbreviation(cell: &str) -> Option<(&'static str, &'static str)> {
    let name = [" CST", " BST"].into_iter().find(|name| cell.ends_with(name))?.trim_start();
    ABBREVIATIONS.into_iter().find(|(known, _)| *known == name)
}

fn with_offset(time: &str) -> String {
    let time = time.to_uppercase().replace(char::is_whitespace, " ");
    let named = time.rsplit_once(' ').and_then(|(clock, name)| {
        ABBREVIATIONS.iter().find(|(known, _)| *known == name).map(|(_, offset)| format!("{clock} {offset}"))
    });
    named.unwrap_or_else(|| time.replace("UTC", "Z"))
}

/// The date, and the time of day if there is one.
fn split(cell: &str) -> (&str, Option<&str>) {
    let Some(colon) = cell.find(':') else { return (cell, None) };
    let date = cell[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
    (date.trim_end_matches([' ', 'T', 't', ',']), Some(&cell[date.len()..]))
}

fn parts(date: &str) -> Option<[&str; 3]> {
    if date.len() == 8 && is_digits(date) {
        return Some([&date[..4], &date[4..6], &date[6..]]);
    }
    let words = date.split(|letter: char| letter.is_whitespace() || "-/.,".contains(letter));
    let words: Vec<&str> = words.filter(|word| !word.is_empty() && word.parse::<Weekday>().is_err()).collect();
    words.try_into().ok()
}

fn month_named(word: &str) -> Option<u32> {
    let word = if word.eq_ignore_ascii_case("sept") { "sep" } else { word };
    word.parse::<Month>().ok().map(|month| month.number_from_month())
}

fn assemble([first, second, third]: [&str; 3], order: DateOrder) -> Option<NaiveDate> {
    let (day, month, year) = match order {
        DateOrder::Dmy => (first, second, third),
        DateOrder::Mdy => (second, first, third),
        DateOrder::Ymd => (third, second, first),
    };
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ 70..) => 1900 + year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|suffix| day.strip_suffix(suffix)).unwrap_or(day);
    NaiveDate::from_ymd_opt(year, month_named(month).or(month.parse().ok())?, day.parse().ok()?)
}

/// The order that this value proves, because it is no date in the other.
pub(crate) fn order_shown(cell: &str) -> Option<DateOrder> {
    let parts = parts(split(cell).0)
        .filter(|parts| parts[2].len() == 4 && parts.iter().all(|part| part.parse::<u32>().is_ok()))?;
    match (assemble(parts, DateOrder::Dmy), assemble(parts, DateOrder::Mdy)) {
        (Some(_), None) => Some(DateOrder::Dmy),
        (None, Some(_)) => Some(DateOrder::Mdy),
        _ => None,
    }
}

/// Rules out the orders in which this value, if it is three short numbers, is no date.
pub(crate) fn narrow(orders: &mut Orders, cell: &str) {
    let is_short = |parts: &[&str; 3]| parts.iter().all(|part| part.len() <= 2 && is_digits(part));
    let Some(parts) = parts(split(cell).0).filter(is_short) else { return };
    if DateOrder::ALL.iter().any(|order| assemble(parts, *order).is_some()) {
        orders.keep(|order| assemble(parts, order).is_some());
    }
}

/// The orders that the rest of the file leaves for a two-digit year; all of them, if it contradicts itself.
fn short_orders(parts: [&str; 3], conventions: &Conventions) -> Vec<DateOrder> {
    let agrees = |order: &DateOrder| conventions.shown_order.is_none_or(|shown| shown == *order);
    let left = conventions.short_orders.left().filter(agrees);
    let left: Vec<_> = left.filter(|order| assemble(parts, *order).is_some()).collect();
    if left.is_empty() { DateOrder::ALL.to_vec() } else { left }
}

fn date(cell: &str, text: &str, conventions: &Conventions) -> Result<NaiveDate, Refusal> {
    use DateOrder::{Dmy, Mdy, Ymd};
    let unreadable = || Refusal::unreadable(cell, "a date; write it as YYYY-MM-DD");
    let parts = parts(text).ok_or_else(unreadable)?;
    let orders: &[DateOrder] = match (&conventions.stated_order, &conventions.shown_order) {
        _ if parts[0].len() == 4 && parts[0].parse::<u32>().is_ok() => &[Ymd],
        _ if month_named(parts[0]).is_some() => &[Mdy],
        (None | Some(Mdy), _) if month_named(parts[1]).is_some() => &[Dmy],
        (Some(stated), _) => std::slice::from_ref(stated),
        _ if parts[2].len() != 4 => &short_orders(parts, conventions),
        // Dates with dots put the day first wherever they are used, so a file that shows otherwise is in doubt.
        (_, Some(Mdy)) if text.contains('.') => &[Dmy, Mdy],
        (_, Some(shown)) => std::slice::from_ref(shown),
        _ if text.contains('.') && assemble(parts, Dmy).is_some() => &[Dmy],
        _ => &[Dmy, Mdy],
    };
    let mut readings = orders.iter().filter_map(|order| assemble(parts, *order));
    let first = readings.next().ok_or_else(unreadable)?;
    match readings.find(|other| *other != first) {
        None => Ok(first),
        Some(other) => Err(Refusal::invalid(
            "",
            format!(
                "{cell:?} is ambiguous: it could be {first} or {other}; set the date_order option to dmy, mdy or ymd"
            ),
        )),
    }
}

/// A time with no offset is on the row's own clock, and midnight there is just the date.
pub(crate) fn read(cell: &str, zone: Zone, conventions: &Conventions) -> Result<Moment, Refusal> {
    if let Ok(moment) = cell.parse() {
        return Ok(moment);
    }
    if let Some(moment) = count_shown(cell).and_then(|count| counted(cell, count, zone)) {
        return moment;
    }
    let (text, time) = split(cell);
    let date = date(cell, text, conventions)?;
    let Some(time) = time.map(with_offset) else { return date.to_string().parse() };
    for format in ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"] {
        if let Ok(instant) = DateTime::parse_from_str(&format!("{date} {time}"), &format!("%F {format} %#z")) {
            return instant.to_utc().try_into().map(Moment::Instant);
        }
        if let Ok(time) = NaiveTime::parse_from_str(&time, format) {
            return on_clock(date, time, zone);
        }
    }
    Err(Refusal::unreadable(cell, "a date and time; write it as 2025-04-16T09:30:00Z"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn beside(cell: &str, others: &[&str]) -> Option<String> {
        let mut conventions = Conventions::default();
        others.iter().chain([&cell]).for_each(|cell| narrow(&mut conventions.short_orders, cell));
        read(cell, Zone::UTC, &conventions).ok().map(|moment| moment.to_string())
    }

    #[test]
    fn numbers_and_abbreviations_are_dates() {
        for (cell, expected) in [
            ("1704067200", "2024-01-01T00:00:00Z"),
            ("1704067200000", "2024-01-01T00:00:00Z"),
            ("45539", "2024-09-04"),
            ("45539.75", "2024-09-04T18:00:00Z"),
            ("45539,4270833333", "2024-09-04T10:15:00Z"),
            ("2025-03-24 10:18:46 PDT", "2025-03-24T17:18:46Z"),
            ("2024-12-24 19:18:46 PST", "2024-12-25T03:18:46Z"),
            ("2025-03-24\u{a0}10:18:46\u{a0}UTC", "2025-03-24T10:18:46Z"),
        ] {
            assert_eq!(beside(cell, &[]).as_deref(), Some(expected), "{cell}");
        }
        for cell in ["0", "2025", "250416", "12345", "9999999999", "2025-03-24 10:18 IST"] {
            assert_eq!(beside(cell, &[]), None, "{cell}");
        }
    }

    #[test]
    fn other_dates_settle_a_two_digit_year() {
        assert_eq!(beside("3/4/25", &[]), None);
        assert_eq!(beside("3/4/25", &["11/25/24"]).as_deref(), Some("2025-03-04"));
        assert_eq!(beside("3/4/25", &["25/11/24"]).as_deref(), Some("2025-04-03"));
        assert_eq!(beside("3/4/25", &["11/25/24", "25/11/24"]), None);
        assert_eq!(beside("03/04/25", &["25/11/24"]), None);
    }
}
