//! Previewing and committing an order, by whichever route it came, and reading its record.

use std::future::ready;

use uuid::Uuid;

use crate::{
    compat::command::Command,
    engine::{Id, Instant, Order},
    model::{Answer, Change, ChangeStatus, Decided},
    service::{
        access::{Call, Caller},
        commit::{Reading, Verdict, change_of},
        core::Service,
        error::{Error, Result},
    },
    store::{ChangeCursor, ChangeFilter, Lookup, Write},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Preview,
    Commit,
}

impl Service {
    /// One read, and for a commit one write. `describe` runs before the write, because the answer is stored with it.
    pub async fn change(
        &self,
        call: &Call,
        id: &Id,
        command: &Command,
        mode: Mode,
        describe: impl Fn(Decided) -> Answer,
    ) -> Result<Answer> {
        call.caller.may_read(id)?;
        let lookup = Lookup { plans: command.plans(), ..Lookup::of(id) };
        let attempt = |reading| self.attempt(call, reading, command, mode, &describe);
        if mode == Mode::Preview {
            return self.read(&lookup).await?.map_or_else(Ok, |reading| Ok(attempt(reading)?.0));
        }
        call.caller.may_write()?;
        self.advance(call, lookup, |reading| ready(attempt(reading))).await
    }

    fn attempt(
        &self,
        call: &Call,
        reading: Reading,
        command: &Command,
        mode: Mode,
        describe: impl Fn(Decided) -> Answer,
    ) -> Verdict {
        let Reading { stored: before, catalog, now } = reading;
        call.check_version(before.subscription.settled(now).version)?;
        let order = command.to_order(&catalog, &before.subscription, now)?;
        let order = Order { id: Some(Uuid::now_v7()), author: call.caller.author(), ..order };
        let decision = self.decide(&before.subscription, (command, order), &catalog.plans(), now)?;
        let mut change = change_of(&before, &decision, command.metadata.clone(), call.caller.name(), now);
        if mode == Mode::Preview {
            change.status = ChangeStatus::Preview;
            let quote = Some(self.quote(command, &decision));
            return Ok((describe(Decided { before: &before, change: &change, decision: &decision, now, quote }), None));
        }
        call.caller.may_commit(&decision.record)?;
        let answer = describe(Decided { before: &before, change: &change, decision: &decision, now, quote: None });
        Ok((answer, Some(Write::decision(&before, &decision, change))))
    }

    pub(super) async fn stored_change(&self, caller: &Caller, id: Uuid) -> Result<Change> {
        let change = self.store.change(id).await?.ok_or_else(|| Error::not_found("change", id))?;
        caller.may_read(&change.subscription_id)?;
        Ok(change)
    }

    /// A hold is called expired only once that is stored, since a replica whose clock is behind could still confirm it.
    pub async fn read_change(&self, caller: &Caller, id: Uuid) -> Result<Change> {
        let change = self.stored_change(caller, id).await?;
        if change.status != ChangeStatus::Held || change.status_at(self.clock.now()) == ChangeStatus::Held {
            return Ok(change);
        }
        self.catch_up(&change.subscription_id).await?;
        self.stored_change(caller, id).await
    }

    /// Newest first.
    pub async fn history(
        &self,
        caller: &Caller,
        id: &Id,
        before_version: Option<i64>,
        limit: i64,
    ) -> Result<Vec<Change>> {
        let subscription = &self.subscription(caller, id).await?.subscription;
        if subscription.hold.is_some() {
            self.catch_up(id).await?;
        }
        Ok(self.store.history(id, before_version, limit).await?)
    }

    /// Of all subscriptions. As for a single change, a hold is called expired only once that is stored.
    pub async fn changes(
        &self,
        caller: &Caller,
        filter: &ChangeFilter,
        page: (Option<&ChangeCursor>, i64),
        now: Instant,
    ) -> Result<Vec<Change>> {
        caller.must_be_staff()?;
        if matches!(filter.status, None | Some(ChangeStatus::Held | ChangeStatus::Expired)) {
            for id in self.store.lapsed_holds(now).await? {
                self.catch_up(&id).await?;
            }
        }
        Ok(self.store.changes(filter, page, now).await?)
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
