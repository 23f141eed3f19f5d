//! The rows that take a subscription one step on: its new document, records, bills, events and stored answer.

use uuid::Uuid;

use super::format::{
    bill::BillRow,
    change::{ChangeRow, Figures},
    event::EventRow,
    key::KeyRow,
    subscription::Head,
};
use crate::{
    engine::{Bill, Decision, Effect, Fate, Instant, Label, Metadata, Passage, Subscription},
    model::{Answer, Change, ChangeStatus, EventType, IdempotencyKey, StoredSubscription},
};

/// A change of status.
pub(super) struct Closing {
    pub event: EventRow,
    pub turn: Option<i64>,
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
    pub(super) repriced: Vec<Figures>,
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
    pub fn noting(mut self, version: i64, metadata: Metadata) -> Self {
        if let Some(closing) = self.closing(version) {
            closing.metadata = Some(metadata);
        }
        self
    }

    /// Keeps a change that it cancels, or that is already cancelled, from coming back with a revert.
    pub fn withdrawing(mut self, version: i64) -> Self {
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

    fn closing(&mut self, version: i64) -> Option<&mut Closing> {
        self.closings.iter_mut().find(|it| it.event.change.is_some_and(|change| change.0 == version))
    }

    fn event(&self, kind: EventType, change: Option<(i64, i64)>, bill: Option<(i64, Instant)>) -> EventRow {
        EventRow { subscription_id: self.head.id.clone(), kind, created_at: self.now, change, bill }
    }

    fn effect(&mut self, next: &Subscription, effect: &Effect, actor: Option<&Label>, cause: Option<Uuid>) {
        let (kind, turn, by, reverted_by) = match effect.fate {
            Fate::Applied { turn } => (EventType::Applied, Some(turn), None, None),
            Fate::Repriced | Fate::Rebased => (EventType::Repriced, None, None, None),
            Fate::Restored => (EventType::Scheduled, None, None, None),
            Fate::Cancelled => (EventType::Cancelled, None, actor, None),
            Fate::Released => (EventType::Released, None, actor, None),
            Fate::Expired => (EventType::Expired, None, None, None),
            Fate::Reverted => (EventType::Reverted, None, actor, cause),
        };
        let event = || self.event(kind, Some((effect.version, effect.revision)), None);
        let (announced, event) = (event(), event());
        self.events.extend(Some(announced).filter(|_| effect.fate != Fate::Rebased));
        match next.waiting.iter().find(|waiting| waiting.intent.version == effect.version) {
            Some(waiting) => {
                self.repriced.push(Figures::of(&next.id, effect.revision, &waiting.record, &waiting.state))
            }
            None => self.closings.push(Closing { turn, by: by.cloned(), reverted_by, ..Closing::of(event) }),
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
