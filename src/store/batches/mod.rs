//! Batches: their cohorts, progress and totals.

mod batch;
mod chunks;
mod rows;

pub(crate) use batch::{Batch, BatchFilter, BatchOrder, BatchStatus, Totals};
pub(crate) use chunks::Chunk;
pub(crate) use rows::{BatchRow, Reviewed, RowOutcome, RowResult};
