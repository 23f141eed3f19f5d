//! What the service keeps beside the engine's types. It knows neither SQL nor HTTP.

mod answers;
pub(crate) mod batches;
mod bills;
mod changes;
mod events;
mod plans;
mod problem;
mod subscriptions;
mod unreadable;

pub(crate) use answers::{Answer, IdempotencyKey, StoredAnswer};
pub(crate) use bills::{BillId, StoredBill};
pub(crate) use changes::{Change, ChangeStatus, Decided};
pub(crate) use events::{Delivery, DeliveryStatus, Event, EventId, EventType, EventTypes, Subject};
pub(crate) use plans::{Catalog, PlanEdit, StoredPlan};
pub(crate) use problem::{Code, Fault};
pub(crate) use subscriptions::{StoredSubscription, SubscriptionFilter};
pub(crate) use unreadable::{Listed, UnreadableRow};
