//! An event's row.

use crate::{
    engine::{Id, Instant, Version},
    model::EventType,
    store::sql::{Bindings, spelled},
};

spelled!(EventType);

/// An event on its way to the outbox.
pub(in crate::store) struct EventRow {
    pub subscription_id: Id,
    pub kind: EventType,
    pub created_at: Instant,
    /// A change's version and revision.
    pub change: Option<(Version, Version)>,
    /// A bill's number, and when it is due.
    pub bill: Option<(i64, Instant)>,
}

impl EventRow {
    pub fn insert<'r>(bindings: &mut Bindings, rows: impl IntoIterator<Item = &'r Self>) -> String {
        bindings
            .table(rows)
            .column("subscription_id", |it| &it.subscription_id)
            .column("type", |it| it.kind)
            .column("created_at", |it| it.created_at)
            .column("version", |it| it.change.map(|change| change.0))
            .column("revision", |it| it.change.map(|change| change.1))
            .column("bill_number", |it| it.bill.map(|bill| bill.0))
            .column("due_at", |it| it.bill.map(|bill| bill.1))
            .insert_into("event_outbox")
    }
}
