//! Reading tables that people saved and that billing systems export. It knows the engine's values, and nothing of
//! the catalog, the clock or the database.

mod cells;
mod columns;
mod encoding;
mod outline;
mod reader;
mod rows;
mod stripe;
mod tabular;

#[cfg(test)]
mod tests;

pub(crate) use cells::{DateOrder, DecimalMark, Units, numbers::shifted, periods, text::json};
pub(crate) use columns::{Layout, Mapping, Subject};
pub(crate) use encoding::Encoding;
pub(crate) use files::{GuessedEncoding, MAX_BYTES, SheetError};
pub(crate) use outline::Outline;
use planshift_tables as files;
pub(crate) use reader::{Hints, Sheet};
pub(crate) use rows::{Charge, Cost, Ending, Entry, Item, Note, Outcome, PriceRow, SubscriptionRow};
