//! planshift previews, commits and records subscription plan changes.
//!
//! The library's supported surface is [`engine`]. The service around it is the `planshift` binary, and the default
//! feature `service`; without that, the crate needs no web server, database or async runtime.

// The engine keeps a few things for the service alone.
#[cfg_attr(not(feature = "service"), allow(dead_code))]
pub mod engine;

#[cfg_attr(not(feature = "service"), allow(dead_code))]
mod compat;
mod stored;

#[cfg(feature = "service")]
mod cli;
#[cfg(feature = "service")]
mod http;
#[cfg(feature = "service")]
mod jobs;
#[cfg(feature = "service")]
mod model;
#[cfg(feature = "service")]
mod service;
#[cfg(feature = "service")]
mod sheet;
#[cfg(feature = "service")]
mod store;
#[cfg(feature = "service")]
mod wire;

/// For this package's own binary, tests and benchmarks. Not part of the supported surface.
#[cfg(feature = "service")]
#[doc(hidden)]
pub mod internal {
    pub use planshift_postgres::{Cluster, ClusterError};

    pub use crate::cli::run;
}

/// Runs the manual's example with the other doctests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
