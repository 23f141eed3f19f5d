//! Use cases: load, decide, store. Shared by HTTP, the background jobs and the command line.

mod access;
mod batch_chunk;
mod batch_commit;
mod batch_pricing;
mod batch_undo;
mod batch_work;
mod batches;
mod bills;
mod changes;
mod clock;
mod core;
mod demo;
mod error;
mod events;
mod import;
mod moves;
mod options;
mod plans;
mod quotes;
mod signer;
mod subscriptions;
mod undo;
mod verify;

pub(crate) use access::{Call, Caller, Precondition};
pub(crate) use changes::Mode;
pub(crate) use clock::Clock;
pub(crate) use core::Service;
pub(crate) use demo::DEMO_SUBSCRIPTION;
pub(crate) use error::{Error, Result};
pub(crate) use signer::TOKEN_PREFIX;
pub(crate) use verify::verify;
