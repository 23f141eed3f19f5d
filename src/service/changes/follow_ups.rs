//! What can happen to a change later: it is cancelled, confirmed or reverted.

use uuid::Uuid;

use crate::{
    compat::request,
    engine::{Author, ChangeKind, Instant, Label, Metadata, Past, Refusal},
    model::{Change, ChangeStatus, Code, Decided, StoredSubscription},
    service::{
        access::Call,
        commit::{Reading, Staged},
        core::Service,
        error::{Error, Result},
    },
    store::{Lookup, Write},
};

/// A change that has been reverted, and the record that compensates for it.
pub(crate) struct Revert {
    pub undone: Change,
    pub reversal: Decided,
}

impl Service {
    /// A repeat is written too, to keep its answer.
    pub async fn cancel(&self, call: &Call, id: Uuid) -> Result<Staged<Change>> {
        call.caller.may_write()?;
        let (reading, change) = self.read_with_change(call, id).await?;
        let (Reading { stored, now, .. }, actor) = (&reading, call.caller.name());
        if change.status == ChangeStatus::Cancelled {
            // A token could otherwise rid itself of what staff have scheduled, by displacing it first.
            let may_withdraw = !call.caller.author().is_customer() || change.created_by == actor;
            let write = if may_withdraw {
                withdrawal(&reading, &change)
            } else {
                Write::new(stored, &stored.subscription, *now)
            };
            return Ok(self.stage(call, write, change));
        }
        let write = self.checked(call, &reading, cancellation(&reading, &change, call.caller.author(), &actor)).await?;
        Ok(self.stage(call, write, change.closed(ChangeStatus::Cancelled, actor, *now)))
    }

    /// A repeat is written too, to keep its answer.
    pub async fn confirm(&self, call: &Call, id: Uuid, metadata: Option<Metadata>) -> Result<Staged<Change>> {
        call.caller.must_be_admin()?;
        let (reading, mut change) = self.read_with_change(call, id).await?;
        let was_held = change.record.expires_at.is_some();
        let write = match change.status {
            ChangeStatus::Applied | ChangeStatus::Reverted if was_held => {
                Write::new(&reading.stored, &reading.stored.subscription, reading.now)
            }
            _ => {
                self.checked(call, &reading, confirmation(&reading, &mut change, metadata, &call.caller.name())).await?
            }
        };
        Ok(self.stage(call, write, change))
    }

    pub async fn revert(&self, call: &Call, id: Uuid) -> Result<Staged<Revert>> {
        call.caller.must_be_admin()?;
        let (reading, change) = self.read_with_change(call, id).await?;
        let reversal = self.checked(call, &reading, self.price_revert(call, &reading, &change).await).await?;
        let write = Write::decision(&reversal.before, &reversal.decision, reversal.change.clone());
        let mut undone = change.closed(ChangeStatus::Reverted, call.caller.name(), reading.now);
        undone.reverted_by = Some(reversal.change.record.id);
        Ok(self.stage(call, write, Revert { undone, reversal }))
    }

    /// The compensating record that a revert would store.
    pub async fn preview_revert(&self, call: &Call, id: Uuid) -> Result<Decided> {
        call.caller.must_be_staff()?;
        let reading = self.read(Lookup::of(&self.stored_change(&call.caller, id).await?.subscription_id)).await?;
        let mut reversal = self.price_revert(call, &reading, &self.stored_change(&call.caller, id).await?).await?;
        call.check_version(reading.version())?;
        reversal.change.status = ChangeStatus::Preview;
        Ok(reversal)
    }

    /// The record is read again after its subscription, since catching that up may apply or expire it.
    async fn read_with_change(&self, call: &Call, id: Uuid) -> Result<(Reading, Change)> {
        let subscription = self.stored_change(&call.caller, id).await?.subscription_id;
        let reading = self.read_to_write(Lookup { key: call.key.clone(), ..Lookup::of(&subscription) }).await?;
        Ok((reading, self.stored_change(&call.caller, id).await?))
    }

    /// A step stands only at the version that the caller allows. A refusal stands only if the subscription has not
    /// moved since it was read, because the record, which was read later, may show a twin of this very request.
    async fn checked<T>(&self, call: &Call, reading: &Reading, step: Result<T>) -> Result<T> {
        if step.is_ok() {
            call.check_version(reading.version())?;
        } else if self.read(Lookup::of(&reading.stored.subscription.id)).await?.stored.stamp != reading.stored.stamp {
            return Err(Error::lost_race());
        }
        step
    }

    async fn price_revert(&self, call: &Call, reading: &Reading, change: &Change) -> Result<Decided> {
        check_revertible(change, reading.now)?;
        let past = self.store.past(change).await?;
        let catalog = self.store.load(&[], &plans_to_revert(&reading.stored, &past)).await?.catalog;
        reversal(Reading::new(reading.stored.clone(), catalog, reading.now), change, past, call.caller.name())
    }
}

/// The plans that it goes back to are not the subscription's any more, so they have not been read with it.
pub(in crate::service) fn plans_to_revert<'a>(stored: &'a StoredSubscription, past: &'a Past) -> Vec<&'a str> {
    let earlier = past.before.rate_plans.iter().map(|held| &*held.plan.id);
    let named = past.cancelled.iter().flat_map(|order| order.actions()).filter_map(|action| action.plan());
    earlier.chain(named.map(|id| &**id)).chain(stored.subscription.plan_ids()).collect()
}

pub(in crate::service) fn reversal(reading: Reading, undone: &Change, past: Past, actor: Label) -> Result<Decided> {
    let Reading { stored: before, catalog, now } = reading;
    request::check_revertible(&before.subscription, &past.record, now)?;
    let decision = before.subscription.revert(past, Uuid::now_v7(), &catalog.plans(), now)?;
    let mut change = Change::new(&before, &decision, undone.metadata.clone(), actor, now);
    change.reverts = Some(undone.record.id);
    Ok(Decided { before, decision, change })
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
pub(in crate::service) fn withdrawal(Reading { stored, now, .. }: &Reading, change: &Change) -> Write {
    Write::new(stored, &stored.subscription.forget(change.record.id), *now).withdrawing(change.record.version)
}

pub(in crate::service) fn cancellation(
    reading: &Reading,
    change: &Change,
    author: Author,
    actor: &Label,
) -> Result<Write> {
    let (Reading { stored, catalog, now }, status) = (reading, change.status);
    if !matches!(status, ChangeStatus::Scheduled | ChangeStatus::Held) {
        let detail = format!("the change is {status}; only a scheduled or held one can be cancelled");
        return Err(Error::new(Code::NotCancellable, detail));
    }
    let passage = stored.subscription.cancel_as(author, change.record.id, &catalog.plans(), *now)?;
    Ok(Write::passage(stored, &passage, Some(actor), *now).withdrawing(change.record.version))
}

fn confirmation(reading: &Reading, change: &mut Change, metadata: Option<Metadata>, actor: &Label) -> Result<Write> {
    let (Reading { stored, catalog, now }, status) = (reading, change.status);
    if status != ChangeStatus::Held {
        return Err(Error::new(
            Code::NotConfirmable,
            format!("the change is {status}; only a held one can be confirmed"),
        ));
    }
    let passage = stored.subscription.confirm(change.record.id, &catalog.plans(), *now)?;
    let merged = change.metadata.clone().merged(metadata.unwrap_or_default());
    (change.status, change.metadata) = (ChangeStatus::Applied, merged.map_err(|refusal| refusal.under("/metadata"))?);
    Ok(Write::passage(stored, &passage, Some(actor), *now).noting(change.record.version, change.metadata.clone()))
}
