//! Rows that this release cannot read, because a later one wrote them or because they are damaged.

use std::fmt;

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::engine::Id;

/// A stored row that this replica cannot read. Its log has the cause.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum UnreadableRow {
    Plan { id: Id },
    Subscription { id: Id },
    Change { subscription_id: Id, version: i64 },
    Bill { subscription_id: Id, number: i64 },
    Batch { id: Uuid },
    Event { position: i64 },
}

impl fmt::Display for UnreadableRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plan { id } => write!(f, "plan {id}"),
            Self::Subscription { id } => write!(f, "subscription {id}"),
            Self::Change { subscription_id, version } => {
                write!(f, "version {version} of subscription {subscription_id}")
            }
            Self::Bill { subscription_id, number } => write!(f, "bill {number} of subscription {subscription_id}"),
            Self::Batch { id } => write!(f, "batch {id}"),
            Self::Event { position } => write!(f, "event {position}"),
        }
    }
}

/// A row of a list. Its place there is known even if it cannot be read, so the list can go on past it.
pub(crate) struct Listed<Place, T> {
    pub place: Place,
    pub row: Result<T, UnreadableRow>,
}
