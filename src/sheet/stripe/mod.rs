//! The JSON that Stripe's API and command line print.

mod objects;
mod price;
mod subscription;

pub(super) use price::read as price;
pub(super) use subscription::read as subscription;

use super::files::json::Object;
use crate::engine::Refusal;

fn parse<T: serde::de::DeserializeOwned>(object: &Object) -> Result<T, Refusal> {
    object.parse().map_err(|error| Refusal::invalid("", format!("{:.300}", Refusal::in_plain_words(&error))))
}
