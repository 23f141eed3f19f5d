//! planshift previews, commits and records subscription plan changes.
//!
//! The library's supported surface is [`engine`]. The service around it is the `planshift` binary.

pub mod engine;

mod cli;
mod http;
mod jobs;
mod postgres;
mod service;
mod sheet;
mod store;

/// For this package's own binary, tests and benchmarks. Not part of the supported surface.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        cli::run,
        postgres::{Cluster, ClusterError},
    };
}
