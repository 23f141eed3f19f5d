//! Other ways to ask for a change: each only translates to and from an order.

pub(crate) mod command;
pub(crate) mod flexprice;
pub(crate) mod single_routes;
pub(crate) mod zuora;
