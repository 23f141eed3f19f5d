//! The catalog.

use super::{
    database::{Store, Transaction},
    error::Result,
    table::Bindings,
};
use crate::{engine::Id, model::StoredPlan};

impl Store {
    pub async fn plans(&self, after: Option<&Id>, limit: i64) -> Result<Vec<StoredPlan>> {
        let list = sqlx::query("SELECT created_at, format, document FROM plans WHERE id > $1 ORDER BY id LIMIT $2");
        let rows = list.bind(after.map_or("", |id| id)).bind(limit).fetch_all(&self.pool).await?;
        rows.iter().map(StoredPlan::read).collect()
    }
}

impl Transaction {
    pub async fn insert_plans(&mut self, plans: &[StoredPlan]) -> Result<()> {
        let mut bindings = Bindings::default();
        let insert = StoredPlan::table(&mut bindings, plans).insert_into("plans");
        bindings.query(insert)?.execute(&mut *self.0).await?;
        Ok(())
    }

    pub async fn all_plans(&mut self) -> Result<Vec<StoredPlan>> {
        let all = sqlx::query("SELECT created_at, format, document FROM plans ORDER BY id");
        all.fetch_all(&mut *self.0).await?.iter().map(StoredPlan::read).collect()
    }

    /// Holds off every other write of the catalog until the transaction ends. Reads go on.
    pub async fn lock_plans(&mut self) -> Result<()> {
        sqlx::query("LOCK TABLE plans IN EXCLUSIVE MODE").execute(&mut *self.0).await?;
        Ok(())
    }

    /// Holds off other edits of the plan until the transaction ends.
    pub async fn lock_plan(&mut self, id: &Id) -> Result<Option<StoredPlan>> {
        let lock = sqlx::query("SELECT created_at, format, document FROM plans WHERE id = $1 FOR NO KEY UPDATE");
        lock.bind(id).fetch_optional(&mut *self.0).await?.as_ref().map(StoredPlan::read).transpose()
    }

    pub async fn update_plans(&mut self, plans: &[StoredPlan]) -> Result<()> {
        StoredPlan::update(&mut self.0, plans).await
    }
}
