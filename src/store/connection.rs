//! Opening connections to the database, and deciding whether one is still fit for use.

use std::{
    str::FromStr,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, ensure};
use chrono::{DateTime, Utc};
use sqlx::{
    ConnectOptions, Connection, Executor, PgConnection, Row,
    postgres::{PgConnectOptions, types::Oid},
};
use tokio::time::timeout;

use super::{
    clock::DatabaseClock,
    distribution::{IS_DISTRIBUTED, Layout},
    error::{Result, StoreError},
    sql::{columns, statement},
    tls::Address,
};

/// How long a request waits for a connection before it is told to come back.
pub(super) const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(2);
/// A little over the server's statement timeout: this one is for a server that says nothing at all.
pub(super) const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
const START_TIMEOUT: Duration = Duration::from_secs(10);
/// Short enough to leave a request time to open another connection.
const CHECK_TIMEOUT: Duration = Duration::from_secs(1);
/// A connection that has rested this long is checked first, so that a restart of the database costs no request.
const TRUSTED_FOR: Duration = Duration::from_millis(100);
/// Replacing connections now and then follows a changed address, and renews their plans.
const LIFETIME: Duration = Duration::from_secs(30 * 60);

/// Set after start-up of the connection, where poolers refuse unknown parameters. A change is acknowledged only once
/// it is on disk, and the version guard relies on read committed, whatever the server's defaults. A statement whose
/// connection was given up ends too, on the servers that can tell.
const SETTINGS: &str = "SET statement_timeout = '4s'; SET idle_in_transaction_session_timeout = '1min'; SET jit = off;
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
    SELECT set_config('client_connection_check_interval', '1s', false) WHERE version() LIKE '%linux%'";

/// Planning a lane's statement costs more than running it, so it is planned once, and held to its indexes. An update
/// that was planned for a table of a few rows may still walk all of one, until autovacuum analyses that table again.
const LANE_SETTINGS: &str = "SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off";

/// One connection to each worker bounds their number, and gives a transaction one snapshot of each.
const DISTRIBUTED_SETTINGS: &str = "SET citus.max_adaptive_executor_pool_size = 1";

/// What the process does with the database.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    /// Refuses a read-only node, whose answers may also be out of date.
    ReadWrite,
    /// Accepts a standby.
    ReadOnly,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Pool,
    Lane,
}

/// Makes connections to one database.
pub(super) struct Connector {
    address: Address,
    access: Access,
    pub layout: Layout,
    pub clock: DatabaseClock,
}

/// What a server says of itself.
struct Health {
    read_only: bool,
    /// Their identity, which a restore alters.
    tables: Option<Oid>,
    is_distributed: bool,
    time: DateTime<Utc>,
}

columns!(Health { read_only, tables, is_distributed, time });

struct Replication {
    synchronous: bool,
    stalled: bool,
}

columns!(Replication { synchronous, stalled });

statement! {
    fn health() -> Health =
        "SELECT current_setting('transaction_read_only')::boolean AS read_only, to_regclass('subscriptions')::oid AS tables,
             {IS_DISTRIBUTED} AS is_distributed, clock_timestamp() AS time";

    fn encoding() -> String = "SELECT current_setting('server_encoding')";

    fn replication() -> Replication =
        "SELECT current_setting('synchronous_standby_names') <> '' AS synchronous, EXISTS (
             SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'planshift'
                 AND wait_event = 'SyncRep' AND query_start < now() - interval '1 second'
         ) AS stalled";
}

impl Connector {
    pub fn new(url: &str, access: Access) -> anyhow::Result<Self> {
        let options = PgConnectOptions::from_str(url)?.application_name("planshift").disable_statement_logging();
        // PgBouncer refuses this parameter, and no float is read.
        let address = Address::new(options.extra_float_digits(None), url);
        Ok(Self { address, access, layout: Layout::Single, clock: DatabaseClock::default() })
    }

    /// Checks that the service can work with this server. Returns a connection for migrations, with no time limits.
    pub async fn first_connection(&self) -> anyhow::Result<PgConnection> {
        let checking = async {
            let mut connection = self.address.connect().await?;
            ensure!(
                self.keeps_sessions(&mut connection).await?,
                "it is behind a pooler in transaction mode, which shares sessions between clients; \
                 connect directly, or through a pooler in session mode"
            );
            let encoding = encoding().one(&mut connection).await?;
            ensure!(encoding == "UTF8", "its encoding is {encoding}; create the database with ENCODING 'UTF8'");
            let refused = self.access == Access::ReadWrite && health().one(&mut connection).await?.read_only;
            ensure!(!refused, "it is read-only; connect to the primary");
            let settings = "SET client_min_messages = warning; SET default_transaction_isolation = 'read committed'";
            connection.execute(settings).await?;
            Ok(connection)
        };
        timeout(START_TIMEOUT, checking).await.ok().context("no answer within 10 seconds")?
    }

    /// Whether two connections each keep a server process of their own. A pooler that lends the process used last
    /// gives both the same, and one that takes turns gives each several. Nothing is set or prepared to find out.
    async fn keeps_sessions(&self, connection: &mut PgConnection) -> sqlx::Result<bool> {
        let mut other = self.address.connect().await?;
        let mut pairs = Vec::new();
        for _ in 0..3 {
            for connection in [&mut *connection, &mut other] {
                pairs.push([server_process(connection).await?, server_process(connection).await?]);
            }
        }
        other.close().await?;
        let (own, others) = (pairs[0][0], pairs[1][0]);
        Ok(own != others && pairs.chunks(2).all(|round| round == [[own; 2], [others; 2]]))
    }

    pub async fn open(self: &Arc<Self>, purpose: Purpose) -> Result<Session> {
        let mut connection = self.address.connect().await?;
        connection.execute(SETTINGS).await?;
        let tables = self.inspect(&mut connection).await?;
        if self.access == Access::ReadWrite && needs_standby(&mut connection).await? {
            // A server that restarts shows commits that its standby never got, and a retry would be told that they
            // hold. This row lock is a commit of its own, so it returns only once all before it are replicated.
            connection.execute("SELECT FROM signing_secret FOR KEY SHARE").await?;
        }
        if purpose == Purpose::Lane {
            connection.execute(LANE_SETTINGS).await?;
        }
        if self.layout == Layout::Distributed {
            connection.execute(DISTRIBUTED_SETTINGS).await?;
        }
        let now = Instant::now();
        Ok(Session { connection, connector: self.clone(), tables, opened: now, sound_at: Some(now) })
    }

    /// The identity of the tables, from a server that is fit for use.
    async fn inspect(&self, connection: &mut PgConnection) -> Result<Oid> {
        let health = health().one(connection).await?;
        self.clock.note(health.time);
        if self.access == Access::ReadWrite && health.read_only {
            return Err(unusable("it is read-only"));
        }
        if health.is_distributed != (self.layout == Layout::Distributed) {
            return Err(unusable("its tables were distributed, or gathered, since the service started; restart it"));
        }
        health.tables.ok_or_else(|| unusable("its tables are missing"))
    }
}

/// A connection with the service's settings, and what is known of its health.
pub(super) struct Session {
    pub connection: PgConnection,
    connector: Arc<Connector>,
    tables: Oid,
    opened: Instant,
    sound_at: Option<Instant>,
}

impl Session {
    /// Notes how its last statement went. After a failure it is checked before its next use.
    pub fn note(&mut self, went_well: bool) {
        self.sound_at = went_well.then(Instant::now);
    }

    pub fn is_old(&self) -> bool {
        self.opened.elapsed() > LIFETIME
    }

    pub fn was_sound_after(&self, instant: Instant) -> bool {
        self.sound_at.is_some_and(|at| at > instant)
    }

    /// Fails unless it was sound a moment ago, or proves so now.
    pub async fn check_if_rested(&mut self) -> Result<()> {
        if self.sound_at.is_none_or(|at| at.elapsed() > TRUSTED_FOR) {
            within(CHECK_TIMEOUT, self.check()).await?;
        }
        Ok(())
    }

    /// Fails unless the server answers, takes writes, and has the tables that this connection's statements were
    /// prepared for: a restore replaces them.
    pub async fn check(&mut self) -> Result<()> {
        if self.connector.inspect(&mut self.connection).await? != self.tables {
            return Err(unusable("its tables were replaced"));
        }
        self.note(true);
        Ok(())
    }
}

/// Whether commits wait for a synchronous standby. Fails while one of the service's has waited long.
///
/// Such a commit keeps its server process after its connection closes, and ending the process would show the commit
/// unreplicated. Opening no further connection meanwhile is what bounds their number.
pub(super) async fn needs_standby(connection: &mut PgConnection) -> Result<bool> {
    let replication = replication().one(connection).await?;
    if replication.stalled {
        return Err(unusable("commits are waiting for a synchronous standby"));
    }
    Ok(replication.synchronous)
}

async fn server_process(connection: &mut PgConnection) -> sqlx::Result<i32> {
    sqlx::raw_sql("SELECT pg_backend_pid() AS process").fetch_one(connection).await?.try_get("process")
}

pub(super) async fn within<T, E: Into<StoreError>>(
    limit: Duration,
    work: impl Future<Output = std::result::Result<T, E>>,
) -> Result<T> {
    timeout(limit, work).await.map_err(|_| unusable("it did not answer in time"))?.map_err(Into::into)
}

pub(super) fn unusable(why: &str) -> StoreError {
    StoreError::Unavailable(why.into())
}
