//! Runs the suite on distributed tables. `PLANSHIFT_TEST_LAYOUT` is `citus`, for a coordinator and two workers, or
//! `without-citus`, for the same statements on plain PostgreSQL.

use std::{io::Write, path::Path, process::Command};

use planshift::internal::Cluster;
use sqlx::{Connection, Executor, PgConnection};

use super::{planshift, server::run};

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Single,
    WithoutCitus,
    Citus,
}

pub fn layout() -> Layout {
    match std::env::var("PLANSHIFT_TEST_LAYOUT").as_deref() {
        Err(_) => Layout::Single,
        Ok("without-citus") => Layout::WithoutCitus,
        Ok("citus") => Layout::Citus,
        Ok(other) => panic!("PLANSHIFT_TEST_LAYOUT is citus or without-citus, not {other}"),
    }
}

/// A database that has the extension and no nodes. Copying it is quicker than creating the extension.
pub const CITUS_TEMPLATE: &str = "with_citus";

/// The host by which other nodes reach this one.
pub fn host(node: &Cluster) -> String {
    node.socket_path().parent().unwrap().display().to_string()
}

/// Starts a PostgreSQL that has loaded Citus. It has no background processes: Citus would keep one, with connections to
/// every worker, for each test's database.
pub fn citus_node(data_dir: &Path) -> Cluster {
    let host = host(&Cluster::start(data_dir).unwrap_or_else(|error| panic!("{error}")));
    let settings = format!(
        "shared_preload_libraries = citus\nmax_worker_processes = 0\ncitus.shard_count = 4\n\
         citus.local_hostname = '{host}'\n"
    );
    let file = std::fs::File::options().append(true).open(data_dir.join("cluster/data/postgresql.auto.conf"));
    file.unwrap().write_all(settings.as_bytes()).unwrap();
    let node = Cluster::start(data_dir).unwrap_or_else(|error| panic!("PLANSHIFT_PG_BIN must have Citus: {error}"));
    for (database, statement) in [
        ("postgres", format!("CREATE DATABASE {CITUS_TEMPLATE} TEMPLATE template0")),
        (CITUS_TEMPLATE, "CREATE EXTENSION citus".into()),
    ] {
        let done = Command::new(node.programs().join("psql")).args(["-c", &statement, &node.url_of(database)]).output();
        assert!(done.as_ref().unwrap().status.success(), "{done:?}");
    }
    node
}

/// Gives a test's database the layout that was asked for, unless it has it. A PostgreSQL of a test's own stays plain.
pub async fn arrange(url: &str) {
    if layout() == Layout::Single || !url.contains("/test_") {
        return;
    }
    let mut connection = PgConnection::connect(url).await.unwrap();
    connection.execute("SELECT pg_advisory_lock(hashtext('layout'))").await.unwrap();
    let is_done = sqlx::query_scalar("SELECT to_regprocedure('shard_of(text)') IS NOT NULL");
    if !is_done.fetch_one(&mut connection).await.unwrap_or(false) {
        let mut migrate = planshift(&["migrate", "--database-url", url]);
        let (succeeded, output) = run(migrate.args((layout() == Layout::Citus).then_some("--distribute"))).await;
        assert!(succeeded, "{output}");
        if layout() == Layout::WithoutCitus {
            connection.execute(include_str!("../../../migrations/citus/history.sql")).await.unwrap();
            connection.execute(include_str!("without_citus.sql")).await.unwrap();
        }
    }
    connection.close().await.unwrap();
}
