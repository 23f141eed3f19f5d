//! A plan's row.

use serde::{Deserialize, Serialize};
use sqlx::{PgConnection, Row, postgres::PgRow};

use super::document::{self, Document, FORMAT};
use crate::{
    engine::Label,
    model::StoredPlan,
    store::{
        error::Result,
        table::{Bindings, Table},
    },
};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlanDocument<P> {
    plan: P,
    catalog_group: Option<Label>,
}

impl StoredPlan {
    pub(in crate::store) fn read(row: &PgRow) -> Result<Self> {
        let PlanDocument { plan, catalog_group } = document::read(row, "document")?;
        Ok(Self { plan, catalog_group, created_at: row.try_get("created_at")? })
    }

    pub(in crate::store) async fn update(connection: &mut PgConnection, plans: &[Self]) -> Result<()> {
        let mut bindings = Bindings::default();
        let table = Self::table(&mut bindings, plans);
        let update = format!("UPDATE plans SET {} FROM {} WHERE plans.id = r.id", table.assignments(1), table.source());
        bindings.query(update)?.execute(connection).await?;
        Ok(())
    }

    /// The id comes first.
    pub(in crate::store) fn table<'b, 'r>(bindings: &'b mut Bindings, plans: &'r [Self]) -> Table<'b, 'r, Self> {
        bindings
            .table(plans)
            .column("id", |it| &it.plan.listing.id)
            .column("number", |it| &it.plan.listing.number)
            .column("self_serve", |it| it.plan.self_serve)
            .column("archived", |it| it.plan.archived)
            .column("created_at", |it| it.created_at)
            .column("format", |_| FORMAT)
            .column("document", |it| {
                Document::of(&PlanDocument { plan: &it.plan, catalog_group: it.catalog_group.clone() })
            })
    }
}
