//! How the database can fail a request.

use std::sync::Arc;

use crate::model::{Listed, UnreadableRow};

pub(super) type Result<T> = std::result::Result<T, StoreError>;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum StoreError {
    /// Down, overloaded or slow: worth trying again.
    #[error("the database is unavailable: {0}")]
    Unavailable(Arc<str>),
    #[error("this machine's clock is wrong: {0}")]
    WrongClock(Arc<str>),
    /// A unique constraint, by name, for the use case to explain.
    #[error("a row already exists under {0}")]
    Duplicate(Arc<str>),
    /// A row that a newer release wrote, or that was damaged. Reading it wrongly would misprice it.
    #[error("a row cannot be read by this release: {0}")]
    Unreadable(Arc<str>),
    /// A fault of ours, or data that was altered behind the service's back.
    #[error("the database refused or returned something unexpected: {0}")]
    Unexpected(Arc<str>),
}

impl StoreError {
    pub(super) fn unexpected(what: impl ToString) -> Self {
        Self::Unexpected(what.to_string().into())
    }

    pub(super) fn about(self, row: UnreadableRow) -> Self {
        if let Self::Unreadable(why) = self { Self::Unreadable(format!("{row}: {why}").into()) } else { self }
    }

    pub(super) fn into_unavailable(self) -> Self {
        if let Self::Unexpected(what) = self { Self::Unavailable(what) } else { self }
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{ColumnDecode, Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls, WorkerCrashed};
        // Connection, transaction state, log-in, missing database, rollback, resources, locks, operator, system.
        const PASSING_CLASSES: [&str; 9] = ["08", "25", "28", "3D", "40", "53", "55", "57", "58"];
        let passing = match &error {
            Database(refusal) if refusal.is_unique_violation() => {
                // On a shard, the name ends in the shard's number.
                let name = refusal.constraint().unwrap_or_default();
                return Self::Duplicate(
                    name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '_').into(),
                );
            }
            ColumnDecode { .. } => return Self::Unreadable(error.to_string().into()),
            Database(refusal) if refusal.try_downcast_ref().is_some_and(has_lost_a_worker) => true,
            Database(refusal) => {
                refusal.code().is_some_and(|code| PASSING_CLASSES.iter().any(|class| code.starts_with(class)))
            }
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed | WorkerCrashed => true,
            _ => false,
        };
        if passing { Self::Unavailable(error.to_string().into()) } else { Self::unexpected(error) }
    }
}

/// Citus reports that as an internal error, from one of its files that talk to other nodes.
fn has_lost_a_worker(error: &sqlx::postgres::PgDatabaseError) -> bool {
    error.code() == "XX000" && matches!(error.file(), Some("remote_commands.c" | "remote_transaction.c"))
}

impl From<crate::engine::Refusal> for StoreError {
    fn from(refusal: crate::engine::Refusal) -> Self {
        Self::unexpected(refusal)
    }
}

/// A list's row, or the name of one that could not be read.
pub(super) fn listed<P, T>(place: P, row: Result<T>, name: impl FnOnce(&P) -> UnreadableRow) -> Listed<P, T> {
    let row = row.map_err(|error| {
        let name = name(&place);
        tracing::warn!(row = %name, %error, "left out of a list");
        name
    });
    Listed { place, row }
}
