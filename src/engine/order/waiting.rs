//! Cancelling a change that waits or is held, and confirming one that is held.

use uuid::Uuid;

use super::{customer, draft::Context, schedule::Schedule};
use crate::engine::{
    catalog::plan::Plan,
    request::{intent::Intent, order::Author},
    state::{
        passage::{Fate, Passage},
        subscription::{Priced, Subscription},
    },
    time::instant::Instant,
    values::refusal::Refusal,
};

impl Subscription {
    /// Cancels the waiting or held change whose record has this id. Those that wait behind it are priced again.
    pub fn cancel(&self, id: Uuid, catalog: &[&Plan], now: Instant) -> Result<Passage, Refusal> {
        self.cancel_as(Author::Staff, id, catalog, now)
    }

    pub(crate) fn cancel_as(
        &self,
        author: Author,
        id: Uuid,
        catalog: &[&Plan],
        now: Instant,
    ) -> Result<Passage, Refusal> {
        let current = self.as_of(now);
        let context =
            Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at, asker: author };
        let mut open = current.waiting.iter().chain(&current.hold);
        let cancelled = open.find(|priced| priced.intent.id == id).ok_or(Refusal::NotCancellable)?;
        if author.is_customer() && cancelled.record.expires_at.is_some() && !cancelled.intent.author.is_customer() {
            return Err(Refusal::forbidden("", "a customer token cannot release a hold that staff made"));
        }
        customer::may_cancel(context, &current.state, &cancelled.intent)?;
        let mut next = Self { version: current.version + 1, ..current.clone() };
        if next.hold.take_if(|hold| hold.intent.id == id).is_some() {
            return Ok(Passage { bills: Vec::new(), next, effects: vec![cancelled.intent.meets(Fate::Released)] });
        }
        current.check_not_held()?;

        let mut schedule = Schedule::new(context, next);
        schedule.cancel(|waiting| waiting.id == id);
        let (mut next, shuffle) = schedule.lay_out()?;
        customer::remember_prices(context, &current, &mut next);
        customer::judge(context, &current, &next, &[cancelled.intent.version])?;
        Ok(Passage { bills: Vec::new(), next, effects: shuffle.effects })
    }

    /// Applies the held change whose record has this id, with exactly the amounts that it was held at.
    pub fn confirm(&self, id: Uuid, catalog: &[&Plan], now: Instant) -> Result<Passage, Refusal> {
        let current = self.as_of(now);
        let held = current.hold.as_deref().filter(|hold| hold.intent.id == id).ok_or(Refusal::NotConfirmable)?;
        let (now, asker) = (current.updated_at, held.intent.author);
        let context = Context { id: &self.id, contract: &self.contract, catalog, now, asker };
        let mut decision = current.bring_in(context, Priced::clone(held))?;
        // Its record was written before a batch could schedule these behind it.
        let behind = decision.cancelled.into_iter().filter(|intent| intent.version > held.intent.version);
        decision.next.dormant.extend(behind.map(|intent| Intent { displaced_by: Some(held.intent.version), ..intent }));
        let applied = held.intent.meets(Fate::Applied { turn: decision.next.version });
        Ok(Passage { bills: decision.bills, next: decision.next, effects: [vec![applied], decision.effects].concat() })
    }

    /// Keeps a change that is already cancelled from coming back when a waiting one goes.
    pub(crate) fn forget(&self, id: Uuid) -> Self {
        let mut next = self.clone();
        next.dormant.retain(|intent| intent.id != id);
        next
    }
}
