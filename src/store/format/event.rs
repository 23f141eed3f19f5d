//! An event's row, and the types of event.

use std::str::FromStr;

use super::change::ChangeStatus;
use crate::{
    engine::{Id, Instant, Refusal, keywords, text_form},
    store::{columns::spelled, table::Bindings},
};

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

spelled!(EventType);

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
    pub(in crate::store) fn patterns(&self) -> Vec<&'static str> {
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

/// An event on its way to the outbox.
pub(in crate::store) struct EventRow {
    pub subscription_id: Id,
    pub kind: EventType,
    pub created_at: Instant,
    /// A change's version and revision.
    pub change: Option<(i64, i64)>,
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
