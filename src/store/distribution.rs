//! Spreading the tables over the workers of a Citus cluster, by subscription. `docs/citus.md` has the design.

use std::collections::BTreeMap;

use anyhow::ensure;
use sqlx::{Connection, Executor, PgConnection};

use super::{database::Store, error::Result, sql::statement};
use crate::engine::Id;

const LOCK: &str = "SELECT FROM pg_advisory_xact_lock(hashtext('planshift migrations'))";
const TABLES: &str = include_str!("../../migrations/citus/tables.sql");
const HISTORY: &str = include_str!("../../migrations/citus/history.sql");
#[cfg(test)]
pub(super) const WITHOUT_CITUS: &str = include_str!("../../tests/api/support/without_citus.sql");

/// Where the rows of subscriptions are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Single,
    Distributed,
}

/// Only `distribute` defines this function.
pub(super) const IS_DISTRIBUTED: &str = "to_regprocedure('shard_of(text)') IS NOT NULL";

statement! {
    fn is_distributed() -> bool = "SELECT {IS_DISTRIBUTED}";
    fn has_citus() -> bool = "SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')";
    fn shards_of(ids: &[&Id]) -> i64 = "SELECT shard_of(id) FROM unnest({ids}) WITH ORDINALITY r (id, place) ORDER BY place";
}

impl Layout {
    pub async fn of(connection: &mut PgConnection) -> Result<Self> {
        Ok(if is_distributed().one(connection).await? { Self::Distributed } else { Self::Single })
    }
}

/// The items in groups that each lie in one shard, always in the same order of shards. Citus locks rows only in a
/// statement that it can send to one shard.
pub(super) async fn by_shard<T>(
    connection: &mut PgConnection,
    items: Vec<T>,
    id: impl Fn(&T) -> &Id,
) -> Result<Vec<Vec<T>>> {
    let shards = match items.len() {
        0 | 1 => vec![0],
        _ => shards_of(&items.iter().map(id).collect::<Vec<_>>()).all(connection).await?,
    };
    let mut groups: BTreeMap<i64, Vec<T>> = BTreeMap::new();
    for (shard, item) in shards.into_iter().zip(items) {
        groups.entry(shard).or_default().push(item);
    }
    Ok(groups.into_values().collect())
}

impl Store {
    /// Distributes whichever tables are not yet distributed, in one transaction. Returns the number of workers.
    pub async fn distribute(&self) -> anyhow::Result<i64> {
        let mut connection = self.own_connection().await?;
        ensure!(
            has_citus().one(&mut connection).await?,
            "this database has no Citus, so nothing was distributed; run CREATE EXTENSION citus in it, on the \
             coordinator and on each worker"
        );
        let count = sqlx::query_scalar("SELECT count(*) FROM citus_get_active_worker_nodes()");
        let workers: i64 = count.fetch_one(&mut connection).await?;
        ensure!(
            workers > 0,
            "this coordinator has no workers, so nothing was distributed; add them with citus_add_node"
        );
        let mut transaction = connection.begin().await?;
        transaction
            .execute("SET LOCAL statement_timeout = 0; SET LOCAL citus.multi_shard_modify_mode = sequential")
            .await?;
        for step in [LOCK, HISTORY, TABLES] {
            transaction.execute(step).await?;
        }
        transaction.commit().await?;
        // A worker takes statements too. It has the tables only now that the transaction has committed.
        let protect = "SELECT result FROM run_command_on_workers($1) WHERE NOT success";
        let on_worker = format!("SET citus.enable_ddl_propagation = off; {HISTORY}");
        let failure: Option<String> =
            sqlx::query_scalar(protect).bind(on_worker).fetch_optional(&mut connection).await?;
        ensure!(failure.is_none(), "history is not yet protected on a worker: {}", failure.unwrap_or_default());
        Ok(workers)
    }
}
