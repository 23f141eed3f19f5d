//! The command line.

mod commands;
mod database;
mod import;
mod log;
mod serve;
mod tools;

pub use commands::run;
