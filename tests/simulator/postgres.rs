//! A primary and its synchronous standby; on Citus, also the workers that the primary coordinates.

use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, ensure};
use nix::sys::signal::Signal;
use planshift::internal::Cluster;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tokio::{
    process::{Child, Command},
    time::timeout,
};

use crate::process::{command, log_file, output, signal, until};

/// Only processes die here, never the machine, so `fsync` would add time and prove nothing.
const SETTINGS: [&str; 8] = [
    "fsync=off",
    "listen_addresses=",
    // Not `*`, which would let `pg_basebackup` count as the standby.
    "synchronous_standby_names=walreceiver",
    "wal_retrieve_retry_interval=20ms",
    "wal_keep_size=1GB",
    "max_wal_size=256MB",
    "checkpoint_timeout=30s",
    "shared_buffers=64MB",
];

const CITUS_SETTINGS: [&str; 5] = [
    "shared_preload_libraries=citus",
    // For moving shards while they are written.
    "wal_level=logical",
    "citus.shard_count=12",
    "citus.recover_2pc_interval=500ms",
    "citus.node_connection_timeout=1s",
];

/// The signals for PostgreSQL's immediate and fast shutdown.
pub const CRASH: Signal = Signal::SIGQUIT;
pub const SHUT_DOWN: Signal = Signal::SIGINT;

pub struct Node {
    /// Holds its data, socket and log.
    home: PathBuf,
    programs: PathBuf,
    /// PostgreSQL does not run as root.
    user: u32,
    /// Beside those that every node has.
    settings: Vec<String>,
    server: Option<Child>,
}

impl Node {
    /// With a new data folder. The service's own code finds the programs and their user, and makes it.
    fn new(folder: &Path) -> Result<Self> {
        // Made here, so that the server's user may pass through it.
        fs::create_dir_all(folder)?;
        let cluster = Cluster::start(folder)?;
        let (programs, user) = (cluster.programs().to_owned(), fs::metadata(cluster.socket_path())?.uid());
        Ok(Self { home: folder.join("cluster"), programs, user, settings: Vec::new(), server: None })
    }

    fn load_citus(&mut self) {
        self.settings.extend(CITUS_SETTINGS.map(String::from));
        self.settings.push(format!("citus.local_hostname={}", self.home.display()));
    }

    fn program(&self, name: &str) -> Command {
        let mut command = command(self.programs.join(name));
        command.uid(self.user);
        command
    }

    pub fn socket(&self) -> PathBuf {
        self.home.join(".s.PGSQL.5432")
    }

    pub fn url(&self) -> String {
        format!("postgres:///planshift?user=planshift&host={}", self.home.display())
    }

    pub async fn sql(&self, statements: &str) -> Result<()> {
        let mut connection = PgConnection::connect(&self.url()).await?;
        sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut connection).await?;
        Ok(connection.close().await?)
    }

    pub async fn tables(&self) -> Result<Vec<String>> {
        let tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public' ORDER BY 1";
        Ok(sqlx::query_scalar(tables).fetch_all(&mut PgConnection::connect(&self.url()).await?).await?)
    }

    pub async fn start(&mut self) -> Result<()> {
        let mut postgres = self.program("postgres");
        postgres.arg("-D").arg(self.home.join("data")).arg("-k").arg(&self.home);
        postgres.args(SETTINGS.into_iter().flat_map(|setting| ["-c", setting]));
        postgres.args(self.settings.iter().flat_map(|setting| ["-c", setting]));
        let log = log_file(&self.home.join("server.log"))?;
        let mut server = postgres.stdout(log.try_clone()?).stderr(log).spawn()?;
        until("PostgreSQL starts", async || {
            ensure!(server.try_wait()?.is_none(), "PostgreSQL did not start in {}", self.home.display());
            Ok(self.sql("").await.ok())
        })
        .await?;
        self.server = Some(server);
        Ok(())
    }

    pub async fn stop(&mut self, how: Signal) -> Result<()> {
        let Some(mut server) = self.server.take() else { return Ok(()) };
        signal(&server, how)?;
        until("PostgreSQL stops", async || Ok(server.try_wait()?.map(drop))).await
    }

    /// Discards its own data, and starts as a standby.
    pub async fn follow(&mut self, primary: &Node) -> Result<()> {
        let data = self.home.join("data");
        if data.exists() {
            fs::remove_dir_all(&data)?;
        }
        let mut copy = self.program("pg_basebackup");
        copy.args([
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--no-sync",
            "--no-manifest",
            "--no-verify-checksums",
        ]);
        output(copy.args(["--dbname", &primary.url(), "--pgdata"]).arg(data)).await?;
        self.start().await
    }

    pub async fn promote(&self) -> Result<()> {
        output(self.program("pg_ctl").args(["promote", "-D"]).arg(self.home.join("data"))).await.map(drop)
    }
}

pub struct Pair {
    pub primary: Node,
    pub standby: Node,
    pub workers: Vec<Node>,
    folder: PathBuf,
}

impl Pair {
    pub async fn start(folder: &Path, citus: bool) -> Result<Self> {
        let mut primary = Node::new(folder)?;
        let (home, programs) = (folder.join("second"), primary.programs.clone());
        let mut standby = Node { home, programs, user: primary.user, settings: Vec::new(), server: None };
        fs::create_dir(&standby.home)?;
        std::os::unix::fs::chown(&standby.home, Some(standby.user), None)?;
        if citus {
            primary.load_citus();
            standby.load_citus();
        }
        primary.start().await?;
        standby.follow(&primary).await?;
        let mut pair = Self { primary, standby, workers: Vec::new(), folder: folder.into() };
        if citus {
            pair.primary.sql("CREATE EXTENSION citus").await?;
            pair.primary
                .sql(&format!("SELECT citus_set_coordinator_host('{}', 5432)", pair.primary.home.display()))
                .await?;
            pair.add_worker().await?;
            pair.add_worker().await?;
        }
        Ok(pair)
    }

    pub async fn add_worker(&mut self) -> Result<()> {
        let mut worker = Node::new(&self.folder.join(format!("worker-{}", self.workers.len())))?;
        worker.load_citus();
        worker.settings.push("synchronous_standby_names=".into());
        worker.start().await?;
        worker.sql("CREATE EXTENSION citus").await?;
        let join = format!("SELECT citus_add_node('{}', 5432)", worker.home.display());
        self.workers.push(worker);
        self.primary.sql(&join).await
    }

    /// Adds a third worker and gives it its share of the shards; after that, takes them away and gives them back in
    /// turn. Returns how many groups of shards moved.
    pub async fn rebalance(&mut self) -> Result<usize> {
        match self.workers.get(2) {
            None => self.add_worker().await?,
            Some(third) => {
                let turn = format!(
                    "SELECT citus_set_node_property(nodename, nodeport, 'shouldhaveshards', NOT shouldhaveshards)
                     FROM pg_dist_node WHERE nodename = '{}'",
                    third.home.display()
                );
                self.primary.sql(&turn).await?;
            }
        }
        let before = self.placements().await?;
        self.primary.sql("SELECT rebalance_table_shards(rebalance_strategy => 'by_shard_count')").await?;
        Ok(self.placements().await?.iter().zip(before).filter(|(now, then)| *now != then).count())
    }

    async fn placements(&self) -> Result<Vec<i32>> {
        let groups = "SELECT groupid FROM pg_dist_placement JOIN pg_dist_shard USING (shardid)
            WHERE logicalrelid = 'subscriptions'::regclass ORDER BY shardid";
        Ok(sqlx::query_scalar(groups).fetch_all(&mut PgConnection::connect(&self.primary.url()).await?).await?)
    }

    /// A standby that loses its primary twice in quick succession can wait 15 seconds to try again, so this restarts
    /// one that is slow to come back.
    pub async fn restart_primary(&mut self, how: Signal) -> Result<()> {
        self.primary.stop(how).await?;
        self.primary.start().await?;
        let mut connection = PgConnection::connect(&self.primary.url()).await?;
        let attached = until("the standby is back", async || {
            Ok(sqlx::query("SELECT FROM pg_stat_replication").fetch_optional(&mut connection).await?)
        });
        if timeout(Duration::from_millis(500), attached).await.is_err() {
            self.standby.stop(CRASH).await?;
            self.standby.start().await?;
        }
        Ok(())
    }
}
