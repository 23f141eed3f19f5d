//! Tests of the real binary, over real HTTP, on a real PostgreSQL. One test binary, so that they share one cluster.

mod access;
mod batches;
mod cases;
mod changes;
mod cluster;
mod concurrency;
mod connecting;
mod contracts;
mod events;
mod faults;
mod histories;
mod import;
mod operations;
mod process;
mod quotes;
mod recovery;
mod released;
mod released_spec;
mod requests;
mod reverts;
mod support;
mod webhooks;
