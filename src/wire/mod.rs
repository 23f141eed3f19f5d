//! Every request and view, and the fingerprints of requests.

pub(crate) mod actions;
pub(crate) mod batch_rows;
pub(crate) mod batches;
pub(crate) mod bills;
pub(crate) mod change_request;
pub(crate) mod command;
pub(crate) mod discount;
pub(crate) mod events;
pub(crate) mod fingerprint;
pub(crate) mod flexprice;
pub(crate) mod import;
pub(crate) mod json;
pub(crate) mod lifecycle;
pub(crate) mod lines;
pub(crate) mod options;
pub(crate) mod orders;
pub(crate) mod page;
pub(crate) mod plans;
pub(crate) mod problem;
pub(crate) mod records;
pub(crate) mod signup;
pub(crate) mod subscriptions;
pub(crate) mod system;
mod tiers;
pub(crate) mod tokens;
pub(crate) mod zuora;
