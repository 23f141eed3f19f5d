//! The background work on batches.

use std::sync::atomic::Ordering;

use super::{commit::commit, pricing::price, undo::undo};
use crate::{
    model::batches::BatchStatus,
    service::{core::Service, error::Result},
};

impl Service {
    /// Does one chunk of whatever batch has work. False when there is none.
    pub async fn work_on_batches(&self) -> Result<bool> {
        let Some((transaction, chunk)) = self.store.claim_chunk().await? else { return Ok(false) };
        match chunk.stage {
            BatchStatus::Pricing => price(transaction, &chunk).await?,
            // A test clock that has not been set would commit another process's batch at today's date.
            _ if self.clock.now_if_set().is_none() && !self.commits_batches.load(Ordering::Relaxed) => {
                return Ok(false);
            }
            stage => {
                let _steady = self.clock.steady().await;
                match stage {
                    BatchStatus::Undoing => undo(transaction, &chunk, self.clock.now()).await?,
                    _ => commit(transaction, &chunk, self.clock.now()).await?,
                }
            }
        }
        Ok(true)
    }

    /// Deletes some rows of a batch that nobody committed in time. False when there are none.
    pub async fn purge_batches(&self) -> Result<bool> {
        let _steady = self.clock.steady().await;
        let Some(now) = self.clock.now_if_set() else { return Ok(false) };
        Ok(self.store.purge_batches(now).await?)
    }
}
