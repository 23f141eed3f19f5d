//! The REST API.

mod access;
mod app;
mod batches;
mod bills;
mod changes;
mod events;
mod extract;
mod flexprice;
mod import;
mod pages;
mod plans;
mod problem;
mod reply;
mod router;
mod server;
mod spec;
mod subscriptions;
mod system;

pub(crate) use access::auth::{Access, ApiKeys};
pub(crate) use app::App;
pub(crate) use router::openapi_json;
pub(crate) use server::{Threads, serve, start_metrics};
