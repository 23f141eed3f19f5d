//! Connections, their threads, and what is logged of them.

mod listen;
mod observe;
mod threads;

pub(crate) use listen::serve;
pub(super) use observe::observe;
pub(crate) use observe::start_metrics;
pub(crate) use threads::Threads;
