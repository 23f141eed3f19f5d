//! Instants, zones, and the grids of billing periods.

pub(super) mod calendar;
pub(super) mod fraction;
pub(super) mod grid;
pub(super) mod instant;
pub(super) mod zone;
