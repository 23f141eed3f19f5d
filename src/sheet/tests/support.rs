use std::io::Write;

use crate::sheet::{
    columns::Subject,
    files::SheetError,
    outline::Outline,
    reader::{Hints, Sheet},
    rows::{Entry, Outcome, PriceRow, SubscriptionRow},
};

pub fn open(bytes: impl AsRef<[u8]>, subject: Subject, hints: &Hints) -> Result<Sheet, SheetError> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    Sheet::open(file, subject, hints)
}

pub fn subscriptions_with(bytes: impl AsRef<[u8]>, hints: &Hints) -> (Outline, Vec<Entry<SubscriptionRow>>) {
    let sheet = open(bytes, Subject::Subscriptions, hints).unwrap();
    let (outline, mut entries) = (sheet.outline.clone(), Vec::new());
    let keep = |entry, _| {
        entries.push(entry);
        true
    };
    sheet.subscriptions(keep).unwrap();
    (outline, entries)
}

pub fn subscriptions(bytes: impl AsRef<[u8]>) -> (Outline, Vec<Entry<SubscriptionRow>>) {
    subscriptions_with(bytes, &Hints::default())
}

pub fn prices(bytes: impl AsRef<[u8]>) -> Vec<Entry<PriceRow>> {
    open(bytes, Subject::Prices, &Hints::default()).unwrap().prices().unwrap()
}

#[track_caller]
pub fn row<T: std::fmt::Debug>(entry: &Entry<T>) -> &T {
    let Outcome::Read(row) = &entry.outcome else { panic!("{entry:?}") };
    row
}

pub fn is_skipped<T>(entry: &Entry<T>) -> bool {
    matches!(entry.outcome, Outcome::Skipped) && !entry.notes.is_empty()
}

pub fn noted<T>(entry: &Entry<T>) -> Vec<&str> {
    entry.notes.iter().map(|note| note.column.as_deref().unwrap_or_default()).collect()
}

pub fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn some<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> Option<T> {
    Some(value(text))
}
