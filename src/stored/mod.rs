//! The frozen forms of the engine's types: what the database, digests, and the library's callers have saved.
//!
//! The engine has no serde of its own, so it can be renamed and reshaped freely. These tables give each field its
//! stored name, and never change: the tests of released data pin them. Digests are made from them, so their order
//! counts too.
//!
//! A form refuses fields that it does not know, so an older release turns down a row that uses a newer term rather than
//! misprice it. A new field goes at the end, and is an `Option` or `optional`: it is then left out until it is used.

mod catalog;
mod form;
mod orders;
mod records;
mod subscriptions;
mod values;
