//! All the SQL.

pub(crate) mod audit;
pub(crate) mod batches;
mod bills;
mod catalog;
mod changes;
mod clock;
mod connection;
mod database;
mod distribution;
mod due;
mod error;
mod events;
mod format;
mod idempotency;
mod lane;
mod load;
mod migrate;
mod past;
mod plans;
mod pool;
mod search;
mod sql;
mod subscriptions;
mod tls;
mod tunnel;
mod webhooks;
mod write;
mod write_statement;

pub(crate) use changes::{ChangeCursor, ChangeFilter};
pub(crate) use connection::Access;
pub(crate) use database::{Store, Transaction};
pub(crate) use due::{Due, DueChunk};
pub(crate) use error::StoreError;
pub(crate) use load::{Loaded, Lookup};
pub(crate) use webhooks::Attempt;
pub(crate) use write::Write;
