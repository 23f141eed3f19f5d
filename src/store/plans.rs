//! Listing and writing plans.

use sqlx::Executor;

use super::{
    database::{Store, Transaction},
    error::Result,
    sql::statement,
};
use crate::{engine::Id, model::StoredPlan};

statement! {
    fn page(after: &str, limit: Option<i64>) -> StoredPlan =
        "SELECT created_at, format, document FROM plans WHERE id > {after} ORDER BY id LIMIT {limit}";

    fn lock(id: &Id) -> StoredPlan = "SELECT created_at, format, document FROM plans WHERE id = {id} FOR NO KEY UPDATE";
}

impl Store {
    pub async fn plans(&self, after: Option<&Id>, limit: i64) -> Result<Vec<StoredPlan>> {
        page(after.map_or("", |id| id), Some(limit)).all(&self.pool).await
    }
}

impl Transaction {
    pub async fn insert_plans(&mut self, plans: &[StoredPlan]) -> Result<()> {
        StoredPlan::insert(plans).run(self).await.map(drop)
    }

    pub async fn all_plans(&mut self) -> Result<Vec<StoredPlan>> {
        page("", None).all(self).await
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
