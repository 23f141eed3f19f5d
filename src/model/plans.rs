//! The catalog.

use std::sync::Arc;

use crate::engine::{Grade, Id, Instant, Label, Listing, Plan, Refusal, Tariff};

#[derive(Clone, Debug)]
pub(crate) struct StoredPlan {
    pub plan: Plan,
    /// Set with or without a grade.
    pub catalog_group: Option<Label>,
    pub created_at: Instant,
}

/// A plan's fields. `None` leaves one as it is; `Some(None)` clears it.
#[derive(Default)]
pub(crate) struct PlanEdit {
    pub name: Option<Label>,
    pub number: Option<Option<Label>>,
    pub catalog_group: Option<Option<Label>>,
    pub grade: Option<Option<i32>>,
    pub prices: Option<Vec<Tariff>>,
    pub self_serve: Option<bool>,
    pub archived: Option<bool>,
}

impl StoredPlan {
    /// Named after its id, and with no price yet.
    pub fn blank(id: Id, now: Instant) -> Self {
        let listing = Arc::new(Listing { name: (&id).into(), id, number: None, grade: None });
        let plan = Plan { listing, prices: Vec::new(), archived: false, self_serve: false };
        Self { plan, catalog_group: None, created_at: now }
    }

    pub fn edited(mut self, edit: PlanEdit) -> Result<Self, Refusal> {
        self.catalog_group = edit.catalog_group.unwrap_or(self.catalog_group);
        let listing = Arc::make_mut(&mut self.plan.listing);
        let rank = edit.grade.unwrap_or(listing.grade.as_ref().map(|grade| grade.rank));
        if rank.is_some() && self.catalog_group.is_none() {
            return Err(Refusal::invalid("/grade", "a grade needs a catalog_group"));
        }
        listing.grade = self.catalog_group.clone().zip(rank).map(|(group, rank)| Grade { group, rank });
        listing.name = edit.name.unwrap_or(listing.name.clone());
        listing.number = edit.number.unwrap_or(listing.number.take());
        if let Some(prices) = edit.prices {
            Plan::check_prices(&prices)?;
            self.plan.prices = prices;
        }
        self.plan.archived = edit.archived.unwrap_or(self.plan.archived);
        self.plan.self_serve = edit.self_serve.unwrap_or(self.plan.self_serve);
        Ok(self)
    }
}

/// Every plan, in order of id.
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
