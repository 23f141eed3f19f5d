//! planshift
#[doc(hidden)]
pub mod store;
