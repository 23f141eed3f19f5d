//! Batches: what callers ask of them, and the work on their chunks.

mod commit;
mod pricing;
mod requests;
mod review;
mod start;
mod undo;
mod work;
