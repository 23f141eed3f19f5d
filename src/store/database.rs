//! The handle to the database: its pool, its lanes and its transactions.

use std::sync::Arc;

use futures_util::future::try_join_all;
use sqlx::{Connection, Executor};
use thread_local::ThreadLocal;

use super::{
    connection::{Access, Connector},
    error::{Result, StoreError},
    lane::Lane,
    load::{self, Context, Loaded, Lookup, Reads, Wanted},
    migrate,
    pool::{Pool, PooledTransaction},
    write::Write,
    write_statement::{Locks, Writes, write_all},
};
use crate::engine::Id;

/// A connection keeps buffers as large as its largest statement.
const WRITES_PER_STATEMENT: usize = 250;

/// The database. Cloning it is cheap.
#[derive(Clone)]
pub(crate) struct Store {
    pub(super) pool: Pool,
    /// One for each thread that reads, started on that thread by its first read.
    reads: Arc<ThreadLocal<Lane<Reads>>>,
    writes: Lane<Writes>,
}

/// An open transaction. Dropping it rolls back.
pub(crate) struct Transaction(pub(super) PooledTransaction);

impl Store {
    /// Connects, and with write access applies any missing migrations.
    pub async fn open(url: &str, access: Access, pool_size: u32) -> anyhow::Result<Self> {
        let connector = Connector::new(url, access)?;
        let mut connection = connector.first_connection().await?;
        migrate::prepare(&mut connection, access).await?;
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
        let insert = sqlx::query("INSERT INTO signing_secret (secret) VALUES ($1) ON CONFLICT DO NOTHING");
        insert.bind(candidate).execute(&self.pool).await?;
        Ok(sqlx::query_scalar("SELECT secret FROM signing_secret").fetch_one(&self.pool).await?)
    }

    pub async fn context(&self, lookup: Lookup) -> Result<Context> {
        self.reads.get_or(|| Lane::start(self.pool.connector())).submit(lookup).await
    }

    /// These subscriptions with their plans, and the plans with these ids or numbers.
    pub async fn load(&self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        load::load(&mut *self.pool.acquire().await?, Wanted { ids, plans, ..Wanted::default() }).await
    }

    /// False when another write got there first, or holds the idempotency key: read again and decide again.
    pub async fn write(&self, write: Write) -> Result<bool> {
        self.writes.submit(write).await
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

    /// For a chunk of rows that are found by key. Every chunk runs the same statements, and planning them would take
    /// a twentieth of its time, so their plans are kept and held to their indexes, as a lane's are.
    pub(super) async fn plan_for_chunks(&mut self) -> Result<()> {
        let settings = "SET LOCAL statement_timeout = '10min'; SET LOCAL plan_cache_mode = force_generic_plan;
            SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off";
        self.0.execute(settings).await?;
        Ok(())
    }

    pub async fn load(&mut self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        load::load(&mut self.0, Wanted { ids, plans, ..Wanted::default() }).await
    }

    /// For subscriptions that this transaction locked before it read them, so that no write can lose.
    pub async fn write_locked(&mut self, writes: &[Write]) -> Result<()> {
        for some in writes.chunks(WRITES_PER_STATEMENT) {
            if write_all(&mut self.0, some, Locks::Held).await?.contains(&false) {
                return Err(StoreError::unexpected("a locked subscription has moved"));
            }
        }
        Ok(())
    }
}
