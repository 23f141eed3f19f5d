//! What reverting applied changes needs from history.

use std::collections::HashMap;

use uuid::Uuid;

use super::{
    database::{Store, Transaction},
    error::{Result, StoreError},
    format::document::Document,
    sql::{On, Unread, columns, statement},
};
use crate::{
    engine::{AcceptedOrder, Id, Past, Record, State, Version},
    model::Change,
};

#[derive(PartialEq, Eq, Hash)]
struct ChangeKey {
    id: Id,
    version: Version,
}

/// The state that a version left, and the waiting changes that it cancelled.
struct Left {
    state: State,
    cancelled: Option<Vec<AcceptedOrder>>,
}

columns!(ChangeKey { id, version });
columns!(Left { state as Document, cancelled as Document });

statement! {
    /// The last condition sends the two versions of one revert to one shard.
    fn left_by(ids: &[Id], versions: &[Version]) -> (ChangeKey, Left) =
        "SELECT r.id, r.version, format, state, cancelled FROM unnest({ids}, {versions}) r (id, version)
         JOIN changes c ON c.subscription_id = r.id AND c.version = r.version
         WHERE cardinality({ids}) > 2 OR subscription_id = ANY ({ids})";

    fn origins(ids: Vec<&Id>) -> (ChangeKey, Left) =
        "SELECT subscription_id AS id, 1::bigint AS version, format, state, NULL::json AS cancelled FROM origins
         WHERE subscription_id = ANY ({ids})";

    fn closed_among(ids: &[Uuid]) -> Uuid =
        "SELECT id FROM changes WHERE id = ANY ({ids}) AND (withdrawn OR turn IS NOT NULL)";
}

impl Store {
    /// It needs no snapshot in common with the subscription: states never change, and whatever closes a change
    /// writes its subscription too.
    pub async fn past(&self, change: &Change) -> Result<Past> {
        pasts((&self.pool).into(), &[change]).await?.remove(0)
    }
}

impl Transaction {
    /// One for each change. One that cannot be read fails alone.
    pub async fn pasts(&mut self, changes: &[&Change]) -> Result<Vec<Result<Past>>> {
        pasts(self.into(), changes).await
    }
}

async fn pasts(mut on: On<'_>, changes: &[&Change]) -> Result<Vec<Result<Past>>> {
    let keys = |change: &Change| {
        [change.record.prior_state, change.record.version].map(|version| (change.subscription_id.clone(), version))
    };
    let (ids, versions): (Vec<Id>, Vec<Version>) = changes.iter().flat_map(|change| keys(change)).unzip();
    let mut rows: HashMap<_, _> =
        left_by(&ids, &versions).planned_afresh().keyed(on.again()).await?.into_iter().collect();
    let from_the_start = changes.iter().filter(|change| change.record.prior_state == Version::FIRST);
    let origins = origins(from_the_start.map(|change| &change.subscription_id).collect());
    rows.extend(origins.keyed(on.again()).await?);
    let pasts =
        changes.iter().map(|change| match keys(change).map(|(id, version)| rows.get(&ChangeKey { id, version })) {
            [Some(before), Some(after)] => read(&change.record, before, after),
            _ => Err(StoreError::unexpected("a change has lost the state before it")),
        });
    let mut pasts: Vec<_> = pasts.collect();
    leave_out_closed(on, &mut pasts).await?;
    Ok(pasts)
}

fn read(record: &Record, before: &Unread<Left>, after: &Unread<Left>) -> Result<Past> {
    let (mut before, Left { state: mut after, cancelled }) = (before.read()?.state, after.read()?);
    [&mut before, &mut after].into_iter().for_each(|state| state.realign(record.calendar));
    Ok(Past { record: record.clone(), before, after, cancelled: cancelled.unwrap_or_default() })
}

/// A revert brings back the changes that were cancelled, but not those that have since been withdrawn or have applied.
async fn leave_out_closed(on: On<'_>, pasts: &mut [Result<Past>]) -> Result<()> {
    let ids: Vec<Uuid> = pasts.iter().flatten().flat_map(|past| &past.cancelled).map(|order| order.id).collect();
    if ids.is_empty() {
        return Ok(());
    }
    let closed = closed_among(&ids).all(on).await?;
    pasts.iter_mut().flatten().for_each(|past| past.cancelled.retain(|order| !closed.contains(&order.id)));
    Ok(())
}
