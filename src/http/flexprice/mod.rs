//! Flexprice's plan-change API, as its published clients call it: a translation over the same use cases and access rules.

pub(super) mod changes;
pub(super) mod error;
pub(super) mod schedules;
