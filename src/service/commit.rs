//! Load, decide, commit: how every use case that writes goes about it.

use std::{sync::Arc, time::Duration};

use super::{
    access::Call,
    core::Service,
    error::{Error, Remedy, Result},
};
use crate::{
    engine::{Id, Instant},
    model::{Answer, Catalog, IdempotencyKey, StoredSubscription},
    store::{Lookup, Store, Transaction, Write},
};

/// For one subscription in one write. The rest follow in the next.
const MOST_BILLS_PER_WRITE: usize = 1000;
/// About four seconds in all. Each round has a winner, so only a subscription that is held locked, or raced by
/// hundreds of writers, gets that far.
const MOST_LOST_RACES: u64 = 250;

/// The result of a use case, which is not true until it is committed. The caller makes its answer from the value
/// first, so that an idempotency key can keep that answer in the same transaction.
#[must_use]
pub(crate) struct Staged<T> {
    pub value: T,
    work: Work,
    key: Option<IdempotencyKey>,
}

enum Work {
    Transaction(Transaction),
    /// It can lose a race, so its use case runs inside [`retrying`].
    Write(Store, Box<Write>),
}

impl<T> Staged<T> {
    /// For a transaction from [`Service::begin`].
    pub(super) fn new(call: &Call, transaction: Transaction, value: T) -> Self {
        Self { value, work: Work::Transaction(transaction), key: call.key.clone() }
    }

    pub async fn commit(self, answer: Option<&Answer>) -> Result<T> {
        let kept = self.key.as_ref().zip(answer);
        match self.work {
            Work::Transaction(mut transaction) => {
                if let Some((key, answer)) = kept {
                    transaction.store_answer(key, answer).await?;
                }
                transaction.commit().await?;
            }
            Work::Write(store, write) => match kept {
                Some((key, answer)) => win(&store, write.answer(Some(key), answer)).await?,
                None => win(&store, *write).await?,
            },
        }
        Ok(self.value)
    }
}

async fn win(store: &Store, write: Write) -> Result<()> {
    if store.write(write).await? { Ok(()) } else { Err(Error::lost_race()) }
}

/// Makes the attempt again whenever it loses a race.
pub(crate) async fn retrying<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> Result<T> {
    let mut lost = 0;
    loop {
        match attempt().await {
            Err(Error { remedy: Some(Remedy::Retry), .. }) if lost < MOST_LOST_RACES => lost += 1,
            outcome => return outcome,
        }
        if lost > 1 {
            tokio::time::sleep(Duration::from_millis(rand::random_range(0..=lost.min(30)))).await;
        }
    }
}

/// A subscription as it was read, with its plans.
pub(super) struct Reading {
    pub stored: Arc<StoredSubscription>,
    pub catalog: Arc<Catalog>,
    pub now: Instant,
}

impl Reading {
    /// A subscription never reads a time before its last write.
    pub fn new(stored: Arc<StoredSubscription>, catalog: Arc<Catalog>, now: Instant) -> Self {
        Self { now: now.max(stored.subscription.updated_at), stored, catalog }
    }

    pub fn version(&self) -> i64 {
        self.stored.subscription.settled(self.now).version.0
    }
}

impl Service {
    /// A transaction that holds the call's key, unless that key has been used.
    pub(super) async fn begin(&self, call: &Call) -> Result<Transaction> {
        let mut transaction = self.store.begin().await?;
        if let Some(key) = &call.key
            && let Some(stored) = transaction.claim_key(key).await?
        {
            return Err(Error::key_used(stored));
        }
        Ok(transaction)
    }

    pub(super) fn stage<T>(&self, call: &Call, write: Write, value: T) -> Staged<T> {
        Staged { value, work: Work::Write(self.store.clone(), Box::new(write)), key: call.key.clone() }
    }

    pub(super) async fn read(&self, lookup: Lookup) -> Result<Reading> {
        let id = lookup.subscription.clone();
        let context = self.store.context(lookup).await?;
        if let Some(stored) = context.answer {
            return Err(Error::key_used(stored));
        }
        let stored = context.subscription.ok_or_else(|| Error::not_found("subscription", id))?;
        Ok(Reading::new(stored, context.catalog, self.clock.now()))
    }

    /// Reads the subscription once all that time has brought it is stored. So no bill is skipped or repeated, and
    /// nothing is refused on a ground that another replica cannot see.
    pub(super) async fn read_to_write(&self, lookup: Lookup) -> Result<Reading> {
        loop {
            let reading = self.read(lookup.clone()).await?;
            let Some(write) = catching_up(&reading.stored, reading.now) else { return Ok(reading) };
            win(&self.store, write).await?;
        }
    }

    /// Stores all that time has brought to one subscription.
    pub(super) async fn catch_up(&self, id: &Id) -> Result<()> {
        retrying(|| self.read_to_write(Lookup::of(id))).await.map(drop)
    }
}

/// The write for what time has brought, if it has brought anything.
pub(super) fn catching_up(stored: &StoredSubscription, now: Instant) -> Option<Write> {
    stored.subscription.next_due().is_some_and(|due| due <= now).then(|| passing_time(stored, now))
}

pub(super) fn passing_time(stored: &StoredSubscription, now: Instant) -> Write {
    let skipped = stored.bills_from.map(|upgrade| stored.subscription.skip_bills(upgrade.min(now)));
    let mut passage =
        skipped.as_ref().map_or(&stored.subscription, |skipped| &skipped.next).issue_bills(now, MOST_BILLS_PER_WRITE);
    passage.effects.splice(..0, skipped.into_iter().flat_map(|skipped| skipped.effects));
    Write::passage(stored, &passage, None, now)
}
