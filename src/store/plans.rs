//! Listing and writing plans.

use sqlx::Executor;

use super::{
    database::{Store, Transaction},
    error::{Result, listed},
    sql::statement,
};
use crate::{
    engine::Id,
    model::{Listed, StoredPlan, UnreadableRow},
};

statement! {
    fn page(after: &str, limit: Option<i64>) -> (Id, Result<StoredPlan>) =
        "SELECT id, created_at, format, document FROM plans WHERE id > {after} ORDER BY id LIMIT {limit}";

    fn lock(id: &Id) -> StoredPlan = "SELECT created_at, format, document FROM plans WHERE id = {id} FOR NO KEY UPDATE";
}

impl Store {
    pub async fn plans(&self, after: Option<&Id>, limit: i64) -> Result<Vec<Listed<Id, StoredPlan>>> {
        let rows = page(after.map_or("", |id| id), Some(limit)).all(&self.pool).await?.into_iter();
        Ok(rows.map(|(id, plan)| listed(id, plan, |id| UnreadableRow::Plan { id: id.clone() })).collect())
    }
}

impl Transaction {
    pub async fn insert_plans(&mut self, plans: &[StoredPlan]) -> Result<()> {
        StoredPlan::insert(plans).run(self).await.map(drop)
    }

    pub async fn all_plans(&mut self) -> Result<Vec<StoredPlan>> {
        page("", None)
            .all(self)
            .await?
            .into_iter()
            .map(|(id, plan)| plan.map_err(|error| error.about(UnreadableRow::Plan { id })))
            .collect()
    }

    /// Holds off every other write of the catalog until the transaction ends. Reads go on.
    pub async fn lock_plans(&mut self) -> Result<()> {
        self.connection().execute("LOCK TABLE plans IN EXCLUSIVE MODE").await?;
        Ok(())
    }

    /// Holds off other edits of the plan until the transaction ends.
    pub async fn lock_plan(&mut self, id: &Id) -> Result<Option<StoredPlan>> {
        lock(id).optional(self).await
    }

    pub async fn update_plans(&mut self, plans: &[StoredPlan]) -> Result<()> {
        StoredPlan::update(plans).run(self).await.map(drop)
    }
}
