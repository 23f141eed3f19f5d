//! What reverting applied changes needs from history.

use std::collections::HashMap;

use sqlx::{PgConnection, Row, postgres::PgRow};
use uuid::Uuid;

use super::{
    database::{Store, Transaction},
    error::{Result, StoreError},
    format::document,
};
use crate::{
    engine::{Id, Intent, Past, Record, State},
    model::Change,
};

impl Store {
    /// It needs no snapshot in common with the subscription: states never change, and whatever closes a change
    /// writes its subscription too.
    pub async fn past(&self, change: &Change) -> Result<Past> {
        pasts(&mut *self.pool.acquire().await?, &[change]).await?.remove(0)
    }
}

impl Transaction {
    /// One for each change. One that cannot be read fails alone.
    pub async fn pasts(&mut self, changes: &[&Change]) -> Result<Vec<Result<Past>>> {
        pasts(&mut self.0, changes).await
    }
}

async fn pasts(connection: &mut PgConnection, changes: &[&Change]) -> Result<Vec<Result<Past>>> {
    let keys = |change: &Change| {
        [change.record.prior_state, change.record.version].map(|version| (change.subscription_id.clone(), version))
    };
    let (ids, versions): (Vec<Id>, Vec<i64>) = changes.iter().flat_map(|change| keys(change)).unzip();
    let find = sqlx::query(
        "SELECT r.id, r.version, s.* FROM unnest($1, $2) r (id, version), LATERAL (
             SELECT format, state, cancelled FROM changes WHERE subscription_id = r.id AND version = r.version
             UNION ALL SELECT format, state, NULL FROM origins WHERE subscription_id = r.id AND r.version = 1
         ) s",
    );
    let rows = find.bind(ids).bind(versions).fetch_all(&mut *connection).await?;
    let rows = rows.iter().map(|row| Ok(((row.try_get("id")?, row.try_get("version")?), row)));
    let rows: HashMap<(Id, i64), &PgRow> = rows.collect::<Result<_>>()?;
    let pasts = changes.iter().map(|change| match keys(change).map(|key| rows.get(&key)) {
        [Some(before), Some(after)] => read(&change.record, before, after),
        _ => Err(StoreError::unexpected("a change has lost the state before it")),
    });
    let mut pasts: Vec<_> = pasts.collect();
    leave_out_closed(connection, &mut pasts).await?;
    Ok(pasts)
}

fn read(record: &Record, before_row: &PgRow, after_row: &PgRow) -> Result<Past> {
    let [before, after] = [before_row, after_row].map(|row| document::read::<State>(row, "state"));
    let (mut before, mut after) = (before?, after?);
    [&mut before, &mut after].into_iter().for_each(|state| state.realign(record.calendar));
    let cancelled = document::read::<Option<Vec<Intent>>>(after_row, "cancelled")?.unwrap_or_default();
    Ok(Past { record: record.clone(), before, after, cancelled })
}

/// A revert brings back the changes that were cancelled, but not those that have since been withdrawn or have applied.
async fn leave_out_closed(connection: &mut PgConnection, pasts: &mut [Result<Past>]) -> Result<()> {
    let ids: Vec<Uuid> = pasts.iter().flatten().flat_map(|past| &past.cancelled).map(|intent| intent.id).collect();
    if ids.is_empty() {
        return Ok(());
    }
    let find = sqlx::query_scalar("SELECT id FROM changes WHERE id = ANY ($1) AND (withdrawn OR turn IS NOT NULL)");
    let closed: Vec<Uuid> = find.bind(ids).fetch_all(connection).await?;
    pasts.iter_mut().flatten().for_each(|past| past.cancelled.retain(|intent| !closed.contains(&intent.id)));
    Ok(())
}
