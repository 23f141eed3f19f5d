//! Finding the database: the one named, or the private one.

use std::path::{Path, PathBuf};

use anyhow::Context;
use planshift_postgres::{Cluster, ClusterError, default_data_dir};

use crate::store::{Access, Store};

#[derive(clap::Args)]
pub(super) struct DatabaseArgs {
    /// PostgreSQL to use; add ?sslmode=verify-full for TLS. Unset: planshift runs its own
    #[arg(long, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: Option<String>,
    /// Where planshift's own PostgreSQL keeps its data
    #[arg(long, env = "PLANSHIFT_DATA_DIR", value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Size of the connection pool. Previews and commits have connections of their own
    #[arg(long, env = "PLANSHIFT_POOL_SIZE", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=1000))]
    pool_size: u32,
}

impl DatabaseArgs {
    /// For a tool: shares the private PostgreSQL of a running service.
    pub fn with_store<T>(
        &self,
        access: Access,
        work: impl AsyncFnOnce(Store) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        self.run(Cluster::join_or_start, access, work)
    }

    /// For the service, which must be alone on its data folder.
    pub fn with_own_store(&self, work: impl AsyncFnOnce(Store) -> anyhow::Result<()>) -> anyhow::Result<()> {
        self.run(Cluster::start, Access::ReadWrite, work)
    }

    /// The private PostgreSQL outlives the runtime, so it stops only after the last query.
    fn run<T>(
        &self,
        start: fn(&Path) -> Result<Cluster, ClusterError>,
        access: Access,
        work: impl AsyncFnOnce(Store) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let (url, _cluster) = match self.database_url.as_ref().filter(|url| !url.is_empty()) {
            Some(url) => (url.clone(), None),
            None => {
                let data_dir = self.data_dir.clone().map_or_else(default_data_dir, Ok)?;
                let cluster = start(&data_dir)?;
                tracing::info!(data_dir = %data_dir.display(), url = cluster.url(), "using the private PostgreSQL");
                (cluster.url(), Some(cluster))
            }
        };
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(async {
            work(Store::open(&url, access, self.pool_size).await.context("cannot use the database")?).await
        });
        runtime.shutdown_background();
        outcome
    }
}
