//! The catalog.

mod plan;
mod tiers;

pub(crate) use plan::{NewPlan, Plan, PlanEdit, PlanPatch};
pub(super) use tiers::PriceTier;
