//! The JSON that Stripe's API and command line print.

mod objects;
mod price;
mod subscription;

pub(super) use price::read as price;
pub(super) use subscription::read as subscription;
