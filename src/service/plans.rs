//! Keeping the catalog.

use super::{
    access::{Call, Caller},
    commit::Staged,
    core::Service,
    error::{Error, Result},
};
use crate::{
    engine::Id,
    model::{Listed, PlanEdit, StoredPlan},
};

impl Service {
    pub async fn create_plan(&self, call: &Call, id: Id, fields: PlanEdit) -> Result<Staged<StoredPlan>> {
        call.caller.must_be_admin()?;
        let plan = StoredPlan::blank(id, self.clock.now()).edited(fields)?;
        let mut transaction = self.begin(call).await?;
        transaction.insert_plans(std::slice::from_ref(&plan)).await?;
        Ok(Staged::new(call, transaction, plan))
    }

    pub async fn edit_plan(&self, caller: &Caller, id: &Id, edit: PlanEdit) -> Result<StoredPlan> {
        caller.must_be_admin()?;
        let mut transaction = self.store.begin().await?;
        let plan = transaction.lock_plan(id).await?.ok_or_else(|| Error::not_found("plan", id))?.edited(edit)?;
        transaction.update_plans(std::slice::from_ref(&plan)).await?;
        transaction.commit().await?;
        Ok(plan)
    }

    /// A path names a plan by its id alone, never by its number.
    pub async fn plan(&self, caller: &Caller, id: &Id) -> Result<StoredPlan> {
        caller.must_be_staff()?;
        self.store.load(&[], &[id]).await?.catalog.by_id(id).cloned().ok_or_else(|| Error::not_found("plan", id))
    }

    pub async fn plans(&self, caller: &Caller, after: Option<&Id>, limit: i64) -> Result<Vec<Listed<Id, StoredPlan>>> {
        caller.must_be_staff()?;
        Ok(self.store.plans(after, limit).await?)
    }
}
