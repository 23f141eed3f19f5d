//! What is for sale, and on which terms.

pub(super) mod classify;
pub(super) mod discount;
pub(super) mod plan;
pub(super) mod price;
pub(super) mod terms;
pub(super) mod tiers;
