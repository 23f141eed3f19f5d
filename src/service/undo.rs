//! Cancelling a scheduled change, and reverting an applied one.

use uuid::Uuid;

use super::{Call, Code, Error, Result, Service, changes::Contention, replay};
use crate::{
    engine::{ChangeKind, Instant, Refusal},
    store::{Answer, Change, ChangeStatus, Lookup, StoredSubscription, Write},
};

/// What an attempt decided: the change as it then stands, and the write that makes it so, if one is needed.
type Undone = (Change, Option<Write>);

impl Service {
    pub async fn cancel(&self, call: &Call, id: Uuid, describe: impl Fn(&Change, Instant) -> Answer) -> Result<Answer> {
        call.caller.may_write()?;
        self.undo(call, id, describe, Undo::Cancel).await
    }

    pub async fn revert(&self, call: &Call, id: Uuid, describe: impl Fn(&Change, Instant) -> Answer) -> Result<Answer> {
        call.caller.must_be_admin()?;
        self.undo(call, id, describe, Undo::Revert).await
    }

    async fn undo(
        &self,
        call: &Call,
        id: Uuid,
        describe: impl Fn(&Change, Instant) -> Answer,
        how: Undo,
    ) -> Result<Answer> {
        let subscription = self.stored_change(&call.caller, id).await?.subscription_id;
        let lookup = Lookup { subscription, plan: None, key: call.key.clone() };
        let mut contention = Contention::default();
        loop {
            let context = self.store.context(lookup.clone()).await?;
            if let Some(stored) = context.answer {
                return replay(stored);
            }
            let before = context.subscription.ok_or_else(|| Error::not_found("change", id))?;
            let now = self.clock.now().max(before.subscription.updated_at);
            let change = self.stored_change(&call.caller, id).await?;
            let undone = match how {
                Undo::Cancel => cancellation(call, &before, change, now),
                Undo::Revert => self.reversal(call, &before, change, now).await,
            };
            match undone {
                Ok((change, Some(write))) => {
                    call.check_version(before.subscription.settled(now).version)?;
                    let answer = describe(&change, now);
                    if self.store.write(write.answer(call.key.as_ref(), &answer)).await? {
                        return Ok(answer);
                    }
                }
                // The record was read after the subscription, so it may show a twin of this very request.
                // A verdict with no write stands only if the subscription has not moved in between.
                verdict => {
                    let again = self.store.context(lookup.clone()).await?.subscription;
                    if again.is_some_and(|again| again.subscription.version == before.subscription.version) {
                        return verdict.map(|(change, _)| describe(&change, now));
                    }
                }
            }
            contention.wait().await?;
        }
    }

    async fn reversal(&self, call: &Call, before: &StoredSubscription, change: Change, now: Instant) -> Result<Undone> {
        match (change.record.kind, change.status_at(now)) {
            (ChangeKind::Reversal, _) => {
                Err(Refusal::NotRevertible("a reversal cannot be reverted; make a new change"))
            }
            (_, ChangeStatus::Applied) => Ok(()),
            (_, ChangeStatus::Reverted) => Err(Refusal::NotRevertible("the change has already been reverted")),
            _ => Err(Refusal::NotRevertible("the change has not been applied")),
        }?;
        let prior = self.store.state(&before.subscription, change.record.prior_state).await?;
        let decision = before.subscription.revert(&change.record, &prior, now)?;
        let actor = call.caller.name();
        let reversal =
            Change { reverts: Some(change.id), ..Change::new(&decision, change.metadata.clone(), actor.clone(), now) };
        let write = Write::new(&before.subscription, &decision.next, now, &actor).record(&reversal);
        let (status, reverted_by) = (ChangeStatus::Reverted, Some(reversal.id));
        Ok((Change { status, closed_at: Some(now), closed_by: Some(actor), reverted_by, ..change }, Some(write)))
    }
}

#[derive(Clone, Copy)]
enum Undo {
    Cancel,
    Revert,
}

fn cancellation(call: &Call, before: &StoredSubscription, change: Change, now: Instant) -> Result<Undone> {
    call.caller.may_cancel(change.record.kind)?;
    let is_pending = before.pending_change.as_ref().is_some_and(|pending| pending.id == change.id);
    match change.status_at(now) {
        ChangeStatus::Cancelled => Ok((change, None)),
        ChangeStatus::Scheduled if is_pending => {
            let actor = call.caller.name();
            let write = Write::new(&before.subscription, &before.subscription.without_pending(now), now, &actor);
            Ok((
                Change { status: ChangeStatus::Cancelled, closed_at: Some(now), closed_by: Some(actor), ..change },
                Some(write),
            ))
        }
        status => Err(Error::new(
            Code::NotCancellable,
            format!("the change is {status}; only a scheduled one can be cancelled"),
        )),
    }
}
