//! Cancelling a change that waits or is held, and confirming one that is held.

use uuid::Uuid;

use super::{customer, schedule::Schedule};
use crate::engine::{
    catalog::plan::Plan,
    request::{accepted::AcceptedOrder, order::Author},
    state::{
        passage::{Fate, Passage},
        subscription::Subscription,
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
        let context = self.context(catalog, now, author);
        let mut open = current.waiting.iter().chain(&current.hold);
        let cancelled = open.find(|priced| priced.order.id == id).ok_or(Refusal::NotCancellable)?;
        if author.is_customer() && cancelled.record.expires_at.is_some() && !cancelled.order.author.is_customer() {
            return Err(Refusal::forbidden("", "a customer token cannot release a hold that staff made"));
        }
        customer::may_cancel(context, &current.state, &cancelled.order)?;
        let mut next = current.next_version(current.state.clone());
        if next.hold.take_if(|hold| hold.order.id == id).is_some() {
            return Ok(Passage { bills: Vec::new(), next, effects: vec![cancelled.order.meets(Fate::Released)] });
        }
        current.check_not_held()?;

        let mut schedule = Schedule::new(context, next);
        schedule.cancel(|waiting| waiting.id == id);
        let (mut next, others) = schedule.lay_out().map_err(|fault| fault.refusal)?;
        customer::remember_prices(context, &current, &mut next);
        customer::judge(context, &current, &next, &[cancelled.order.version])?;
        Ok(Passage { bills: Vec::new(), next, effects: others.effects })
    }

    /// Applies the held change whose record has this id, with exactly the amounts that it was held at.
    pub fn confirm(&self, id: Uuid, catalog: &[&Plan], now: Instant) -> Result<Passage, Refusal> {
        let current = self.as_of(now);
        let held = current.hold.as_deref().filter(|hold| hold.order.id == id).ok_or(Refusal::NotConfirmable)?;
        let context = self.context(catalog, now, held.order.author);
        let decision = current.bring_in(context, &held.order, held.record.clone(), held.state.clone());
        let mut decision = decision.map_err(|fault| fault.refusal)?;
        // Its record was written before a batch could schedule these behind it.
        let behind = decision.cancelled.into_iter().filter(|order| order.version > held.order.version);
        decision
            .next
            .displaced
            .extend(behind.map(|order| AcceptedOrder { displaced_by: Some(held.order.version), ..order }));
        let applied = held.order.meets(Fate::Confirmed);
        Ok(Passage { bills: decision.bills, next: decision.next, effects: [vec![applied], decision.effects].concat() })
    }

    /// Keeps a change that is already cancelled from coming back when a waiting one goes.
    pub(crate) fn forget(&self, id: Uuid) -> Self {
        let mut next = self.clone();
        next.displaced.retain(|order| order.id != id);
        next
    }
}
