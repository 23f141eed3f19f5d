//! All the SQL.

pub(crate) mod audit;
pub(crate) mod batches;
mod bills;
mod changes;
mod columns;
mod connection;
mod copy;
mod database;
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
mod subscriptions;
mod table;
mod tls;
mod webhooks;
mod write;
mod write_statement;

pub(crate) use changes::{ChangeCursor, ChangeFilter};
pub(crate) use connection::Access;
pub(crate) use database::{Store, Transaction};
pub(crate) use error::StoreError;
pub(crate) use format::document::without_nulls;
pub(crate) use load::{Loaded, Lookup};
pub(crate) use subscriptions::DueCursor;
pub(crate) use webhooks::Attempt;
pub(crate) use write::Write;
