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
    model::{BillId, Delivery, DeliveryStatus, Event, EventId, EventType, Subject},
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
