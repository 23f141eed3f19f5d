//! Keeping long calculations off the threads that serve requests.
//!
//! Work is weighed in rate plans that are priced or billed. One takes from a few microseconds to, with 50 tiers, about
//! a millisecond.

use std::{num::NonZero, sync::Arc, thread::available_parallelism};

use tokio::{sync::Semaphore, task::spawn_blocking};

use super::{
    core::Service,
    error::{Error, Result},
};
use crate::engine::Subscription;

/// Up to here, handing the work to another thread would cost a good part of doing it.
const LIGHT: usize = 64;

/// Half of the cores stay free for everything else.
pub(super) fn turns_to_compute() -> Arc<Semaphore> {
    Arc::new(Semaphore::new((available_parallelism().map_or(1, NonZero::get) / 2).max(1)))
}

/// At most: any waiting change may add rate plans.
pub(crate) fn weight_of_a_bill(subscription: &Subscription) -> usize {
    subscription.states().map(|state| state.rate_plans.len()).fold(1, usize::max)
}

/// An order prices every waiting change again.
pub(super) fn weight_of_an_order(subscription: &Subscription) -> usize {
    weight_of_a_bill(subscription) * (1 + subscription.waiting.len())
}

impl Service {
    /// Heavy work waits for its turn on another thread, and is never begun if its request runs out of time meanwhile.
    pub async fn compute<T: Send + 'static>(
        &self,
        weight: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        if weight <= LIGHT {
            return Ok(work());
        }
        let turn = self.turns_to_compute.clone().acquire_owned().await;
        let in_turn = move || {
            let _turn = turn;
            work()
        };
        spawn_blocking(in_turn).await.map_err(|_| Error::internal())
    }
}
