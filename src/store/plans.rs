//! The catalog.

use super::{
    database::{Store, Transaction},
    error::Result,
    format::plan::StoredPlan,
    table::Bindings,
};
use crate::engine::Id;

impl Store {
    pub async fn plans(&self, after: Option<&Id>, limit: i64) -> Result<Vec<StoredPlan>> {
        let list = sqlx::query("SELECT created_at, format, document FROM plans WHERE id > $1 ORDER BY id LIMIT $2");
        let rows = list.bind(after.map_or("", |id| id)).bind(limit).fetch_all(&self.pool).await?;
        rows.iter().map(StoredPlan::read).collect()
    }
}

impl Transaction {
    pub async fn insert_plan(&mut self, plan: &StoredPlan) -> Result<()> {
        let mut bindings = Bindings::default();
        let insert = StoredPlan::table(&mut bindings, std::slice::from_ref(plan)).insert_into("plans");
        bindings.query(insert)?.execute(&mut *self.0).await?;
        Ok(())
    }

    /// The plans whose id or number is one of these in any letter case.
    pub async fn plans_in_any_case(&mut self, keys: &[&str]) -> Result<Vec<StoredPlan>> {
        let keys: Vec<String> = keys.iter().map(|key| key.to_ascii_lowercase()).collect();
        let find = sqlx::query(
            "SELECT created_at, format, document FROM plans WHERE lower(id) = ANY ($1) OR lower(number) = ANY ($1)",
        );
        find.bind(keys).fetch_all(&mut *self.0).await?.iter().map(StoredPlan::read).collect()
    }

    /// Holds off other edits of the plan until the transaction ends.
    pub async fn lock_plan(&mut self, id: &Id) -> Result<Option<StoredPlan>> {
        let lock = sqlx::query("SELECT created_at, format, document FROM plans WHERE id = $1 FOR NO KEY UPDATE");
        lock.bind(id).fetch_optional(&mut *self.0).await?.as_ref().map(StoredPlan::read).transpose()
    }

    pub async fn update_plan(&mut self, plan: &StoredPlan) -> Result<()> {
        let mut bindings = Bindings::default();
        let table = StoredPlan::table(&mut bindings, std::slice::from_ref(plan));
        let update = format!("UPDATE plans SET {} FROM {} WHERE plans.id = r.id", table.assignments(1), table.source());
        bindings.query(update)?.execute(&mut *self.0).await?;
        Ok(())
    }
}
