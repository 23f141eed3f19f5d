//! Seeded properties of the readers. `PROPTEST_CASES` sets how many inputs each one gets.

use chrono::{Days, NaiveDate};
use csv::StringRecord;
use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use super::support::{open, value};
use crate::{
    engine::{Amount, Moment, Zone},
    sheet::{
        cells::{Conventions, DateOrder, DecimalMark, dates, numbers, periods::Length, words},
        columns::{Header, Subject},
        reader::Hints,
        rows::Outcome,
        tabular::{self, Cells, Survey},
    },
};

/// Pieces of dates, numbers and words, and of what breaks them.
const PIECES: &[&str] = &[
    "0",
    "1",
    "3",
    "12",
    "25",
    "31",
    "000",
    "2025",
    "45539",
    "1704067200",
    "99999999999999999999",
    ".",
    ",",
    "/",
    "-",
    ":",
    " ",
    "T",
    "Z",
    "+",
    "%",
    "$",
    "US",
    "kr",
    "€",
    "E+",
    "Mar",
    "th",
    "PM",
    " PDT",
    "é",
    "\u{a0}",
    "\0",
    "(",
    "month",
];
const HEADERS: &[&str] = &[
    "id,plan_id,currency,billing_period,quantity,amount,start_date,status,discount,discount_amount,metadata.a",
    "id,Plan,Currency,Interval,Quantity,Amount,Current Period End (UTC),Status,Coupon,Tax Percent,a (metadata)",
    "uuid,plan_code,currency,auto_renew,quantity,unit_amount,current_period_ends_at,state,add_on_amount,expires_at",
    "subscription_id,order_items,order_currency,billing_period,billing_interval,fee_total,next_payment_date,subscription_status",
    "Price ID,Product ID,Currency,Interval,Interval Count,Amount,Created (UTC),Billing Scheme,tiers_mode,tiers",
];
/// Cells that fit most of those headers' columns, in order.
const GOOD: [&str; 11] = ["a", "pro", "USD", "month", "2", "9.50", "2025-05-01", "active", "", "", ""];
const ODD: &[&str] = &[
    "",
    "Total",
    "trialing",
    "canceled",
    "KWD",
    "true",
    "volume",
    "[{\"unit_amount\":1}]",
    "{\"percent\":5}",
    "\"",
    "a\nb,USD,month",
    "product_id:1|quantity:3|total:0|tax:1",
    "product_id:1|total:9999999999999.99|tax:0.01;product_id:2|total:1|tax:9999999999999",
];

fn scrap() -> impl Strategy<Value = String> {
    vec(select(PIECES), 0..8).prop_map(|pieces| pieces.concat())
}

fn day() -> impl Strategy<Value = NaiveDate> {
    (0..30_000_u64).prop_map(|days| value::<NaiveDate>("1975-01-01") + Days::new(days))
}

fn conventions() -> impl Strategy<Value = Conventions> {
    any::<[u8; 5]>().prop_map(|[a, b, c, d, flags]| Conventions {
        stated_order: DateOrder::ALL.get(usize::from(a % 8)).copied(),
        shown_order: DateOrder::ALL.get(usize::from(b % 4)).copied(),
        stated_mark: DecimalMark::ALL.get(usize::from(c % 6)).copied(),
        shown_mark: DecimalMark::ALL.get(usize::from(d % 4)).copied(),
        plain_csv: flags & 1 > 0,
        semicolons: flags & 2 > 0,
        minor_units: flags & 4 > 0,
        ..Conventions::default()
    })
}

/// A good row with up to three cells replaced.
fn cells() -> impl Strategy<Value = Vec<String>> {
    vec((0..GOOD.len(), prop_oneof![scrap(), select(ODD).prop_map(String::from)]), 0..4).prop_map(|changes| {
        let mut cells = GOOD.map(String::from).to_vec();
        changes.into_iter().for_each(|(place, cell)| cells[place] = cell);
        cells
    })
}

fn subject_of(header: &str) -> Subject {
    if header.starts_with("Price") { Subject::Prices } else { Subject::Subscriptions }
}

thread_local! {
    static READ_HEADERS: Vec<Header> =
        HEADERS.iter().map(|line| Header::new(&line.split(',').collect(), subject_of(line), &[]).0).collect();
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(20_250_416), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_date_is_read_rightly_or_refused(day in day(), form in 0..9_usize, is_stated: bool) {
        use DateOrder::*;
        let (format, order) = [
            ("%Y/%m/%d", Ymd), ("%Y%m%d", Ymd), ("%d.%m.%Y", Dmy), ("%-d/%-m/%Y", Dmy), ("%-m/%-d/%Y 12:00 AM", Mdy),
            ("%-m/%-d/%y", Mdy), ("%d/%m/%y", Dmy), ("%A, %B %-d, %Y", Mdy), ("%d-%b-%y", Dmy),
        ][form];
        let cell = day.format(format).to_string();
        let conventions = Conventions { stated_order: is_stated.then_some(order), ..Conventions::default() };
        match dates::read(&cell, Zone::UTC, &conventions) {
            Ok(read) => prop_assert_eq!(read, Moment::Date(day), "{}", cell),
            Err(refusal) => prop_assert!(!is_stated && refusal.to_string().contains("ambiguous"), "{cell}"),
        }
    }

    #[test]
    fn an_amount_is_read_rightly_or_refused(cents in 0..10_000_000_000_u64, form in 0..5_usize, shrink in 0..8_u32) {
        let cents = cents / 10_u64.pow(shrink);
        let (group, mark, sign) = [(",", ".", "US$"), (".", ",", ""), (" ", ",", "$ "), ("'", ".", "USD "), ("", ".", "")][form];
        let digits: Vec<char> = (cents / 100).to_string().chars().collect();
        let whole: Vec<String> = digits.rchunks(3).rev().map(String::from_iter).collect();
        let fraction = if cents % 100 < 50 { String::new() } else { format!("{mark}{}", cents % 100) };
        let expected: Amount = value(&format!("{}.{}", cents / 100, if fraction.is_empty() { 0 } else { cents % 100 }));
        let cell = format!("{sign}{}{fraction}", whole.join(group));
        match numbers::amount(&cell, value("USD"), &Conventions::default()) {
            Ok(read) => prop_assert_eq!(read, expected, "{}", cell),
            Err(refusal) => prop_assert!(fraction.is_empty() && refusal.to_string().contains("ambiguous"), "{cell}"),
        }
    }

    #[test]
    fn whatever_a_cell_gives_reads_back_the_same(cell in scrap(), mut conventions in conventions()) {
        dates::narrow(&mut conventions.short_orders, &cell);
        let _ = (dates::order_shown(&cell), numbers::mark_shown(&cell), numbers::percent(&cell), words::period(&cell));
        let _ = numbers::whole(&cell, &conventions);
        if let Ok(moment) = dates::read(&cell, value("Asia/Tehran"), &conventions) {
            prop_assert_eq!(dates::read(&moment.to_string(), Zone::UTC, &conventions), Ok(moment));
        }
        if let Ok(amount) = numbers::amount(&cell, value("USD"), &conventions) {
            let plain = Conventions { stated_mark: Some(DecimalMark::Point), ..Conventions::default() };
            prop_assert_eq!(numbers::amount(&amount.to_string(), value("USD"), &plain), Ok(amount));
        }
    }

    #[test]
    fn an_anchor_turns_on_the_end_of_the_period(since in day(), hint in day(), end in day(), size in 1..25_u32, is_days: bool) {
        let length = if is_days { Length::Days(size) } else { Length::Months(size) };
        let anchor = length.anchor(since, &[hint], length.step(end, -1), end);
        prop_assert!(length.turns_on(anchor, end));
    }

    #[test]
    fn a_row_of_any_layout_is_read_or_says_why_not(layout in 0..HEADERS.len(), cells in cells(), conventions in conventions()) {
        let (row, mut survey) = (StringRecord::from(cells), Survey::default());
        survey.conventions = conventions;
        fn is_explained<T>(entry: crate::sheet::rows::Entry<T>) -> bool {
            match entry.outcome {
                Outcome::Read(_) => true,
                Outcome::Skipped => !entry.notes.is_empty(),
                Outcome::Refused(faults) => !faults.is_empty(),
            }
        }
        let explained = READ_HEADERS.with(|headers| {
            let cells = Cells::new(&headers[layout], &survey, 2, &row, true);
            match subject_of(HEADERS[layout]) {
                Subject::Prices => is_explained(tabular::price(cells)),
                Subject::Subscriptions => is_explained(tabular::subscription(cells)),
            }
        });
        prop_assert!(explained);
    }

    #[test]
    fn a_damaged_file_gives_no_more_rows_than_it_counted(
        header in select(HEADERS),
        rows in vec(cells(), 0..4),
        damage in vec(any::<(prop::sample::Index, u8)>(), 0..3),
    ) {
        let lines: Vec<String> = rows.iter().map(|cells| cells.join(",")).collect();
        let mut file = format!("{header}\n{}", lines.join("\n")).into_bytes();
        damage.into_iter().for_each(|(place, byte)| *place.get_mut(&mut file) = byte);
        let Ok(sheet) = open(file, subject_of(header), &Hints::default()) else { return Ok(()) };
        let (counted, mut given) = (sheet.outline.rows, 0);
        match subject_of(header) {
            Subject::Prices => given = sheet.prices().unwrap().len() as u64,
            Subject::Subscriptions => sheet.subscriptions(|_, _| { given += 1; true }).unwrap(),
        }
        prop_assert!(given <= counted && (given > 0) == (counted > 0));
    }
}
