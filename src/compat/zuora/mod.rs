//! Zuora's `ChangePlan` order action. A field that could alter money is honoured or refused, never ignored.

pub(crate) mod change_plan;
mod charge;
