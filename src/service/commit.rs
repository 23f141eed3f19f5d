//! Moving one subscription: read it, decide, and write if nobody else has meanwhile.

use std::{sync::Arc, time::Duration};

use super::{
    access::Call,
    core::{Service, replay},
    error::{Error, Result},
};
use crate::{
    engine::{Decision, Instant, Label, Metadata},
    model::{Answer, Catalog, Change, ChangeStatus, Code, StoredSubscription},
    store::{Lookup, Write},
};

/// For one subscription in one write. The rest follow in the next.
const MOST_BILLS_PER_WRITE: usize = 1000;

/// A subscription as it was read.
pub(super) struct Reading {
    pub stored: Arc<StoredSubscription>,
    pub catalog: Arc<Catalog>,
    pub now: Instant,
}

/// What an attempt came to: its answer, and the write that makes it true if one is needed.
pub(super) type Verdict = Result<(Answer, Option<Write>)>;

impl Service {
    /// The subscription, or the answer that the lookup's key already has.
    pub(super) async fn read(&self, lookup: &Lookup) -> Result<std::result::Result<Reading, Answer>> {
        let context = self.store.context(lookup.clone()).await?;
        if let Some(stored) = context.answer {
            return replay(stored).map(Err);
        }
        let stored = context.subscription.ok_or_else(|| Error::not_found("subscription", &lookup.subscription))?;
        Ok(Ok(Reading { now: self.clock.now().max(stored.subscription.updated_at), stored, catalog: context.catalog }))
    }

    /// Calls `decide` on the subscription once all that time has brought is stored, and again whenever its write loses
    /// a race. So no bill is skipped or repeated, and nothing is refused on a ground that another replica cannot see.
    pub(super) async fn advance<F>(&self, call: &Call, lookup: Lookup, decide: impl Fn(Reading) -> F) -> Result<Answer>
    where
        F: Future<Output = Verdict>,
    {
        let (lookup, mut contention) = (Lookup { key: call.key.clone(), ..lookup }, Contention::default());
        loop {
            let reading = match self.read(&lookup).await? {
                Ok(reading) => reading,
                Err(replayed) => return Ok(replayed),
            };
            let (answer, write) = match catching_up(&reading.stored, reading.now) {
                Some(write) => (None, write),
                None => match decide(reading).await? {
                    (answer, None) => return Ok(answer),
                    (answer, Some(write)) => {
                        let write = write.answer(call.key.as_ref(), &answer);
                        (Some(answer), write)
                    }
                },
            };
            match (self.store.write(write).await?, answer) {
                (true, Some(answer)) => return Ok(answer),
                (true, None) => {}
                (false, _) => contention.wait().await?,
            }
        }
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

/// A decision as it will be stored.
pub(super) fn change_of(
    before: &StoredSubscription,
    decision: &Decision,
    metadata: Metadata,
    created_by: Label,
    now: Instant,
) -> Change {
    let record = decision.record.clone();
    Change {
        subscription_id: before.subscription.id.clone(),
        customer_id: before.customer_id.clone(),
        status: match record.expires_at {
            Some(_) => ChangeStatus::Held,
            None if record.effective_at > decision.next.updated_at => ChangeStatus::Scheduled,
            None => ChangeStatus::Applied,
        },
        record,
        metadata,
        created_at: now,
        created_by,
        batch_id: None,
        reverts: None,
        closed_at: None,
        closed_by: None,
        reverted_by: None,
    }
}

/// Paces the retries of a write that lost a race.
#[derive(Default)]
struct Contention {
    lost: u64,
}

impl Contention {
    /// About four seconds in all. Each round has a winner, so only a subscription that is held locked, or raced by
    /// hundreds of writers, gets that far.
    const MOST_LOSSES: u64 = 250;

    async fn wait(&mut self) -> Result<()> {
        self.lost += 1;
        if self.lost > Self::MOST_LOSSES {
            return Err(Error::new(
                Code::Unavailable,
                "the subscription, or this Idempotency-Key, is busy with other requests; try again",
            ));
        }
        if self.lost > 1 {
            tokio::time::sleep(Duration::from_millis(rand::random_range(0..=self.lost.min(30)))).await;
        }
        Ok(())
    }
}
