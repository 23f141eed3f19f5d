//! A plan's row.

use serde::{Deserialize, Serialize};

use super::document::{Document, FORMAT};
use crate::{
    engine::{Instant, Label, Plan},
    model::StoredPlan,
    store::sql::{Bindings, Statement, Table, columns},
};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlanDocument<P> {
    plan: P,
    catalog_group: Option<Label>,
}

struct PlanColumns {
    document: PlanDocument<Plan>,
    created_at: Instant,
}

columns!(PlanColumns { document as Document, created_at });
columns!(PlanColumns => StoredPlan, |PlanColumns { document, created_at }| {
    Ok(Self { plan: document.plan, catalog_group: document.catalog_group, created_at })
});

impl StoredPlan {
    pub(in crate::store) fn insert(plans: &[Self]) -> Statement<()> {
        Bindings::writing(|bindings| Self::table(bindings, plans).insert_into("plans"))
    }

    pub(in crate::store) fn update(plans: &[Self]) -> Statement<()> {
        Bindings::writing(|bindings| {
            let table = Self::table(bindings, plans);
            format!("UPDATE plans SET {} FROM {} WHERE plans.id = r.id", table.assignments_but(&["id"]), table.source())
        })
    }

    fn table<'b, 'r>(bindings: &'b mut Bindings, plans: &'r [Self]) -> Table<'b, 'r, Self> {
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
