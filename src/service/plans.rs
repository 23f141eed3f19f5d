//! Keeping the catalog.

use std::sync::Arc;

use super::{Begun, Call, Caller, Error, Result, Service, conclude};
use crate::{
    engine::{Grade, Id, Label, Listing, Plan, Price},
    store::{Answer, StoredPlan},
};

/// A plan's fields. `None` leaves one as it is; `Some(None)` clears it.
#[derive(Default)]
pub(crate) struct PlanEdit {
    pub name: Option<Label>,
    pub number: Option<Option<Label>>,
    pub catalog_group: Option<Option<Label>>,
    pub grade: Option<Option<i32>>,
    pub prices: Option<Vec<Price>>,
    pub self_serve: Option<bool>,
    pub archived: Option<bool>,
}

impl PlanEdit {
    fn applied_to(self, old: &StoredPlan) -> Result<StoredPlan> {
        let listing = &old.plan.listing;
        let catalog_group = self.catalog_group.unwrap_or_else(|| old.catalog_group.clone());
        let grade = match (self.grade.unwrap_or(listing.grade.as_ref().map(|grade| grade.rank)), &catalog_group) {
            (Some(_), None) => return Err(Error::invalid("/grade", "a grade needs a catalog_group")),
            (rank, group) => group.clone().zip(rank).map(|(group, rank)| Grade { group, rank }),
        };
        let prices = self.prices.unwrap_or_else(|| old.plan.prices.clone());
        Plan::check_prices(&prices)?;
        let listing = Arc::new(Listing {
            id: listing.id.clone(),
            name: self.name.unwrap_or_else(|| listing.name.clone()),
            number: self.number.unwrap_or_else(|| listing.number.clone()),
            grade,
        });
        let plan = Plan { listing, prices, archived: self.archived.unwrap_or(old.plan.archived) };
        Ok(StoredPlan {
            plan,
            catalog_group,
            self_serve: self.self_serve.unwrap_or(old.self_serve),
            created_at: old.created_at,
        })
    }
}

impl Service {
    pub async fn create_plan(
        &self,
        call: &Call,
        id: Id,
        fields: PlanEdit,
        describe: impl Fn(&StoredPlan) -> Answer,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        let listing = Arc::new(Listing { name: (&id).into(), id, number: None, grade: None });
        let plan = Plan { listing, prices: Vec::new(), archived: false };
        let plan = fields.applied_to(&StoredPlan {
            plan,
            catalog_group: None,
            self_serve: false,
            created_at: self.clock.now(),
        })?;
        let mut transaction = match self.begin(call).await? {
            Begun::Fresh(transaction) => transaction,
            Begun::Replay(answer) => return Ok(answer),
        };
        transaction.insert_plan(&plan).await?;
        conclude(transaction, call, describe(&plan)).await
    }

    pub async fn edit_plan(&self, caller: &Caller, id: &Id, edit: PlanEdit) -> Result<StoredPlan> {
        caller.must_be_admin()?;
        let mut transaction = self.store.begin().await?;
        transaction.lock_plan(id).await?;
        let old = transaction.load(&[], &[id]).await?.plan(id).cloned();
        let plan = edit.applied_to(&*with_id(old, id)?)?;
        transaction.update_plan(&plan).await?;
        transaction.commit().await?;
        Ok(plan)
    }

    pub async fn plan(&self, caller: &Caller, id: &Id) -> Result<Arc<StoredPlan>> {
        caller.must_be_staff()?;
        with_id(self.store.load(&[], &[id]).await?.plan(id).cloned(), id)
    }

    pub async fn plans(&self, caller: &Caller, after: Option<&Id>, limit: i64) -> Result<Vec<StoredPlan>> {
        caller.must_be_staff()?;
        Ok(self.store.plans(after, limit).await?)
    }
}

/// A path names a plan by its id alone, never by its number.
fn with_id(found: Option<Arc<StoredPlan>>, id: &Id) -> Result<Arc<StoredPlan>> {
    found.filter(|stored| stored.plan.listing.id == *id).ok_or_else(|| Error::not_found("plan", id))
}
