//! All the SQL.

pub(crate) mod audit;
pub(crate) mod batches;
mod changes;
mod columns;
mod error;
mod events;
mod idempotency;
mod lane;
mod load;
mod load_many;
mod plans;
mod rows;
mod subscriptions;
mod webhooks;
mod write;

use std::{str::FromStr, sync::Arc, time::Duration};

use sqlx::{
    ConnectOptions, Connection, Executor, PgConnection, PgPool, Postgres,
    postgres::{PgConnectOptions, PgPoolOptions},
};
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

use lane::Lane;

type Result<T> = std::result::Result<T, StoreError>;

/// How long a request waits for a connection before it is told to come back.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(2);

/// The database. Cloning it is cheap.
#[derive(Clone)]
pub(crate) struct Store {
    pool: PgPool,
    /// One for each thread that reads, started on that thread by its first read.
    reads: Arc<ThreadLocal<Lane<load::Reads>>>,
    writes: Lane<write::Writes>,
}

/// An open transaction. Dropping it rolls back.
pub(crate) struct Transaction(sqlx::Transaction<'static, Postgres>);

impl Store {
    /// Connects and applies any missing migrations. sqlx holds an advisory lock meanwhile, so replicas may start
    /// together.
    pub async fn open(url: &str, pool_size: u32) -> anyhow::Result<Self> {
        let options = PgConnectOptions::from_str(url)?.application_name("planshift").disable_statement_logging();
        let connecting = tokio::time::timeout(Duration::from_secs(10), options.connect());
        let mut connection = connecting.await.map_err(|_| anyhow::anyhow!("no answer within 10 seconds"))??;
        let encoding = sqlx::query_scalar!(r#"SELECT current_setting('server_encoding') AS "encoding!""#);
        let encoding = encoding.fetch_one(&mut connection).await?;
        anyhow::ensure!(encoding == "UTF8", "its encoding is {encoding}; create the database with ENCODING 'UTF8'");
        connection.execute("SET client_min_messages = warning").await?;
        sqlx::migrate!().run(&mut connection).await?;
        connection.close().await?;

        let pool = PgPoolOptions::new()
            .max_connections(pool_size)
            .acquire_timeout(ACQUIRE_TIMEOUT)
            .after_connect(|connection, _| Box::pin(configure(connection)))
            .connect_lazy_with(options.clone());
        Ok(Self { pool, reads: Arc::default(), writes: Lane::start_on_own_thread(&options)? })
    }

    pub async fn begin(&self) -> Result<Transaction> {
        Ok(Transaction(self.pool.begin().await?))
    }

    pub async fn ping(&self) -> Result<()> {
        Ok(self.pool.acquire().await?.ping().await?)
    }

    /// The pool's connections: in use, idle, and the most that it may open.
    pub fn pool_use(&self) -> (u32, u32, u32) {
        let idle = self.pool.num_idle() as u32;
        (self.pool.size().saturating_sub(idle), idle, self.pool.options().get_max_connections())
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

/// Set here rather than at start-up of the connection, where poolers refuse unknown parameters. A change is
/// acknowledged only once it is on disk, and the version guard relies on read committed, whatever the server's defaults.
/// Every lookup has an index, and a plan cached while a table was small must not scan it once it is large.
async fn configure(connection: &mut PgConnection) -> sqlx::Result<()> {
    let settings = "SET statement_timeout = '4s'; SET idle_in_transaction_session_timeout = '1min'; SET jit = off;
        SET enable_seqscan = off;
        SET default_transaction_isolation = 'read committed';
        SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
    connection.execute(settings).await.map(drop)
}
