//! Batches: their cohorts, progress and totals.

mod batch;
mod chunks;
mod order;
mod purge;
mod report;
mod rows;
mod tally;

pub(crate) use chunks::Chunk;
#[cfg(test)]
pub(super) use report::shapes;
pub(crate) use report::{Bucket, RowCursor, RowFilter, RowSort};
pub(crate) use rows::{Reviewed, RowResult};
