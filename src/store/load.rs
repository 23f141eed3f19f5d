//! Reading subscriptions, with the catalog and the stored answers that go with them.

use std::{collections::HashMap, sync::Arc};

use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    catalog::{Catalogs, Plans},
    distribution::Layout,
    error::Result,
    format::subscription::SUBSCRIPTION_COLUMNS,
    idempotency::KeptAnswers,
    lane::Work,
    sql::{On, Unread, columns, statement},
};
use crate::{
    engine::{Id, Label},
    model::{Catalog, IdempotencyKey, StoredAnswer, StoredSubscription},
};

/// What one request needs to read.
#[derive(Clone)]
pub(crate) struct Lookup {
    pub subscription: Id,
    /// Ids or numbers of plans that must be readable, beside the subscription's own.
    pub plans: Vec<Label>,
    pub key: Option<IdempotencyKey>,
}

impl Lookup {
    pub fn of(subscription: &Id) -> Self {
        Self { subscription: subscription.clone(), plans: Vec::new(), key: None }
    }
}

/// What it found. A change is never seen without its stored answer.
pub(crate) struct Context {
    pub subscription: Option<Arc<StoredSubscription>>,
    pub catalog: Arc<Catalog>,
    pub answer: Option<StoredAnswer>,
}

pub(crate) struct Loaded {
    subscriptions: HashMap<Id, Unread<StoredSubscription>>,
    pub catalog: Arc<Catalog>,
    plans: Arc<Plans>,
}

impl Loaded {
    /// Parses it on each call, so one that cannot be read fails alone, and a chunk is never in memory twice.
    pub fn subscription(&self, id: &Id) -> Result<Option<Arc<StoredSubscription>>> {
        let Some(row) = self.subscriptions.get(id) else { return Ok(None) };
        let mut stored = row.read()?;
        self.plans.list_plans_of(&mut stored)?;
        Ok(Some(Arc::new(stored)))
    }

    pub(super) fn needing(self, plans: &[&str]) -> Result<Self> {
        self.plans.check(plans.iter().copied()).map(|()| self)
    }
}

struct Found {
    id: Id,
    catalog_version: Option<Uuid>,
}

columns!(Found { id, catalog_version });

statement! {
    fn with_catalog_version(ids: &[Id]) -> (Found, StoredSubscription) =
        "SELECT id, {SUBSCRIPTION_COLUMNS}, (SELECT version FROM catalog_version) AS catalog_version
         FROM subscriptions WHERE id = ANY ({ids})";

    /// For a worker, which has no catalog.
    fn alone(ids: &[Id]) -> (Found, StoredSubscription) =
        "SELECT id, {SUBSCRIPTION_COLUMNS}, NULL::uuid AS catalog_version FROM subscriptions WHERE id = ANY ({ids})";
}

#[derive(Clone)]
pub(super) struct Loader {
    pub layout: Layout,
    pub catalogs: Catalogs,
}

impl Loader {
    /// The catalog is never older than the subscriptions.
    pub async fn load(&self, mut on: On<'_>, ids: &[Id]) -> Result<Loaded> {
        let rows = match self.layout {
            _ if ids.is_empty() => Vec::new(),
            Layout::Single => with_catalog_version(ids).keyed(on.again()).await?,
            Layout::Distributed => alone(ids).keyed(on.again()).await?,
        };
        let plans = self.catalogs.at(rows.first().and_then(|(found, _)| found.catalog_version), on).await?;
        let subscriptions = rows.into_iter().map(|(found, row)| (found.id, row)).collect();
        Ok(Loaded { subscriptions, catalog: plans.catalog.clone(), plans })
    }
}

impl Work for Loader {
    type Input = Lookup;
    type Output = Context;

    async fn run(&self, connection: &mut PgConnection, lookups: &[Lookup]) -> Result<Vec<Result<Context>>> {
        let ids: Vec<Id> = lookups.iter().map(|lookup| lookup.subscription.clone()).collect();
        let loaded = self.load(On::Connection(connection), &ids).await?;
        // After the subscriptions, so that the answer of any change that they show is there.
        let keys: Vec<_> = lookups.iter().filter_map(|lookup| lookup.key.as_ref()).collect();
        let answers = KeptAnswers::under(&keys, connection).await?;
        let context = |lookup: &Lookup| {
            loaded.plans.check(lookup.plans.iter().map(|key| &**key))?;
            Ok(Context {
                subscription: loaded.subscription(&lookup.subscription)?,
                catalog: loaded.catalog.clone(),
                answer: lookup.key.as_ref().and_then(|key| answers.to(key)),
            })
        };
        Ok(lookups.iter().map(context).collect())
    }
}
