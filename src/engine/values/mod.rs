//! The ground floor: money, text, and why a value is refused.

pub(super) mod amount;
pub(super) mod counters;
pub(super) mod currency;
pub(super) mod keyword;
pub(super) mod money;
pub(super) mod percent;
pub(super) mod quantity;
pub(super) mod refusal;
pub(super) mod rounding;
pub(super) mod text;
