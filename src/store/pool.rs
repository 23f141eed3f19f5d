//! Connections that are lent for a statement or a transaction.
//!
//! sqlx's own pool pings a returned connection with no time limit, so a server that falls silent keeps that slot for
//! good. Here every wait has a limit.

use std::{
    ops::{Deref, DerefMut},
    sync::Arc,
    time::Instant,
};

use deadpool::{
    Runtime,
    managed::{self, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult},
};
use futures_util::future::BoxFuture;
use sqlx::{Executor, PgConnection};
use tokio::{runtime::Handle, sync::watch};

use super::{
    connection::{ACQUIRE_TIMEOUT, Connector, Purpose, SILENCE_TIMEOUT, Session, unusable, within},
    error::{Result, StoreError},
};

/// Cloning it is cheap.
#[derive(Clone)]
pub(super) struct Pool(managed::Pool<Sessions>);

struct Sessions {
    connector: Arc<Connector>,
    /// When a connection last proved broken. What broke it has most likely broken those that have rested since before.
    broke_at: watch::Sender<Instant>,
}

impl managed::Manager for Sessions {
    type Type = Session;
    type Error = StoreError;

    async fn create(&self) -> Result<Session> {
        within(ACQUIRE_TIMEOUT, self.connector.open(Purpose::Pool)).await
    }

    async fn recycle(&self, session: &mut Session, _: &Metrics) -> RecycleResult<StoreError> {
        if session.is_old() || !session.was_sound_after(*self.broke_at.borrow()) {
            return Err(RecycleError::message("it has had its time"));
        }
        Ok(session.check_if_rested().await.inspect_err(|_| _ = self.broke_at.send_replace(Instant::now()))?)
    }
}

impl Pool {
    /// Connects only when it is first used.
    pub fn new(connector: &Arc<Connector>, size: u32) -> anyhow::Result<Self> {
        let sessions = Sessions { connector: connector.clone(), broke_at: watch::Sender::new(Instant::now()) };
        let pool = managed::Pool::builder(sessions).max_size(size as usize).queue_mode(QueueMode::Lifo);
        Ok(Self(pool.wait_timeout(Some(ACQUIRE_TIMEOUT)).runtime(Runtime::Tokio1).build()?))
    }

    /// Boxed, since checking a connection runs a statement, and running a statement may acquire a connection.
    pub fn acquire(&self) -> BoxFuture<'_, Result<Loan>> {
        Box::pin(async {
            match self.0.get().await {
                Ok(session) => Ok(Loan { session: Some(session), in_transaction: false }),
                Err(PoolError::Backend(error)) => Err(error),
                Err(_) => Err(unusable("no connection came free in time")),
            }
        })
    }

    pub async fn begin(&self, statement: &'static str) -> Result<Loan> {
        let mut loan = self.acquire().await?;
        loan.in_transaction = true;
        within(SILENCE_TIMEOUT, loan.execute(statement)).await?;
        Ok(loan)
    }

    /// Connections in use, idle, and the most that it may open.
    pub fn usage(&self) -> (u32, u32, u32) {
        let status = self.0.status();
        (status.size.saturating_sub(status.available) as u32, status.available as u32, status.max_size as u32)
    }
}

/// A lent connection. Dropping it, even in the middle of a statement, rolls back and checks it before it is lent again.
pub(super) struct Loan {
    /// `None` once it has gone back.
    session: Option<Object<Sessions>>,
    in_transaction: bool,
}

impl Loan {
    /// After a statement that went well, so that it needs no check.
    pub fn give_back(mut self) {
        if let Some(mut session) = self.session.take() {
            session.note(true);
        }
    }

    /// Takes `COMMIT` or `ROLLBACK`. Unlike a drop, it returns only once the transaction's locks are free.
    pub async fn end(mut self, statement: &'static str) -> Result<()> {
        self.execute(statement).await?;
        self.give_back();
        Ok(())
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let Some(mut session) = self.session.take() else { return };
        // Until it has been checked, the pool would discard it.
        session.note(false);
        let in_transaction = self.in_transaction;
        let settle = async move {
            let settling = async {
                if in_transaction {
                    session.connection.execute("ROLLBACK").await?;
                }
                session.check().await
            };
            if within(SILENCE_TIMEOUT, settling).await.is_err() {
                drop(Object::take(session));
            }
        };
        drop(Handle::try_current().map(|runtime| runtime.spawn(settle)));
    }
}

impl Deref for Loan {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.session.as_ref().expect("it is lent until it is dropped").connection
    }
}

impl DerefMut for Loan {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.session.as_mut().expect("it is lent until it is dropped").connection
    }
}
