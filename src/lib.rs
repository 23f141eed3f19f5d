//! planshift previews, commits and records subscription plan changes.
//!
//! The library's supported surface is [`engine`]. The service around it is the `planshift` binary.

pub mod engine;
