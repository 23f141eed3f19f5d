//! The catalog.

mod plan;
mod tiers;

pub(crate) use plan::{NewPlan, Plan, PlanPatch};
pub(super) use tiers::PriceTier;
