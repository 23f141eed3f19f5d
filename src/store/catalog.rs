//! The catalog, which each replica keeps in memory for as long as its version stays the same.

use std::sync::Arc;

use tokio::sync::watch;
use uuid::Uuid;

use super::{
    error::{Result, StoreError},
    sql::{On, columns, statement},
};
use crate::{
    engine::{Id, Label},
    model::{Catalog, StoredPlan, StoredSubscription, UnreadableRow},
};

pub(super) struct Plans {
    pub catalog: Arc<Catalog>,
    /// A plan that cannot be read fails only what needs it.
    unreadable: Vec<(Names, StoreError)>,
}

impl Plans {
    /// Fails if a plan with one of these ids or numbers cannot be read.
    pub fn check<'a>(&self, mut keys: impl Iterator<Item = &'a str>) -> Result<()> {
        let named = |key| self.unreadable.iter().find(|(it, _)| &*it.id == key || it.number.as_deref() == Some(key));
        keys.find_map(named).map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// Gives a subscription's plans the names that they have now.
    pub fn list_plans_of(&self, stored: &mut StoredSubscription) -> Result<()> {
        if !self.unreadable.is_empty() {
            self.check(stored.subscription.plan_ids().into_iter())?;
        }
        stored.subscription.relist(|id| self.catalog.by_id(id).map(|stored| &stored.plan));
        Ok(())
    }
}

struct Names {
    id: Id,
    number: Option<Label>,
}

columns!(Names { id, number });

statement! {
    fn version() -> Uuid = "SELECT version FROM catalog_version";

    fn versioned_plans() -> (Uuid, (Names, Result<StoredPlan>)) =
        "SELECT (SELECT version FROM catalog_version), id, number, created_at, format, document FROM plans ORDER BY id";
}

/// The catalog that was read last, with its version. A trigger draws a new one at every write of a plan, by whatever
/// release, so two catalogs never share a version, not even across a restore.
#[derive(Clone, Default)]
pub(super) struct Catalogs(watch::Sender<Option<(Uuid, Arc<Plans>)>>);

impl Catalogs {
    /// The catalog at this version or a later one. Without a version, it asks for the present one.
    pub async fn at(&self, known: Option<Uuid>, mut on: On<'_>) -> Result<Arc<Plans>> {
        let wanted = match known {
            Some(known) => known,
            None => version().one(on.again()).await?,
        };
        if let Some((_, kept)) = self.0.borrow().as_ref().filter(|(version, _)| *version == wanted) {
            return Ok(kept.clone());
        }
        let (mut readable, mut unreadable, mut read_version) = (Vec::new(), Vec::new(), None);
        for (version, (names, plan)) in versioned_plans().all(on).await? {
            read_version = Some(version);
            match plan {
                Ok(plan) => readable.push(plan),
                Err(error) => {
                    let error = error.about(UnreadableRow::Plan { id: names.id.clone() });
                    unreadable.push((names, error));
                }
            }
        }
        let plans = Arc::new(Plans { catalog: Arc::new(Catalog::new(readable)), unreadable });
        self.0.send_replace(read_version.map(|version| (version, plans.clone())));
        Ok(plans)
    }
}
