//! Previewing and placing an order, by whichever route it came.

use uuid::Uuid;

use crate::{
    compat::command::Command,
    engine::Id,
    model::{Change, ChangeStatus, Decided},
    service::{
        access::Call,
        commit::{Reading, Staged},
        core::Service,
        error::Result,
    },
    store::{Lookup, Write},
};

impl Service {
    /// One read.
    pub async fn preview(&self, call: &Call, id: &Id, command: &Command) -> Result<Decided> {
        call.caller.may_read(id)?;
        let reading = self.read(Lookup { plans: command.plans(), ..Lookup::of(id) }).await?;
        let mut decided = self.decide(call, reading, command)?;
        decided.change.status = ChangeStatus::Preview;
        Ok(decided)
    }

    /// One read and one write.
    pub async fn place(&self, call: &Call, id: &Id, command: &Command) -> Result<Staged<Decided>> {
        call.caller.may_read(id)?;
        call.caller.may_write()?;
        let reading =
            self.read_to_write(Lookup { plans: command.plans(), key: call.key.clone(), ..Lookup::of(id) }).await?;
        let decided = self.decide(call, reading, command)?;
        call.caller.may_commit(&decided.change.record)?;
        Ok(self.stage(call, Write::decision(&decided.before, &decided.decision, decided.change.clone()), decided))
    }

    fn decide(&self, call: &Call, reading: Reading, command: &Command) -> Result<Decided> {
        call.check_version(reading.version())?;
        let Reading { stored: before, catalog, now } = &reading;
        let mut request = command.to_request(catalog, &before.subscription, *now)?;
        (request.order.id, request.order.author) = (Some(Uuid::now_v7()), call.caller.author());
        let decision = match &command.quote {
            Some(quote) => self.as_quoted(&reading, command, request, quote)?,
            None => request.apply(&before.subscription, &catalog.plans(), *now)?,
        };
        let change = Change::new(before, &decision, command.metadata.clone(), call.caller.name(), *now);
        Ok(Decided { before: reading.stored, decision, change })
    }
}
