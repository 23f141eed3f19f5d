//! Connections that are lent for a statement or a transaction.
//!
//! sqlx's own pool pings a returned connection with no time limit, so a server that falls silent keeps that slot for
//! good. Here every wait that the pool makes has a limit.

use std::{
    ops::{Deref, DerefMut},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use futures_util::{
    FutureExt, StreamExt, TryFutureExt, TryStreamExt,
    future::BoxFuture,
    stream::{self, BoxStream},
};
use sqlx::{
    Either, Execute, Executor, PgConnection, Postgres, SqlStr,
    postgres::{PgQueryResult, PgRow, PgStatement, PgTypeInfo},
};
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, Semaphore},
    time::timeout,
};

use super::connection::{ACQUIRE_TIMEOUT, Connector, Purpose, SILENCE_TIMEOUT, Session, needs_standby, within};

/// Cloning it is cheap. A reference to it runs a single statement, as a connection does.
#[derive(Clone)]
pub(super) struct Pool(Arc<Shared>);

struct Shared {
    connector: Connector,
    size: u32,
    slots: Arc<Semaphore>,
    idle: Mutex<Vec<Session>>,
}

impl Pool {
    /// Connects only when it is first used.
    pub fn new(connector: Connector, size: u32) -> Self {
        Self(Arc::new(Shared {
            connector,
            size,
            slots: Arc::new(Semaphore::new(size as usize)),
            idle: Mutex::default(),
        }))
    }

    pub fn connector(&self) -> &Connector {
        &self.0.connector
    }

    pub async fn acquire(&self) -> sqlx::Result<Pooled> {
        let slot = timeout(ACQUIRE_TIMEOUT, self.0.slots.clone().acquire_owned()).await;
        let slot = slot.ok().and_then(Result::ok).ok_or(sqlx::Error::PoolTimedOut)?;
        let session = match self.take_idle().await {
            Some(session) => session,
            None => within(ACQUIRE_TIMEOUT, self.0.connector.open(Purpose::Pool)).await?,
        };
        Ok(Pooled { loan: Some((session, slot)), pool: self.clone(), in_transaction: false })
    }

    pub async fn begin(&self) -> sqlx::Result<PooledTransaction> {
        self.begin_with("BEGIN").await
    }

    pub async fn begin_with(&self, statement: &'static str) -> sqlx::Result<PooledTransaction> {
        let mut connection = self.acquire().await?;
        connection.in_transaction = true;
        within(SILENCE_TIMEOUT, connection.execute(statement)).await?;
        Ok(PooledTransaction(connection))
    }

    /// Fails unless a connection can be had, and no commit is stalled.
    pub async fn check(&self) -> sqlx::Result<()> {
        within(SILENCE_TIMEOUT, needs_standby(&mut *self.acquire().await?)).await.map(drop)
    }

    /// Connections in use, idle, and the most that it may open.
    pub fn usage(&self) -> (u32, u32, u32) {
        (self.0.size - self.0.slots.available_permits() as u32, self.idle().len() as u32, self.0.size)
    }

    async fn take_idle(&self) -> Option<Session> {
        let latest = self.idle().pop()?;
        let sound = latest.if_sound().await;
        if sound.is_none() {
            // What broke one has most likely broken those that have rested longer.
            self.idle().clear();
        }
        sound
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Session>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A lent connection. Dropping it gives it back, even in the middle of a statement.
pub(super) struct Pooled {
    /// `None` only while it is dropped.
    loan: Option<(Session, OwnedSemaphorePermit)>,
    pool: Pool,
    in_transaction: bool,
}

impl Drop for Pooled {
    fn drop(&mut self) {
        let (Some((mut session, slot)), Ok(runtime)) = (self.loan.take(), Handle::try_current()) else { return };
        let (pool, in_transaction) = (self.pool.clone(), self.in_transaction);
        runtime.spawn(async move {
            let settling = async {
                if in_transaction {
                    session.connection.execute("ROLLBACK").await?;
                }
                session.check().await
            };
            if within(SILENCE_TIMEOUT, settling).await.is_ok() && !session.is_old() {
                pool.idle().push(session);
            }
            drop(slot);
        });
    }
}

impl Deref for Pooled {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.loan.as_ref().expect("it is lent until it is dropped").0.connection
    }
}

impl DerefMut for Pooled {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.loan.as_mut().expect("it is lent until it is dropped").0.connection
    }
}

/// A lent connection in a transaction. Dropping it rolls back.
pub(super) struct PooledTransaction(Pooled);

impl PooledTransaction {
    pub async fn commit(self) -> sqlx::Result<()> {
        self.end("COMMIT").await
    }

    /// Unlike a drop, returns only once its locks are free.
    pub async fn rollback(self) -> sqlx::Result<()> {
        self.end("ROLLBACK").await
    }

    async fn end(mut self, statement: &'static str) -> sqlx::Result<()> {
        self.0.execute(statement).await?;
        self.0.in_transaction = false;
        Ok(())
    }
}

impl Deref for PooledTransaction {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.0
    }
}

impl DerefMut for PooledTransaction {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.0
    }
}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pool").field("size", &self.0.size).finish_non_exhaustive()
    }
}

impl<'p> Executor<'p> for &'p Pool {
    type Database = Postgres;

    /// Reads on to the server's ready message, which follows the commit, before it gives any row.
    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, sqlx::Result<Either<PgQueryResult, PgRow>>>
    where
        'p: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        let all = async move {
            within(SILENCE_TIMEOUT, self.acquire().await?.fetch_many(query).try_collect::<Vec<_>>()).await
        };
        all.map_ok(|all| stream::iter(all).map(Ok)).try_flatten_stream().boxed()
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, sqlx::Result<Option<PgRow>>>
    where
        'p: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        async move { within(SILENCE_TIMEOUT, self.acquire().await?.fetch_optional(query)).await }.boxed()
    }

    fn prepare_with<'e>(self, sql: SqlStr, parameters: &'e [PgTypeInfo]) -> BoxFuture<'e, sqlx::Result<PgStatement>>
    where
        'p: 'e,
    {
        async move { self.acquire().await?.prepare_with(sql, parameters).await }.boxed()
    }
}
