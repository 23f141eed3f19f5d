//! A database for each test, on one private PostgreSQL that the whole test process shares.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;

use planshift::internal::Cluster;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

/// A new, empty database, dropped with this value.
pub struct TestDatabase {
    name: String,
}

impl TestDatabase {
    pub async fn create() -> TestDatabase {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let name = format!("test_{}", NEXT.fetch_add(1, Ordering::Relaxed));
        let cluster = tokio::task::spawn_blocking(shared_cluster).await.expect("the shared PostgreSQL starts");

        let mut admin = PgConnection::connect(&cluster.url()).await.expect("the shared PostgreSQL answers");
        let create = format!("CREATE DATABASE {name} TEMPLATE template0");
        sqlx::raw_sql(AssertSqlSafe(create)).execute(&mut admin).await.expect("the database is created");
        admin.close().await.expect("the connection closes");
        TestDatabase { name }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn url(&self) -> String {
        shared_cluster().url_of(&self.name)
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
            let _ = runtime.block_on(async {
                let mut admin = PgConnection::connect(&shared_cluster().url()).await?;
                sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await?;
                admin.close().await
            });
        });
    }
}

/// The shared cluster, started on first use. Tests must not stop or reconfigure it.
pub fn shared_cluster() -> &'static Cluster {
    &SHARED.handle
}

/// The shared cluster's data folder.
pub fn shared_data_dir() -> &'static Path {
    &SHARED.data_dir
}

struct Shared {
    /// Only joined, so that it can be lent out for good while `OWNER` can still be dropped.
    handle: Cluster,
    data_dir: PathBuf,
}

static OWNER: Mutex<Option<(Cluster, TempDir)>> = Mutex::new(None);

static SHARED: LazyLock<Shared> = LazyLock::new(|| {
    let folder = tempfile::Builder::new().prefix("planshift-test-").tempdir().expect("a temporary folder");
    let data_dir = folder.path().to_owned();
    let owner = Cluster::start(&data_dir).unwrap_or_else(|error| panic!("{error}"));
    *OWNER.lock().unwrap() = Some((owner, folder));
    // Statics are never dropped, and the test harness has no hook for the end of a run.
    // SAFETY: the handler is a plain function that lives as long as the process.
    assert_eq!(unsafe { nix::libc::atexit(stop_and_remove) }, 0);
    Shared { handle: Cluster::join_or_start(&data_dir).unwrap_or_else(|error| panic!("{error}")), data_dir }
});

extern "C" fn stop_and_remove() {
    if let Ok(mut owner) = OWNER.lock() {
        drop(owner.take());
    }
}
