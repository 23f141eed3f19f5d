//! The handle to the database: its pool, its lanes and its transactions.

use std::sync::Arc;

use futures_util::future::try_join_all;
use sqlx::{Connection, Executor};
use thread_local::ThreadLocal;

use super::{
    catalog::Catalogs,
    connection::{Access, Connector, SILENCE_TIMEOUT, needs_standby, within},
    distribution::Layout,
    error::{Result, StoreError},
    lane::{Lane, Work},
    load::{Context, Loaded, Loader, Lookup},
    migrate,
    pool::{Loan, Pool},
    sql::{On, statement},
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
    pub(super) layout: Layout,
    pub(super) requests: Requests,
    connector: Arc<Connector>,
    loader: Loader,
}

/// The connections of previews and commits, which never wait for the pool's.
#[derive(Clone)]
pub(super) enum Requests {
    /// Concurrent requests share statements. Each thread that reads starts its own lane, at its first read.
    Lanes { reads: Arc<ThreadLocal<Lane<Loader>>>, writes: Lane<Writes> },
    /// Each request has a connection to itself, so that its statements go to one shard.
    Apart(Pool),
}

/// An open transaction. Dropping it rolls back.
pub(crate) struct Transaction {
    loan: Loan,
    pub(super) store: Store,
}

impl<'a> From<&'a mut Transaction> for On<'a> {
    fn from(transaction: &'a mut Transaction) -> Self {
        Self::Connection(&mut transaction.loan)
    }
}

statement! {
    fn offer_secret(secret: &[u8]) -> () = "INSERT INTO signing_secret (secret) VALUES ({secret}) ON CONFLICT DO NOTHING";
    fn secret() -> Vec<u8> = "SELECT secret FROM signing_secret";
    fn check_disk() -> () = "SELECT check_disk()";
    fn check_workers() -> () = "SELECT check_workers()";
}

impl Store {
    /// Connects, and with write access applies any missing migrations.
    pub async fn open(url: &str, access: Access, pool_size: u32) -> anyhow::Result<Self> {
        let mut connector = Connector::new(url, access)?;
        let mut connection = connector.first_connection().await?;
        migrate::prepare(&mut connection, access).await?;
        let layout = Layout::of(&mut connection).await?;
        connection.close().await?;
        connector.layout = layout;
        let connector = Arc::new(connector);
        let requests = match layout {
            Layout::Single => {
                Requests::Lanes { reads: Arc::default(), writes: Lane::start_on_own_thread(Writes, &connector)? }
            }
            Layout::Distributed => Requests::Apart(Pool::new(&connector, pool_size)?),
        };
        let loader = Loader { layout, catalogs: Catalogs::default() };
        Ok(Self { pool: Pool::new(&connector, pool_size)?, layout, requests, connector, loader })
    }

    /// For what the service does only once, on a connection with no time limits.
    pub(super) async fn own_connection(&self) -> anyhow::Result<sqlx::PgConnection> {
        self.connector.first_connection().await
    }

    pub async fn begin(&self) -> Result<Transaction> {
        self.begin_on(&self.pool, "BEGIN").await
    }

    /// For statements that must agree with each other.
    pub(super) async fn begin_snapshot(&self) -> Result<Transaction> {
        self.begin_on(&self.pool, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await
    }

    pub(super) async fn begin_on(&self, pool: &Pool, statement: &'static str) -> Result<Transaction> {
        Ok(Transaction { loan: pool.begin(statement).await?, store: self.clone() })
    }

    /// From now on, nothing is written while this machine's clock is far from the database's.
    pub fn watch_clock(&self) {
        self.connector.clock.watch();
    }

    /// Fails unless a request could be served: by the pool and every lane, on a disk with room, at the right time.
    pub async fn check_ready(&self) -> Result<()> {
        let pooled = async {
            let mut loan = self.pool.acquire().await?;
            within(SILENCE_TIMEOUT, needs_standby(&mut loan)).await?;
            drop(loan);
            check_disk().run(&self.pool).await.map(drop)
        };
        let requests = async {
            match &self.requests {
                Requests::Lanes { reads, writes } => {
                    let reads: Vec<_> = reads.iter().map(Lane::check).collect();
                    tokio::try_join!(writes.check(), try_join_all(reads)).map(drop)
                }
                Requests::Apart(pool) => check_workers().run(pool).await.map(drop),
            }
        };
        tokio::try_join!(pooled, requests).map_err(StoreError::into_unavailable)?;
        self.connector.clock.check()
    }

    /// The pool's connections: in use, idle, and the most that it may open.
    pub fn pool_use(&self) -> (u32, u32, u32) {
        self.pool.usage()
    }

    /// The secret that all replicas share. The first to ask makes it from `candidate`.
    pub async fn signing_secret(&self, candidate: &[u8]) -> Result<Vec<u8>> {
        offer_secret(candidate).run(&self.pool).await?;
        secret().one(&self.pool).await
    }

    pub async fn context(&self, lookup: Lookup) -> Result<Context> {
        match &self.requests {
            Requests::Lanes { reads, .. } => {
                reads.get_or(|| Lane::start(self.loader.clone(), &self.connector)).submit(lookup).await
            }
            Requests::Apart(pool) => {
                let mut loan = pool.acquire().await?;
                let mut found = within(SILENCE_TIMEOUT, self.loader.run(&mut loan, &[lookup])).await?;
                loan.give_back();
                found.remove(0)
            }
        }
    }

    /// These subscriptions, with the catalog. It fails if one of these plans, by id or number, cannot be read.
    pub async fn load(&self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        self.loader.load((&self.pool).into(), ids).await?.needing(plans)
    }

    /// False when another write got there first, or holds the idempotency key: read again and decide again.
    pub async fn write(&self, write: Write) -> Result<bool> {
        self.connector.clock.check()?;
        let outcome = match &self.requests {
            Requests::Lanes { writes, .. } => writes.submit(write).await,
            Requests::Apart(pool) => {
                let mut transaction = self.begin_on(pool, "BEGIN").await?;
                let writing = async {
                    let won = write_all(transaction.connection(), &[write], Locks::Try, self.layout).await?;
                    transaction.commit().await.map(|()| won == [true])
                };
                within(SILENCE_TIMEOUT, writing).await
            }
        };
        match outcome {
            Err(StoreError::Duplicate(constraint)) if &*constraint == "idempotency_keys_pkey" => Ok(false),
            outcome => outcome,
        }
    }
}

impl Transaction {
    pub(super) fn connection(&mut self) -> &mut sqlx::PgConnection {
        &mut self.loan
    }

    pub async fn commit(self) -> Result<()> {
        self.store.connector.clock.check()?;
        self.loan.end("COMMIT").await
    }

    /// Unlike a drop, returns only once its locks are free.
    pub(super) async fn rollback(self) -> Result<()> {
        self.loan.end("ROLLBACK").await
    }

    /// For the few statements that read a whole cohort.
    pub async fn allow_long_statements(&mut self) -> Result<()> {
        self.loan.execute("SET LOCAL statement_timeout = '10min'").await?;
        Ok(())
    }

    /// For a chunk of rows that are found by key. Every chunk runs the same statements, and planning them would take
    /// a twentieth of its time, so their plans are kept and held to their indexes, as a lane's are. Citus needs a
    /// statement's values to plan it.
    pub(super) async fn plan_for_chunks(&mut self) -> Result<()> {
        let settings = "SET LOCAL statement_timeout = '10min'; SET LOCAL plan_cache_mode = force_generic_plan;
            SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off";
        match self.store.layout {
            Layout::Single => Ok(self.loan.execute(settings).await.map(drop)?),
            Layout::Distributed => self.allow_long_statements().await,
        }
    }

    pub async fn load(&mut self, ids: &[Id], plans: &[&str]) -> Result<Loaded> {
        self.store.loader.load(On::Connection(&mut self.loan), ids).await?.needing(plans)
    }

    /// For subscriptions that this transaction locked before it read them, so that no write can lose.
    pub async fn write_locked(&mut self, writes: &[Write]) -> Result<()> {
        for some in writes.chunks(WRITES_PER_STATEMENT) {
            if write_all(&mut self.loan, some, Locks::Held, self.store.layout).await?.contains(&false) {
                return Err(StoreError::unexpected("a locked subscription has moved"));
            }
        }
        Ok(())
    }
}
