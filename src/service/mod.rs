//! Use cases: load, decide, commit. Shared by HTTP, the background jobs and the command line.

mod access;
mod batches;
mod bills;
mod changes;
mod clock;
mod commit;
mod compute;
mod core;
mod demo;
mod error;
mod events;
mod import;
mod plans;
mod subscriptions;
mod verify;

pub(crate) use access::{Call, Caller, Precondition, TOKEN_PREFIX};
pub(crate) use changes::Revert;
pub(crate) use clock::Clock;
pub(crate) use commit::{Staged, retrying};
pub(crate) use compute::weight_of_a_bill;
pub(crate) use core::Service;
pub(crate) use demo::DEMO_SUBSCRIPTION;
pub(crate) use error::{Error, Remedy, Result};
pub(crate) use verify::verify;
