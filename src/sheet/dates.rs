//! Dates as spreadsheets write them.

use chrono::{DateTime, Month, NaiveDate, NaiveTime, Weekday};

use super::conventions::{Conventions, DateOrder};
use crate::engine::{Moment, Refusal, Zone};

/// The date, and the time of day if there is one.
fn split(cell: &str) -> (&str, Option<&str>) {
    let Some(colon) = cell.find(':') else { return (cell, None) };
    let date = cell[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
    (date.trim_end_matches([' ', 'T', 't', ',']), Some(&cell[date.len()..]))
}

fn parts(date: &str) -> Option<[&str; 3]> {
    if date.len() == 8 && date.bytes().all(|byte| byte.is_ascii_digit()) {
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
pub(super) fn order_shown(cell: &str) -> Option<DateOrder> {
    let parts = parts(split(cell).0)
        .filter(|parts| parts[2].len() == 4 && parts.iter().all(|part| part.parse::<u32>().is_ok()))?;
    match (assemble(parts, DateOrder::Dmy), assemble(parts, DateOrder::Mdy)) {
        (Some(_), None) => Some(DateOrder::Dmy),
        (None, Some(_)) => Some(DateOrder::Mdy),
        _ => None,
    }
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
        _ if parts[2].len() != 4 => &[Dmy, Mdy, Ymd],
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
    let (text, time) = split(cell);
    let date = date(cell, text, conventions)?;
    let Some(time) = time.map(|time| time.to_uppercase().replace("UTC", "Z")) else { return date.to_string().parse() };
    for format in ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"] {
        if let Ok(instant) = DateTime::parse_from_str(&format!("{date} {time}"), &format!("%F {format} %#z")) {
            return instant.to_utc().try_into().map(Moment::Instant);
        }
        match NaiveTime::parse_from_str(&time, format) {
            Ok(NaiveTime::MIN) => return date.to_string().parse(),
            Ok(time) => return zone.instant_of(date.and_time(time)).map(Moment::Instant),
            Err(_) => {}
        }
    }
    Err(Refusal::unreadable(cell, "a date and time; write it as 2025-04-16T09:30:00Z"))
}
