//! What can happen to a change later: it is cancelled, confirmed or reverted.

use uuid::Uuid;

use crate::{
    engine::{ChangeKind, Decision, Instant, Label, Metadata, Past, Plan, Refusal, Subscription},
    model::{Answer, Change, ChangeStatus, Code, StoredSubscription},
    service::{
        access::Call,
        commit::{Reading, change_of, passing_time},
        core::Service,
        error::{Error, Result},
    },
    store::{Lookup, Write},
};

/// The change as it then stands, and the write that makes it so. A repeat is written too, to keep its answer.
type Outcome = Result<(Change, Write)>;

/// Makes the answer from a change and its subscription, as they stand at an instant.
pub(crate) trait Describe: Fn(&Change, &Subscription, Instant) -> Answer {}

impl<F: Fn(&Change, &Subscription, Instant) -> Answer> Describe for F {}

enum Step {
    Cancel,
    Confirm(Option<Metadata>),
    Revert,
}

impl Service {
    pub async fn cancel(&self, call: &Call, id: Uuid, describe: impl Describe) -> Result<Answer> {
        call.caller.may_write()?;
        self.follow_up(call, id, Step::Cancel, describe).await
    }

    pub async fn confirm(
        &self,
        call: &Call,
        id: Uuid,
        metadata: Option<Metadata>,
        describe: impl Describe,
    ) -> Result<Answer> {
        call.caller.must_be_admin()?;
        self.follow_up(call, id, Step::Confirm(metadata), describe).await
    }

    pub async fn revert(&self, call: &Call, id: Uuid, describe: impl Describe) -> Result<Answer> {
        call.caller.must_be_admin()?;
        self.follow_up(call, id, Step::Revert, describe).await
    }

    /// Describes the compensating record that a revert would store.
    pub async fn preview_revert(&self, call: &Call, id: Uuid, describe: impl Describe) -> Result<Answer> {
        call.caller.must_be_staff()?;
        let lookup = Lookup::of(&self.stored_change(&call.caller, id).await?.subscription_id);
        let reading = match self.read(&lookup).await? {
            Ok(reading) => reading,
            Err(answer) => return Ok(answer),
        };
        let change = self.stored_change(&call.caller, id).await?;
        let (reversal, decision) = self.price_revert(call, &reading, &change).await?;
        call.check_version(reading.stored.subscription.settled(reading.now).version)?;
        Ok(describe(&Change { status: ChangeStatus::Preview, ..reversal }, &decision.next, reading.now))
    }

    async fn follow_up(&self, call: &Call, id: Uuid, step: Step, describe: impl Describe) -> Result<Answer> {
        let lookup = Lookup::of(&self.stored_change(&call.caller, id).await?.subscription_id);
        let (step, describe, again) = (&step, &describe, &lookup);
        let attempt = |reading: Reading| async move {
            let change = self.stored_change(&call.caller, id).await?;
            let before = change.status;
            let mut next = None;
            let outcome = match step {
                Step::Cancel => cancellation(call, &reading, change),
                Step::Confirm(metadata) => confirmation(call, &reading, change, metadata.clone()),
                Step::Revert => self.price_revert(call, &reading, &change).await.map(|(reversal, decision)| {
                    let (closed_by, reverted_by) = (Some(call.caller.name()), Some(reversal.record.id));
                    let (status, closed_at) = (ChangeStatus::Reverted, Some(reading.now));
                    let write = Write::decision(&reading.stored, &decision, reversal);
                    next = Some(decision.next);
                    (Change { status, closed_at, closed_by, reverted_by, ..change }, write)
                }),
            };
            match &outcome {
                Ok((change, _)) if change.status == before => {}
                Ok(_) => call.check_version(reading.stored.subscription.version)?,
                // The record was read after the subscription, so it may show a twin of this very request. A refusal
                // stands only if nothing moved in between; this write is sure to lose, and so to retry.
                Err(_) => {
                    let latest = self.store.context(again.clone()).await?.subscription;
                    if latest.is_some_and(|it| it.stamp != reading.stored.stamp) {
                        return Ok((Answer::default(), Some(passing_time(&reading.stored, reading.now))));
                    }
                }
            }
            let next = next.as_ref().unwrap_or(&reading.stored.subscription);
            outcome.map(|(change, write)| (describe(&change, next, reading.now), Some(write)))
        };
        self.advance(call, lookup.clone(), attempt).await
    }

    async fn price_revert(&self, call: &Call, reading: &Reading, change: &Change) -> Result<(Change, Decision)> {
        let Reading { stored, now, .. } = reading;
        check_revertible(change, *now)?;
        let past = self.store.past(change).await?;
        let catalog = self.store.load(&[], &plans_to_revert(stored, &past)).await?.catalog;
        reversal(stored, (change, past), &catalog.plans(), (&call.caller.name(), *now))
    }
}

/// The plans that it goes back to are not the subscription's any more, so they have not been read with it.
pub(in crate::service) fn plans_to_revert<'a>(stored: &'a StoredSubscription, past: &'a Past) -> Vec<&'a str> {
    let earlier = past.before.rate_plans.iter().map(|held| &*held.plan.id);
    let named = past.cancelled.iter().flat_map(|intent| intent.actions()).filter_map(|action| action.plan());
    earlier.chain(named.map(|id| &**id)).chain(stored.subscription.plan_ids()).collect()
}

/// The compensating record, and the decision that it comes from.
pub(in crate::service) fn reversal(
    stored: &StoredSubscription,
    (change, past): (&Change, Past),
    catalog: &[&Plan],
    (actor, now): (&Label, Instant),
) -> Result<(Change, Decision)> {
    let decision = stored.subscription.revert(past, Uuid::now_v7(), catalog, now)?;
    let reversal = change_of(stored, &decision, change.metadata.clone(), actor.clone(), now);
    Ok((Change { reverts: Some(change.record.id), ..reversal }, decision))
}

fn check_revertible(change: &Change, now: Instant) -> std::result::Result<(), Refusal> {
    match (change.record.kind, change.status_at(now)) {
        (ChangeKind::Reversal, _) => Err(Refusal::NotRevertible("a reversal cannot be reverted; make a new change")),
        (_, ChangeStatus::Applied) => Ok(()),
        (_, ChangeStatus::Reverted) => Err(Refusal::NotRevertible("the change has already been reverted")),
        _ => Err(Refusal::NotRevertible("the change has not been applied")),
    }
}

/// A change that was cancelled only because of another would come back without it. Now it is meant to stay so.
pub(in crate::service) fn withdrawal(stored: &StoredSubscription, change: &Change, now: Instant) -> Write {
    Write::new(stored, &stored.subscription.forget(change.record.id), now).withdrawing(change.record.version)
}

fn cancellation(call: &Call, Reading { stored, catalog, now }: &Reading, change: Change) -> Outcome {
    let (subscription, actor, id) = (&stored.subscription, call.caller.name(), change.record.id);
    match change.status {
        // A token could otherwise rid itself of what staff have scheduled, by displacing it first.
        ChangeStatus::Cancelled if call.caller.author().is_customer() && change.created_by != actor => {
            Ok((change, Write::new(stored, subscription, *now)))
        }
        ChangeStatus::Cancelled => {
            let write = withdrawal(stored, &change, *now);
            Ok((change, write))
        }
        ChangeStatus::Scheduled | ChangeStatus::Held => {
            let passage = subscription.cancel_as(call.caller.author(), id, &catalog.plans(), *now)?;
            let write = Write::passage(stored, &passage, Some(&actor), *now).withdrawing(change.record.version);
            Ok((
                Change { status: ChangeStatus::Cancelled, closed_at: Some(*now), closed_by: Some(actor), ..change },
                write,
            ))
        }
        status => Err(Error::new(
            Code::NotCancellable,
            format!("the change is {status}; only a scheduled or held one can be cancelled"),
        )),
    }
}

fn confirmation(
    call: &Call,
    Reading { stored, catalog, now }: &Reading,
    change: Change,
    metadata: Option<Metadata>,
) -> Outcome {
    match change.status {
        ChangeStatus::Applied | ChangeStatus::Reverted if change.record.expires_at.is_some() => {
            Ok((change, Write::new(stored, &stored.subscription, *now)))
        }
        ChangeStatus::Held => {
            let passage = stored.subscription.confirm(change.record.id, &catalog.plans(), *now)?;
            let metadata = change
                .metadata
                .clone()
                .merged(metadata.unwrap_or_default())
                .map_err(|refusal| refusal.under("/metadata"))?;
            let write = Write::passage(stored, &passage, Some(&call.caller.name()), *now)
                .noting(change.record.version, metadata.clone());
            Ok((Change { status: ChangeStatus::Applied, metadata, ..change }, write))
        }
        status => {
            Err(Error::new(Code::NotConfirmable, format!("the change is {status}; only a held one can be confirmed")))
        }
    }
}
