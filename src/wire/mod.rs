//! Every request and view, and the digests of requests.

pub(crate) mod access;
pub(crate) mod batches;
pub(crate) mod bills;
pub(crate) mod changes;
pub(crate) mod events;
pub(crate) mod fingerprint;
pub(crate) mod import;
pub(crate) mod json;
pub(crate) mod page;
pub(crate) mod plans;
pub(crate) mod problem;
pub(crate) mod subscriptions;
pub(crate) mod system;
