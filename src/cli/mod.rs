//! The command line.

mod commands;
mod database;
mod import;
mod log;
mod migrate;
mod serve;
mod verify;

pub use commands::run;
