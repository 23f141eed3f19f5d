//! The private PostgreSQL that the service runs when it is given no database.
//!
//! Every function here blocks. `docs/private-postgresql.md` describes the behaviour.

mod account;
mod cluster;
mod error;
#[cfg(feature = "fetch")]
mod fetch;
mod folder;
mod hex;
mod init;
mod launcher;
mod locate;
mod places;
mod poll;
mod programs;
mod server;
mod server_lock;
mod socket;
mod supervisor;
mod tether;

pub use cluster::Cluster;
pub use error::ClusterError;
pub use places::default_data_dir;
