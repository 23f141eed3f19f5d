//! The catalog.

use super::{
    Result, Store, Transaction,
    rows::{PlanRow, PriceRow},
};
use crate::engine::{Id, Instant, Label, Plan};

#[derive(Clone, Debug)]
pub(crate) struct StoredPlan {
    pub plan: Plan,
    /// Set with or without a grade.
    pub catalog_group: Option<Label>,
    pub self_serve: bool,
    pub created_at: Instant,
}

impl Store {
    pub async fn plans(&self, after: Option<&Id>, limit: i64) -> Result<Vec<StoredPlan>> {
        let rows = sqlx::query!(
            r#"SELECT p AS "plan!: PlanRow", ARRAY(SELECT r FROM prices r WHERE r.plan_id = p.id) AS "prices!: Vec<PriceRow>"
               FROM plans p WHERE p.id > $1 ORDER BY p.id LIMIT $2"#,
            after.map_or("", |id| id),
            limit,
        );
        rows.fetch_all(&self.pool).await?.into_iter().map(|row| row.plan.into_plan(row.prices)).collect()
    }
}

impl Transaction {
    pub async fn insert_plan(&mut self, plan: &StoredPlan) -> Result<()> {
        let (row, prices) = PlanRow::new(plan);
        // The prices come from the inserted plan, so a taken id fails on the plan's key and not on theirs.
        let insert = sqlx::query!(
            "WITH plan AS (INSERT INTO plans SELECT ($1::plans).* RETURNING id)
             INSERT INTO prices SELECT p.* FROM plan JOIN unnest($2::prices[]) p ON p.plan_id = plan.id",
            row as _,
            prices as _,
        );
        insert.execute(&mut *self.0).await?;
        Ok(())
    }

    /// The plans whose id or number is one of these in any letter case.
    pub async fn plans_in_any_case(&mut self, keys: &[&str]) -> Result<Vec<StoredPlan>> {
        let keys: Vec<String> = keys.iter().map(|key| key.to_ascii_lowercase()).collect();
        let rows = sqlx::query!(
            r#"SELECT p AS "plan!: PlanRow", ARRAY(SELECT r FROM prices r WHERE r.plan_id = p.id) AS "prices!: Vec<PriceRow>"
               FROM plans p WHERE lower(p.id) = ANY ($1) OR lower(p.number) = ANY ($1)"#,
            &keys,
        );
        rows.fetch_all(&mut *self.0).await?.into_iter().map(|row| row.plan.into_plan(row.prices)).collect()
    }

    /// Holds off other edits of the plan until the transaction ends.
    pub async fn lock_plan(&mut self, id: &Id) -> Result<()> {
        sqlx::query!("SELECT id FROM plans WHERE id = $1 FOR NO KEY UPDATE", &**id)
            .fetch_optional(&mut *self.0)
            .await?;
        Ok(())
    }

    pub async fn update_plan(&mut self, plan: &StoredPlan) -> Result<()> {
        let (row, prices) = PlanRow::new(plan);
        let update = sqlx::query!(
            "WITH old_prices AS (DELETE FROM prices WHERE plan_id = ($1::plans).id)
             UPDATE plans SET name = new.name, number = new.number, catalog_group = new.catalog_group, grade = new.grade,
                 self_serve = new.self_serve, archived = new.archived
             FROM (SELECT ($1::plans).*) new WHERE plans.id = new.id",
            row as _,
        );
        update.execute(&mut *self.0).await?;
        sqlx::query!("INSERT INTO prices SELECT * FROM unnest($1::prices[])", prices as _)
            .execute(&mut *self.0)
            .await?;
        Ok(())
    }
}
