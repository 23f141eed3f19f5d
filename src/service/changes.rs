//! Previewing and committing a change.

use std::time::Duration;

use uuid::Uuid;

use super::{
    Call, Caller, Code, Error, Operation, Result, Service,
    pricing::{figures, still_holds},
    replay,
    signer::Sealed,
};
use crate::{
    engine::{Decision, Id, Instant, Metadata, Subscription},
    store::{Answer, Change, ChangeStatus, Lookup, StoredPlan, StoredSubscription, Write},
};

const QUOTE_SECONDS: i64 = 30 * 60;

#[derive(serde::Serialize)]
pub(crate) struct Command {
    operation: Operation,
    metadata: Metadata,
    quote: Option<String>,
}

impl Command {
    pub fn new(operation: Operation, metadata: Option<Metadata>, quote: Option<String>) -> Self {
        Self { operation, metadata: metadata.unwrap_or_default(), quote }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Preview,
    Commit,
}

/// A decided change, for the caller to describe.
pub(crate) struct Priced<'a> {
    pub before: &'a StoredSubscription,
    pub change: &'a Change,
    pub next: &'a Subscription,
    pub now: Instant,
    /// On a preview, the quote and when it expires.
    pub quote: Option<(String, Instant)>,
}

impl Service {
    /// One read, and for a commit one write. `describe` runs before the write, because the answer is stored with it.
    pub async fn change(
        &self,
        call: &Call,
        id: &Id,
        command: &Command,
        mode: Mode,
        describe: impl Fn(Priced) -> Answer,
    ) -> Result<Answer> {
        call.caller.may_read(id)?;
        if mode == Mode::Commit {
            call.caller.may_write()?;
        }
        call.caller.may_ask(&command.operation)?;
        let key = call.key.as_ref().filter(|_| mode == Mode::Commit);
        let lookup = Lookup { subscription: id.clone(), plan: command.operation.plan().cloned(), key: key.cloned() };
        let mut contention = Contention::default();
        loop {
            let context = self.store.context(lookup.clone()).await?;
            if let Some(stored) = context.answer {
                return replay(stored);
            }
            let before = context.subscription.ok_or_else(|| Error::not_found("subscription", id))?;
            let now = self.clock.now().max(before.subscription.updated_at);
            call.check_version(before.subscription.settled(now).version)?;
            let plan = context.plan.as_deref();
            let decision = self.decide(&call.caller, &before.subscription, plan, command, now)?;

            let mut change = Change::new(&decision, command.metadata.clone(), call.caller.name(), now);
            let next = &decision.next;
            if mode == Mode::Preview {
                change.status = ChangeStatus::Preview;
                let quote = self.signer.quote(next.updated_at, &quote_subject(command, &decision));
                let quote = Some((quote, next.updated_at.plus(QUOTE_SECONDS)));
                return Ok(describe(Priced { before: &before, change: &change, next, now, quote }));
            }
            let answer = describe(Priced { before: &before, change: &change, next, now, quote: None });
            let write =
                Write::new(&before.subscription, next, now, &change.created_by).record(&change).answer(key, &answer);
            if self.store.write(write).await? {
                return Ok(answer);
            }
            contention.wait().await?;
        }
    }

    fn decide(
        &self,
        caller: &Caller,
        before: &Subscription,
        plan: Option<&StoredPlan>,
        command: &Command,
        now: Instant,
    ) -> Result<Decision> {
        plan.map_or(Ok(()), |plan| caller.may_choose(plan))?;
        let decision = match &command.quote {
            Some(quote) => self.honour(quote, before, plan, command, now)?,
            None => command.operation.decide(before, plan, now)?,
        };
        caller.may_take(&decision.record, plan, before, now)?;
        Ok(decision)
    }

    /// Prices the change again at the quote's instant, and takes it only if it comes out as it was signed.
    fn honour(
        &self,
        quote: &str,
        before: &Subscription,
        plan: Option<&StoredPlan>,
        command: &Command,
        now: Instant,
    ) -> Result<Decision> {
        let stale = |why: &str| Error::at(Code::QuoteStale, "/quote", format!("{why}; preview the change again"));
        let altered = || stale("the quote or the request was altered, or the subscription or the price has changed");
        // The instant is not yet verified, so it is bounded before the engine sees it.
        let quote =
            Sealed::quote(quote).filter(|quote| quote.instant <= now.plus(QUOTE_SECONDS)).ok_or_else(altered)?;
        if quote.instant <= now.plus(-QUOTE_SECONDS) {
            return Err(stale("the quote has expired"));
        }
        let decision = command.operation.decide(before, plan, quote.instant).map_err(|_| altered())?;
        if !self.signer.quote_covers(&quote, &quote_subject(command, &decision)) {
            return Err(altered());
        }
        if !still_holds(before, &decision, now) {
            return Err(stale("a billing period has turned since the quote"));
        }
        Ok(decision)
    }

    pub async fn stored_change(&self, caller: &Caller, id: Uuid) -> Result<Change> {
        let change = self.store.change(id).await?.ok_or_else(|| Error::not_found("change", id))?;
        caller.may_read(&change.subscription_id)?;
        Ok(change)
    }

    /// Newest first.
    pub async fn history(
        &self,
        caller: &Caller,
        id: &Id,
        before_version: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Change>> {
        self.subscription(caller, id).await?;
        Ok(self.store.history(id, before_version, limit).await?)
    }

    /// Plan changes that were accepted to take effect later. No subscriptions means all of them.
    pub async fn schedules(
        &self,
        caller: &Caller,
        subscriptions: &[Id],
        statuses: &[ChangeStatus],
        page: (i64, i64),
    ) -> Result<Vec<Change>> {
        if subscriptions.is_empty() {
            caller.must_be_staff()?;
        }
        subscriptions.iter().try_for_each(|id| caller.may_read(id))?;
        Ok(self.store.schedules(subscriptions, statuses, self.clock.now(), page).await?)
    }
}

fn quote_subject(command: &Command, decision: &Decision) -> Vec<u8> {
    let request = (&decision.next.id, &command.operation, &command.metadata);
    let mut subject = super::view::to_json(&request);
    subject.extend(figures(decision));
    subject
}

/// Paces the retries of a write that lost a race.
#[derive(Default)]
pub(super) struct Contention {
    lost: u64,
}

impl Contention {
    /// About four seconds in all. Each round has a winner, so only a subscription that is held locked, or raced by
    /// hundreds of writers, gets that far.
    const MOST_LOSSES: u64 = 250;

    pub async fn wait(&mut self) -> Result<()> {
        self.lost += 1;
        if self.lost > Self::MOST_LOSSES {
            return Err(Error::new(Code::Unavailable, "the subscription is busy with other changes; try again"));
        }
        if self.lost > 1 {
            tokio::time::sleep(Duration::from_millis(rand::random_range(0..=self.lost.min(30)))).await;
        }
        Ok(())
    }
}
