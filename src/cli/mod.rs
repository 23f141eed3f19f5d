//! The command line.

mod commands;
mod database;
mod import;
mod log;
mod serve;
mod verify;

pub use commands::run;
