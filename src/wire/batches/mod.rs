//! Batches and their rows.

mod batch;
mod rows;

pub(crate) use batch::{Batch, NewBatch};
pub(crate) use rows::{BatchRow, Histogram, HistogramBucket};
