//! Events, and the state of their webhook deliveries.

use serde::Serialize;
use utoipa::{
    ToSchema,
    openapi::{Object, ObjectBuilder, Type},
};
use uuid::Uuid;

use super::{bills::Bill, changes::ChangeRecord};
use crate::{
    engine::Instant,
    model::{BillId, Delivery, DeliveryStatus, Event, EventType, StoredBill, Subject},
};

/// An event of either kind. A reader that asks for no `types` gets only those of changes.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum AnyEvent {
    Change(Box<ChangeEvent>),
    Bill(Box<BillEvent>),
}

/// Something that happened to a change, with the record as it then stood.
#[derive(Serialize, ToSchema)]
pub(crate) struct ChangeEvent {
    /// Also serves as a cursor.
    #[schema(value_type = String, examples("evt_42_9f3c51d0"))]
    id: EventId,
    #[schema(schema_with = change_types)]
    r#type: EventType,
    created_at: Instant,
    data: ChangeRecord,
}

/// A bill was issued.
#[derive(Serialize, ToSchema)]
pub(crate) struct BillEvent {
    /// Also serves as a cursor.
    #[schema(value_type = String, examples("evt_43_51d09f3c"))]
    id: EventId,
    #[schema(schema_with = bill_types)]
    r#type: EventType,
    created_at: Instant,
    data: Bill,
}

/// Each kind of event lists only its own types, so that a generated client can tell the kinds apart by `type`.
fn types_where(is_listed: fn(&&EventType) -> bool) -> Object {
    let types = EventType::ALL.iter().filter(is_listed).map(|kind| kind.as_str());
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(types)).build()
}

fn change_types() -> Object {
    types_where(|kind| **kind != EventType::BillIssued)
}

fn bill_types() -> Object {
    types_where(|kind| **kind == EventType::BillIssued)
}

impl AnyEvent {
    pub fn new(event: &Event) -> Self {
        let (id, r#type, created_at) = (EventId::of(event), event.kind, event.created_at);
        match &event.subject {
            Subject::Change(change) => Self::Change(Box::new(ChangeEvent {
                id,
                r#type,
                created_at,
                data: ChangeRecord::new(change, event.kind.status()),
            })),
            Subject::Bill(bill) => Self::Bill(Box::new(BillEvent { id, r#type, created_at, data: Bill::new(bill) })),
        }
    }
}

/// An event's place in the log, and the tail of its change's or bill's id: a place that is reused after a restore from
/// backup must not look like a repeat to a receiver.
#[derive(Clone, Copy, Debug)]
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

crate::engine::text_form!(EventId);

#[derive(Serialize, ToSchema)]
pub(crate) struct WebhookDelivery {
    #[schema(value_type = String)]
    event_id: EventId,
    event_type: EventType,
    /// Null for a bill that no change brought.
    change_id: Option<Uuid>,
    #[schema(value_type = Option<String>)]
    bill_id: Option<BillId>,
    status: DeliveryStatus,
    attempts: i32,
    last_attempt_at: Option<Instant>,
    last_error: Option<String>,
    /// While it is pending.
    next_attempt_at: Option<Instant>,
}

impl WebhookDelivery {
    pub fn new(delivery: &Delivery, event: &Event) -> Self {
        let (change_id, bill_id) = match &event.subject {
            Subject::Change(change) => (Some(change.record.id), None),
            Subject::Bill(stored) => (stored.bill.change_id, Some(BillId::of(stored))),
        };
        Self {
            event_id: EventId::of(event),
            event_type: event.kind,
            change_id,
            bill_id,
            status: delivery.status,
            attempts: delivery.attempts,
            last_attempt_at: delivery.last_attempt_at,
            last_error: delivery.last_error.clone(),
            next_attempt_at: Some(delivery.next_attempt_at).filter(|_| delivery.status == DeliveryStatus::Pending),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Retried {
    pub queued: u64,
}
