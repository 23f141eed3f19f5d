//! A primary of the test's own, and a streaming standby of it.

use std::os::unix::fs::MetadataExt;

use planshift::internal::Cluster;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use tokio::process::Command;

use super::{server::run, until};

/// A PostgreSQL that the test may stop and reconfigure.
pub struct Node {
    cluster: Option<Cluster>,
    folder: TempDir,
}

impl Node {
    pub fn primary() -> Self {
        let mut node = Self { cluster: None, folder: tempfile::tempdir().unwrap() };
        node.start();
        node
    }

    pub async fn standby(&self) -> Self {
        let mut node = Self { cluster: None, folder: tempfile::tempdir().unwrap() };
        let home = node.folder.path().join("cluster");
        let mut copy = Command::new(self.cluster().programs().join("pg_basebackup"));
        copy.args(["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--dbname", &self.url(), "--pgdata"]);
        let owner = std::fs::metadata(self.cluster().socket_path()).unwrap().uid().to_string();
        for command in [copy.arg(home.join("data")), Command::new("chown").args(["-R", &owner]).arg(&home)] {
            let (succeeded, output) = run(command).await;
            assert!(succeeded, "{output}");
        }
        node.start();
        node
    }

    /// From now on, a commit waits for a standby.
    pub async fn require_standby(&self) {
        self.sql("ALTER SYSTEM SET synchronous_standby_names = '*'").await;
        self.sql("SELECT pg_reload_conf()").await;
        self.until_count("pg_stat_replication WHERE sync_state = 'sync'", 1).await;
    }

    pub fn start(&mut self) {
        self.cluster = Some(Cluster::start(self.folder.path()).unwrap());
    }

    pub fn stop(&mut self) {
        self.cluster = None;
    }

    pub fn cluster(&self) -> &Cluster {
        self.cluster.as_ref().expect("the node is running")
    }

    pub fn url(&self) -> String {
        self.cluster().url()
    }

    pub async fn sql(&self, statement: &str) {
        let mut connection = PgConnection::connect(&self.url()).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut connection).await.unwrap();
    }

    pub async fn count(&self, from: &str) -> i64 {
        let query = sqlx::query_scalar(AssertSqlSafe(format!("SELECT count(*) FROM {from}")));
        query.fetch_one(&mut PgConnection::connect(&self.url()).await.unwrap()).await.unwrap()
    }

    pub async fn until_count(&self, from: &str, count: i64) {
        until(from, async || (self.count(from).await == count).then_some(())).await;
    }
}
