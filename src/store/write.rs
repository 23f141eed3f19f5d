//! The rows that take a subscription one step on: its new document, records, bills, events and stored answer.

use uuid::Uuid;

use super::format::{
    bill::BillRow,
    change::{ChangeRow, Figures, Repricing},
    event::EventRow,
    key::KeyRow,
    subscription::Head,
};
use crate::{
    engine::{Bill, Decision, Effect, Fate, Instant, Label, Metadata, Passage, PricedOrder, Subscription, Version},
    model::{Answer, Change, ChangeStatus, EventType, IdempotencyKey, StoredSubscription},
};

/// A change of status.
pub(super) struct Closing {
    pub event: EventRow,
    pub turn: Option<Version>,
    pub by: Option<Label>,
    pub reverted_by: Option<Uuid>,
    /// What a confirmation brings.
    pub metadata: Option<Metadata>,
    pub withdrawn: bool,
}

impl Closing {
    fn of(event: EventRow) -> Self {
        Self { event, turn: None, by: None, reverted_by: None, metadata: None, withdrawn: false }
    }
}

pub(crate) struct Write {
    pub(super) head: Head,
    /// The stamp that was read.
    pub(super) stamp: i64,
    pub(super) now: Instant,
    pub(super) next_due_at: Option<Instant>,
    pub(super) bills_issued: i64,
    pub(super) change: Option<ChangeRow>,
    pub(super) closings: Vec<Closing>,
    pub(super) repriced: Vec<Repricing>,
    pub(super) bills: Vec<BillRow>,
    pub(super) events: Vec<EventRow>,
    pub(super) key: Option<KeyRow>,
}

impl Write {
    /// A step with no new record. `actor` is who cancels whatever it cancels.
    pub fn passage(before: &StoredSubscription, passage: &Passage, actor: Option<&Label>, now: Instant) -> Self {
        let mut write = Self::new(before, &passage.next, now);
        passage.effects.iter().for_each(|effect| write.effect(&passage.next, effect, actor, None));
        write.bills(before, &passage.bills);
        write
    }

    /// A new record. A reversal is announced by the `change.reverted` of the record that it undoes.
    pub fn decision(before: &StoredSubscription, decision: &Decision, change: Change) -> Self {
        let mut write = Self::new(before, &decision.next, change.created_at);
        let (record, actor) = (&change.record, Some(&change.created_by));
        // Readers have always seen the change that is replaced go before the one that replaces it.
        let (first, then): (Vec<_>, Vec<_>) =
            decision.effects.iter().partition(|it| matches!(it.fate, Fate::Cancelled | Fate::Reverted));
        first.into_iter().for_each(|effect| write.effect(&decision.next, effect, actor, Some(record.id)));
        let kind = match change.status {
            ChangeStatus::Scheduled => EventType::Scheduled,
            ChangeStatus::Held => EventType::Held,
            _ => EventType::Applied,
        };
        if change.reverts.is_none() {
            write.events.push(write.event(kind, Some((record.version, record.version)), None));
        }
        then.into_iter().for_each(|effect| write.effect(&decision.next, effect, actor, None));
        write.bills(before, &decision.bills);
        write.change = Some(ChangeRow::new(change, &decision.state, &decision.cancelled));
        write
    }

    pub fn answer(mut self, key: Option<&IdempotencyKey>, answer: &Answer) -> Self {
        self.key = key.map(|key| KeyRow {
            subscription_id: Some(self.head.id.clone()),
            key: key.clone(),
            answer: answer.clone(),
        });
        self
    }

    /// Gives the hold that it confirms this metadata.
    pub fn noting(mut self, version: Version, metadata: Metadata) -> Self {
        if let Some(closing) = self.closing(version) {
            closing.metadata = Some(metadata);
        }
        self
    }

    /// Keeps a change that it cancels, or that is already cancelled, from coming back with a revert.
    pub fn withdrawing(mut self, version: Version) -> Self {
        let cancelled = self.event(EventType::Cancelled, Some((version, version)), None);
        match self.closing(version) {
            Some(closing) => closing.withdrawn = true,
            None => self.closings.push(Closing { withdrawn: true, ..Closing::of(cancelled) }),
        }
        self
    }

    pub fn bill_count(&self) -> usize {
        self.bills.len()
    }

    /// A step that issues and announces nothing. It still wins or loses against any other.
    pub fn new(before: &StoredSubscription, next: &Subscription, now: Instant) -> Self {
        Self {
            head: Head::of(next),
            stamp: before.stamp,
            now,
            next_due_at: next.next_due(),
            bills_issued: before.bills_issued,
            change: None,
            closings: Vec::new(),
            repriced: Vec::new(),
            bills: Vec::new(),
            events: Vec::with_capacity(2),
            key: None,
        }
    }

    fn closing(&mut self, version: Version) -> Option<&mut Closing> {
        self.closings.iter_mut().find(|it| it.event.change.is_some_and(|change| change.0 == version))
    }

    fn event(&self, kind: EventType, change: Option<(Version, Version)>, bill: Option<(i64, Instant)>) -> EventRow {
        EventRow { subscription_id: self.head.id.clone(), kind, created_at: self.now, change, bill }
    }

    fn effect(&mut self, next: &Subscription, effect: &Effect, actor: Option<&Label>, cause: Option<Uuid>) {
        let kind = match effect.fate {
            Fate::FellDue(_) | Fate::Confirmed => EventType::Applied,
            Fate::Repriced(_) => EventType::Repriced,
            Fate::Restored(_) => EventType::Scheduled,
            Fate::Cancelled => EventType::Cancelled,
            Fate::Released => EventType::Released,
            Fate::Expired => EventType::Expired,
            Fate::Reverted => EventType::Reverted,
        };
        let change = Some((effect.version, effect.revision));
        self.events.push(self.event(kind, change, None));
        let closing = Closing::of(self.event(kind, change, None));
        let figures = |priced: &PricedOrder, state| Figures::of(&next.id, effect.revision, &priced.record, state);
        match &effect.fate {
            Fate::FellDue(priced) => self
                .repriced
                .push(Repricing { figures: figures(priced, Some(&priced.state)), turn: Some(effect.revision) }),
            Fate::Repriced(priced) | Fate::Restored(priced) => {
                self.repriced.push(Repricing { figures: figures(priced, None), turn: None })
            }
            Fate::Confirmed => self.closings.push(Closing { turn: Some(next.version), ..closing }),
            Fate::Expired => self.closings.push(closing),
            Fate::Cancelled | Fate::Released => self.closings.push(Closing { by: actor.cloned(), ..closing }),
            Fate::Reverted => self.closings.push(Closing { by: actor.cloned(), reverted_by: cause, ..closing }),
        }
    }

    fn bills(&mut self, before: &StoredSubscription, bills: &[Bill]) {
        for bill in bills {
            self.bills_issued += 1;
            let (key, unit) = ((self.head.id.clone(), self.bills_issued), before.subscription.contract.calendar.unit);
            self.bills.push(BillRow::new(key, before.customer_id.clone(), unit, bill));
            self.events.push(self.event(EventType::BillIssued, None, Some((self.bills_issued, bill.at))));
        }
    }
}
