//! A subscription, and how time alone moves it.

pub(super) mod contract;
pub(super) mod discounted;
pub(super) mod passage;
pub(super) mod proration;
pub(super) mod rate_plan;
pub(super) mod saved;
mod selection;
pub(super) mod signup;
pub(super) mod snapshot;
pub(super) mod standing;
pub(super) mod subscription;
pub(super) mod walk;
