//! All the SQL.

pub(crate) mod audit;
pub(crate) mod batches;
mod changes;
mod columns;
mod connection;
mod error;
mod events;
mod idempotency;
mod lane;
mod load;
mod load_many;
mod plans;
mod pool;
mod rows;
mod subscriptions;
mod tls;
mod webhooks;
mod write;

use std::sync::Arc;

use futures_util::future::try_join_all;
use sqlx::{Connection, Executor};
use thread_local::ThreadLocal;

pub(crate) use changes::{Change, ChangeStatus};
pub(crate) use error::StoreError;
pub(crate) use events::{Event, EventType};
pub(crate) use idempotency::{Answer, IdempotencyKey, StoredAnswer};
pub(crate) use load::{Loaded, Lookup};
pub(crate) use plans::StoredPlan;
pub(crate) use subscriptions::{StoredSubscription, SubscriptionFilter};
pub(crate) use webhooks::{Attempt, Delivery, DeliveryStatus};
pub(crate) use write::Write;

use connection::{Access, Connector};
use error::Result;
use lane::Lane;
use pool::{Pool, PooledTransaction};

/// The database. Cloning it is cheap.
#[derive(Clone)]
pub(crate) struct Store {
    pool: Pool,
    /// One for each thread that reads, started on that thread by its first read.
    reads: Arc<ThreadLocal<Lane<load::Reads>>>,
    writes: Lane<write::Writes>,
}

/// An open transaction. Dropping it rolls back.
pub(crate) struct Transaction(PooledTransaction);

impl Store {
    /// Connects and applies any missing migrations. sqlx holds an advisory lock meanwhile, so replicas may start
    /// together.
    pub async fn open(url: &str, pool_size: u32) -> anyhow::Result<Self> {
        let connector = Connector::new(url, Access::ReadWrite)?;
        let mut connection = connector.first_connection().await?;
        sqlx::migrate!().run(&mut connection).await?;
        connection.close().await?;
        let writes = Lane::start_on_own_thread(&connector)?;
        Ok(Self { pool: Pool::new(connector, pool_size), reads: Arc::default(), writes })
    }

    pub async fn begin(&self) -> Result<Transaction> {
        Ok(Transaction(self.pool.begin().await?))
    }

    /// Fails unless the pool and every lane could serve a request.
    pub async fn check_ready(&self) -> Result<()> {
        let reads: Vec<_> = self.reads.iter().map(Lane::check).collect();
        tokio::try_join!(async { Ok(self.pool.check().await?) }, self.writes.check(), try_join_all(reads)).map(drop)
    }

    /// The pool's connections: in use, idle, and the most that it may open.
    pub fn pool_use(&self) -> (u32, u32, u32) {
        self.pool.usage()
    }

    /// The secret that all replicas share. The first to ask makes it from `candidate`.
    pub async fn signing_secret(&self, candidate: &[u8]) -> Result<Vec<u8>> {
        let insert = sqlx::query!("INSERT INTO signing_secret (secret) VALUES ($1) ON CONFLICT DO NOTHING", candidate);
        insert.execute(&self.pool).await?;
        Ok(sqlx::query_scalar!("SELECT secret FROM signing_secret").fetch_one(&self.pool).await?)
    }
}

impl Transaction {
    pub async fn commit(self) -> Result<()> {
        Ok(self.0.commit().await?)
    }

    /// For the few statements that read a whole cohort.
    pub async fn allow_long_statements(&mut self) -> Result<()> {
        self.0.execute("SET LOCAL statement_timeout = '10min'").await?;
        Ok(())
    }
}
