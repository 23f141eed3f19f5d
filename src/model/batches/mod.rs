//! A batch: one order for a cohort, priced first and committed after review.

mod batch;
mod order;
mod rows;
mod tally;

pub(crate) use batch::{Batch, BatchStatus, Cause, Totals};
pub(crate) use order::{BatchFilter, BatchOrder, Instruction};
pub(crate) use rows::{BatchRow, Review, RowOutcome, Side};
pub(crate) use tally::Tally;
