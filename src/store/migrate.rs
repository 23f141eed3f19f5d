//! Brings the schema up to date, in one transaction.
//!
//! Migrations that this release does not know are a newer one's. They only add, so both releases can serve meanwhile.

use anyhow::{bail, ensure};
use sha2::{Digest, Sha384};
use sqlx::{Connection, Executor, PgConnection};

use super::{connection::Access, format::first};

/// Numbered from 1. Never edit one that has been released.
const MIGRATIONS: &[(&str, &str)] = &[
    ("subscriptions and changes", include_str!("../../migrations/0001_subscriptions_and_changes.sql")),
    ("keys and events", include_str!("../../migrations/0002_keys_and_events.sql")),
    ("batches", include_str!("../../migrations/0003_batches.sql")),
    ("timelines", include_str!("../../migrations/0004_timelines.sql")),
    ("leave format 1", include_str!("../../migrations/0005_leave_format_1.sql")),
    ("batch reviews", include_str!("../../migrations/0006_batch_reviews.sql")),
    ("catalog version", include_str!("../../migrations/0007_catalog_version.sql")),
    ("final figures", include_str!("../../migrations/0008_final_figures.sql")),
];
const CONVERTS_FORMAT_1: usize = 4;

/// The ledger that format 1 kept. Its release refuses to start on one that lists a later migration.
const LEDGER: &str = "CREATE TABLE IF NOT EXISTS _sqlx_migrations (
    version bigint PRIMARY KEY, description text NOT NULL, installed_on timestamptz NOT NULL DEFAULT now(),
    success boolean NOT NULL, checksum bytea NOT NULL, execution_time bigint NOT NULL
)";

/// Writes nothing, and needs no right to, when the schema is up to date.
pub(super) async fn prepare(connection: &mut PgConnection, access: Access) -> anyhow::Result<()> {
    match applied(connection).await? {
        count if count >= MIGRATIONS.len() => return Ok(()),
        0 if access == Access::ReadOnly => bail!("it has no planshift tables; is this the right database?"),
        _ if access == Access::ReadOnly => bail!("it is from an earlier release; run planshift migrate first"),
        _ => {}
    }
    let mut transaction = connection.begin().await?;
    let settings =
        "SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL jit = off";
    transaction.execute(settings).await?;
    // Replicas that start together take turns, and the later ones find the work done.
    transaction.execute("SELECT FROM pg_advisory_xact_lock(hashtext('planshift migrations'))").await?;
    transaction.execute(LEDGER).await?;
    for (number, (description, sql)) in (1..).zip(MIGRATIONS).skip(applied(&mut transaction).await?) {
        let started = std::time::Instant::now();
        sqlx::raw_sql(*sql).execute(&mut *transaction).await?;
        if number == CONVERTS_FORMAT_1 {
            first::convert::convert(&mut transaction).await?;
        }
        let entry = sqlx::query(
            "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES ($1, $2, true, $3, $4)",
        );
        let entry = entry.bind(number as i64).bind(description).bind(Sha384::digest(sql).to_vec());
        entry.bind(started.elapsed().as_nanos() as i64).execute(&mut *transaction).await?;
    }
    Ok(transaction.commit().await?)
}

/// How many migrations have been applied, once those that this release knows prove to be its own.
async fn applied(connection: &mut PgConnection) -> anyhow::Result<usize> {
    let has_ledger = sqlx::query_scalar("SELECT to_regclass('_sqlx_migrations') IS NOT NULL").persistent(false);
    if !has_ledger.fetch_one(&mut *connection).await? {
        return Ok(0);
    }
    let checksums: Vec<Vec<u8>> =
        sqlx::query_scalar("SELECT checksum FROM _sqlx_migrations ORDER BY version").fetch_all(connection).await?;
    for (number, (checksum, (_, sql))) in (1..).zip(checksums.iter().zip(MIGRATIONS)) {
        ensure!(checksum[..] == Sha384::digest(sql)[..], "its migration {number} is not the one that this release has");
    }
    Ok(checksums.len())
}
