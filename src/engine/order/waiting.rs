//! Cancelling a change that waits or is held, and confirming one that is held.

use uuid::Uuid;

use super::{
    customer,
    draft::Context,
    schedule::{Arrivals, Shuffle},
};
use crate::engine::{
    catalog::plan::Plan,
    request::order::Author,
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
        let context = Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at };
        let mut open = current.waiting.iter().chain(&current.hold);
        let cancelled = open.find(|priced| priced.intent.id == id).ok_or(Refusal::NotCancellable)?;
        customer::may_cancel(context, author, &current, cancelled)?;
        let mut next = Self { version: current.version + 1, ..current.clone() };
        if next.hold.take_if(|hold| hold.intent.id == id).is_some() {
            return Ok(Passage { bills: Vec::new(), next, effects: vec![cancelled.intent.meets(Fate::Released)] });
        }
        current.check_not_held()?;

        let mut shuffle = Shuffle::default();
        shuffle.note(&cancelled.intent, Fate::Cancelled);
        next.waiting.retain(|waiting| waiting.intent.id != id);
        let returning = std::mem::take(&mut next.dormant);
        next.lay_out(context, Arrivals { new: None, returning }, &mut shuffle)?;
        next.dormant = shuffle.dropped;
        if author.is_customer() {
            customer::may_take(context, &current, &next, None)?;
        }
        Ok(Passage { bills: Vec::new(), next, effects: shuffle.effects })
    }

    /// Applies the held change whose record has this id, with exactly the amounts that it was held at.
    pub fn confirm(&self, id: Uuid, catalog: &[&Plan], now: Instant) -> Result<Passage, Refusal> {
        let current = self.as_of(now);
        let context = Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at };
        let held = current.hold.as_deref().filter(|hold| hold.intent.id == id).ok_or(Refusal::NotConfirmable)?;
        let decision = current.bring_in(context, Priced::clone(held))?;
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
