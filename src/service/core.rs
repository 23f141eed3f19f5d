//! What the use cases share.

use std::sync::{Arc, atomic::AtomicBool};

use super::{access::Signer, clock::Clock, compute::turns_to_compute, error::Result};
use crate::{engine::Instant, store::Store};

pub(crate) struct Service {
    pub store: Store,
    pub clock: Clock,
    pub(super) signer: Signer,
    /// Imports take turns in the database; waiting here keeps the queue from holding connections.
    pub(super) import_turn: tokio::sync::Mutex<()>,
    /// Whether this process has been asked to commit or undo a batch.
    pub(super) commits_batches: AtomicBool,
    pub(super) turns_to_compute: Arc<tokio::sync::Semaphore>,
    /// Rung when this replica makes work for the jobs, which others find by polling.
    pub work: tokio::sync::Notify,
}

impl Service {
    pub async fn new(store: Store, clock: Clock) -> Result<Arc<Self>> {
        if matches!(clock, Clock::System) {
            store.watch_clock();
        }
        let signer = Signer::new(&store.signing_secret(&rand::random::<[u8; 32]>()).await?)?;
        Ok(Arc::new(Self {
            store,
            clock,
            signer,
            import_turn: Default::default(),
            commits_batches: false.into(),
            turns_to_compute: turns_to_compute(),
            work: Default::default(),
        }))
    }

    /// Freezes the test clock once no job is still using the earlier time.
    pub async fn set_clock(&self, now: Instant) -> Result<()> {
        if self.clock.now_if_set().is_none() {
            self.store.date_upgrade_back(now).await?;
        }
        self.clock.freeze(now).await;
        self.work.notify_waiters();
        Ok(())
    }
}
