//! The REST API: one file for each resource.

mod app;
mod auth;
mod batches;
mod bills;
mod changes;
mod events;
mod extract;
mod flexprice;
mod guard;
mod import;
mod lifecycle;
mod observe;
mod pages;
mod plans;
mod problem;
mod reply;
mod report;
mod router;
mod server;
mod spec;
mod subscriptions;
mod system;
mod threads;

pub(crate) use app::App;
pub(crate) use auth::{Access, ApiKeys};
pub(crate) use observe::start_metrics;
pub(crate) use router::openapi_json;
pub(crate) use server::serve;
pub(crate) use threads::Threads;
