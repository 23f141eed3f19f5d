//! A database for each test, on one private PostgreSQL that the whole test process shares.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;

use planshift::internal::Cluster;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

use super::layout::{CITUS_TEMPLATE, Layout, citus_node, host, layout};

static NEXT: AtomicU32 = AtomicU32::new(0);

/// A new, empty database, dropped with this value.
pub struct TestDatabase {
    name: String,
}

impl TestDatabase {
    /// One that stays on one server in every layout, for a test that needs lanes, triggers or `pg_dump`.
    pub async fn undistributed() -> TestDatabase {
        let name = format!("single_{}", NEXT.fetch_add(1, Ordering::Relaxed));
        let cluster = tokio::task::spawn_blocking(shared_cluster).await.expect("the shared PostgreSQL starts");
        run_on(&cluster.url(), &format!("CREATE DATABASE {name} TEMPLATE template0")).await.unwrap();
        TestDatabase { name }
    }

    pub async fn create() -> TestDatabase {
        let name = format!("test_{}", NEXT.fetch_add(1, Ordering::Relaxed));
        let nodes = tokio::task::spawn_blocking(|| &*NODES).await.expect("the shared PostgreSQL starts");
        let template = if layout() == Layout::Citus { CITUS_TEMPLATE } else { "template0" };
        for node in nodes {
            run_on(&node.handle.url(), &format!("CREATE DATABASE {name} TEMPLATE {template}")).await.unwrap();
        }
        if layout() == Layout::Citus {
            // Adding a worker alters its roles, which all databases share.
            static TURN: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
            let _turn = TURN.lock().await;
            for (place, node) in nodes.iter().enumerate() {
                let function = if place == 0 { "citus_set_coordinator_host" } else { "citus_add_node" };
                let join = format!("SELECT {function}('{}', 5432)", host(&node.handle));
                run_on(&shared_cluster().url_of(&name), &join).await.unwrap();
            }
        }
        TestDatabase { name }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn url(&self) -> String {
        shared_cluster().url_of(&self.name)
    }

    pub fn worker_urls(&self) -> Vec<String> {
        NODES[1..].iter().map(|node| node.handle.url_of(&self.name)).collect()
    }
}

impl Drop for TestDatabase {
    /// In the background, since dropping a database waits for a checkpoint. Whatever is left goes with the folder.
    fn drop(&mut self) {
        let statement = format!("DROP DATABASE {} WITH (FORCE)", self.name());
        thread::spawn(move || {
            // One at a time, to leave connection slots and file descriptors to the tests.
            static TURN: Mutex<()> = Mutex::new(());
            let _turn = TURN.lock();
            let Ok(runtime) = tokio::runtime::Builder::new_current_thread().enable_all().build() else { return };
            for node in NODES.iter() {
                let _ = runtime.block_on(run_on(&node.handle.url(), &statement));
            }
        });
    }
}

async fn run_on(url: &str, statement: &str) -> sqlx::Result<()> {
    let mut admin = PgConnection::connect(url).await?;
    sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await?;
    admin.close().await
}

/// The shared cluster, started on first use. Tests must not stop or reconfigure it.
pub fn shared_cluster() -> &'static Cluster {
    &NODES[0].handle
}

/// The shared cluster's data folder.
pub fn shared_data_dir() -> &'static Path {
    &NODES[0].data_dir
}

struct Shared {
    /// Only joined, so that it can be lent out for good while `OWNERS` can still be dropped.
    handle: Cluster,
    data_dir: PathBuf,
}

static OWNERS: Mutex<Vec<(Cluster, TempDir)>> = Mutex::new(Vec::new());

/// The shared cluster, and then its workers if it has any.
static NODES: LazyLock<Vec<Shared>> = LazyLock::new(|| {
    // Statics are never dropped, and the test harness has no hook for the end of a run.
    // SAFETY: the handler is a plain function that lives as long as the process.
    assert_eq!(unsafe { nix::libc::atexit(stop_and_remove) }, 0);
    (0..if layout() == Layout::Citus { 3 } else { 1 }).map(|_| start_node()).collect()
});

fn start_node() -> Shared {
    let folder = tempfile::Builder::new().prefix("planshift-test-").tempdir().expect("a temporary folder");
    let data_dir = folder.path().to_owned();
    let owner = match layout() {
        Layout::Citus => citus_node(&data_dir),
        _ => Cluster::start(&data_dir).unwrap_or_else(|error| panic!("{error}")),
    };
    OWNERS.lock().unwrap().push((owner, folder));
    Shared { handle: Cluster::join_or_start(&data_dir).unwrap_or_else(|error| panic!("{error}")), data_dir }
}

extern "C" fn stop_and_remove() {
    if let Ok(mut owners) = OWNERS.lock() {
        owners.clear();
    }
}
