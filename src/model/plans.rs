//! The catalog.

use crate::engine::{Instant, Label, Plan};

#[derive(Clone, Debug)]
pub(crate) struct StoredPlan {
    pub plan: Plan,
    /// Set with or without a grade.
    pub catalog_group: Option<Label>,
    pub created_at: Instant,
}

/// The plans that were asked for, in order of id. There may be others.
pub(crate) struct Catalog {
    plans: Vec<StoredPlan>,
}

impl Catalog {
    pub fn new(mut plans: Vec<StoredPlan>) -> Self {
        plans.sort_unstable_by(|one, other| one.plan.listing.id.cmp(&other.plan.listing.id));
        Self { plans }
    }

    /// An id wins over another plan's number.
    pub fn plan(&self, key: &str) -> Option<&StoredPlan> {
        self.by_id(key).or_else(|| self.plans.iter().find(|stored| stored.plan.listing.number.as_deref() == Some(key)))
    }

    pub fn by_id(&self, id: &str) -> Option<&StoredPlan> {
        self.plans.binary_search_by_key(&id, |stored| &stored.plan.listing.id).ok().map(|place| &self.plans[place])
    }

    /// As the engine takes them.
    pub fn plans(&self) -> Vec<&Plan> {
        self.plans.iter().map(|stored| &stored.plan).collect()
    }
}
