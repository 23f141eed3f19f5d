//! Use cases: load, decide, store. Shared by HTTP, the background jobs and the command line.

mod access;
mod batch_work;
mod batches;
mod changes;
mod clock;
mod demo;
mod error;
mod events;
pub(crate) mod import;
mod plans;
mod pricing;
mod signer;
mod signup;
mod subscriptions;
mod undo;
mod verify;
pub(crate) mod view;

use std::sync::Arc;

pub(crate) use access::{Call, Caller, Precondition};
pub(crate) use batches::expires_at;
pub(crate) use changes::{Command, Mode, Priced};
pub(crate) use clock::Clock;
pub(crate) use demo::DEMO_SUBSCRIPTION;
pub(crate) use error::{Code, Error, Fault};
pub(crate) use plans::PlanEdit;
pub(crate) use pricing::Operation;
pub(crate) use signer::TOKEN_PREFIX;
pub(crate) use signup::NewSubscription;

use crate::store::{Answer, Store, StoredAnswer, Transaction};

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) struct Service {
    pub store: Store,
    pub clock: Clock,
    signer: signer::Signer,
    /// Imports take turns in the database; waiting here keeps the queue from holding connections.
    import_turn: tokio::sync::Mutex<()>,
    /// Rung when this replica makes batch work, which others find by polling.
    pub batch_work: tokio::sync::Notify,
}

/// How a keyed transaction begins.
enum Begun {
    Fresh(Transaction),
    Replay(Answer),
}

impl Service {
    pub async fn new(store: Store, clock: Clock) -> Result<Arc<Self>> {
        let signer = signer::Signer::new(&store.signing_secret(&rand::random::<[u8; 32]>()).await?)?;
        Ok(Arc::new(Self { store, clock, signer, import_turn: Default::default(), batch_work: Default::default() }))
    }

    async fn begin(&self, call: &Call) -> Result<Begun> {
        let mut transaction = self.store.begin().await?;
        let stored = match &call.key {
            Some(key) => transaction.claim_key(key).await?,
            None => None,
        };
        Ok(match stored {
            Some(stored) => Begun::Replay(replay(stored)?),
            None => Begun::Fresh(transaction),
        })
    }
}

/// Commits a write together with its answer.
async fn conclude(mut transaction: Transaction, call: &Call, answer: Answer) -> Result<Answer> {
    if let Some(key) = &call.key {
        transaction.store_answer(key, &answer).await?;
    }
    transaction.commit().await?;
    Ok(answer)
}

fn replay(stored: StoredAnswer) -> Result<Answer> {
    match stored {
        StoredAnswer::SameRequest(answer) => Ok(answer),
        StoredAnswer::OtherRequest => {
            Err(Error::new(Code::IdempotencyKeyReused, "this Idempotency-Key was used for a different request"))
        }
    }
}
