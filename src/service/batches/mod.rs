//! Batches: what callers ask of them, and the work on their chunks.

mod chunk;
mod commit;
mod pricing;
mod requests;
mod undo;
mod work;
