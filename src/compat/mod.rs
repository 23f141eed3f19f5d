//! Other ways to ask for a change: each only translates to and from an order.

// The library has these two.
pub(crate) mod change_request;
pub(crate) mod request;

#[cfg(feature = "service")]
pub(crate) mod command;
#[cfg(feature = "service")]
pub(crate) mod flexprice;
#[cfg(feature = "service")]
pub(crate) mod single_routes;
#[cfg(feature = "service")]
pub(crate) mod zuora;
