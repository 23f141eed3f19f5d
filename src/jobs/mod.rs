//! Background work. Every job keeps its state in the database, so any number of replicas may run it.

mod repeat;
mod roster;
mod webhooks;

pub(crate) use roster::Jobs;
pub(crate) use webhooks::Webhooks;
