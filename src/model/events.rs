//! Events, and their deliveries as webhooks.

use std::str::FromStr;

use super::{
    bills::{BillId, StoredBill},
    changes::{Change, ChangeStatus},
};
use crate::engine::{Instant, Refusal, keywords, text_form};

pub(crate) struct Event {
    pub position: i64,
    pub kind: EventType,
    pub created_at: Instant,
    pub subject: Subject,
}

pub(crate) enum Subject {
    /// With the figures that it had then.
    Change(Box<Change>),
    Bill(Box<StoredBill>),
}

/// An event's place in the log, and the tail of its change's or bill's id: a place that is reused after a restore from
/// backup must not look like a repeat to a receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EventId {
    pub position: i64,
    tail: u32,
}

impl EventId {
    pub fn of(event: &Event) -> Self {
        match &event.subject {
            Subject::Change(change) => Self { position: event.position, tail: change.record.id.as_u128() as u32 },
            Subject::Bill(bill) => Self::of_bill(event.position, bill),
        }
    }

    /// For the cursor of an event that cannot be read.
    pub fn at(position: i64) -> Self {
        Self { position, tail: 0 }
    }

    pub fn of_bill(position: i64, bill: &StoredBill) -> Self {
        Self { position, tail: BillId::of(bill).tail }
    }
}

impl std::fmt::Display for EventId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "evt_{}_{:08x}", self.position, self.tail)
    }
}

impl std::str::FromStr for EventId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || {
            let (position, tail) = text.strip_prefix("evt_")?.split_once('_')?;
            Some(Self {
                position: position.parse().ok().filter(|position| *position > 0)?,
                tail: u32::from_str_radix(tail, 16).ok()?,
            })
        };
        read().ok_or("this is not an event's id")
    }
}

text_form!(EventId);

keywords! {
    /// What happened. Only the first four reach a reader that does not ask for types by name.
    pub(crate) enum EventType {
        Scheduled = "change.scheduled",
        Applied = "change.applied",
        Cancelled = "change.cancelled",
        Reverted = "change.reverted",
        Repriced = "change.repriced",
        Held = "change.held",
        Released = "change.released",
        Expired = "change.expired",
        BillIssued = "bill.issued",
    }
}

impl EventType {
    /// The status that the event left its change in.
    pub fn status(self) -> ChangeStatus {
        match self {
            Self::Scheduled | Self::Repriced => ChangeStatus::Scheduled,
            Self::Applied | Self::BillIssued => ChangeStatus::Applied,
            Self::Cancelled | Self::Released => ChangeStatus::Cancelled,
            Self::Reverted => ChangeStatus::Reverted,
            Self::Held => ChangeStatus::Held,
            Self::Expired => ChangeStatus::Expired,
        }
    }
}

/// The types that a reader asks for: a list separated by commas, or `*`.
#[derive(Clone, Debug)]
pub(crate) enum EventTypes {
    Named(Vec<EventType>),
    /// Those of later releases too, so that a replica never passes over one that it does not know.
    All,
}

impl EventTypes {
    /// For `LIKE ANY`.
    pub fn patterns(&self) -> Vec<&'static str> {
        match self {
            Self::Named(types) => types.iter().map(|kind| kind.as_str()).collect(),
            Self::All => vec!["%"],
        }
    }
}

impl Default for EventTypes {
    /// Those that every reader knows.
    fn default() -> Self {
        Self::Named(vec![EventType::Scheduled, EventType::Applied, EventType::Cancelled, EventType::Reverted])
    }
}

impl FromStr for EventTypes {
    type Err = Refusal;

    fn from_str(list: &str) -> Result<Self, Refusal> {
        match list.trim() {
            "*" => Ok(Self::All),
            list => list.split(',').map(|name| name.trim().parse()).collect::<Result<_, _>>().map(Self::Named),
        }
    }
}

impl std::fmt::Display for EventTypes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.patterns().join(",").replace('%', "*"))
    }
}

text_form!(EventTypes);

keywords! {
    /// `failed` means that the automatic attempts have run out.
    pub(crate) enum DeliveryStatus {
        Pending = "pending",
        Delivered = "delivered",
        Failed = "failed",
    }
}

pub(crate) struct Delivery {
    /// The event's place in the log.
    pub position: i64,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub next_attempt_at: Instant,
    pub last_attempt_at: Option<Instant>,
    pub last_error: Option<String>,
}
