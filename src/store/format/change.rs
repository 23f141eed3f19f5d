//! A change's row.

use rust_decimal::Decimal;
use sqlx::types::Json;

use super::document::{Document, FORMAT};
use crate::{
    engine::{AcceptedOrder, Id, Instant, Record, State, Version},
    model::{Change, ChangeStatus},
    store::sql::{Bindings, Jsonb, Table, columns, spelled},
};

spelled!(ChangeStatus);

/// What a [`Change`] needs of a row called `c`.
pub(in crate::store) const CHANGE_COLUMNS: &str = "c.subscription_id, c.customer_id, c.metadata, c.created_at,
    c.created_by, c.batch_id, c.reverts, c.status, c.closed_at, c.closed_by, c.reverted_by, c.format, c.record";

columns!(Change {
    subscription_id, customer_id, record as Document, metadata as Jsonb, created_at, created_by, batch_id, reverts,
    status, closed_at, closed_by, reverted_by,
});

/// The columns that pricing a waiting change again replaces.
pub(in crate::store) struct Figures {
    subscription_id: Id,
    version: Version,
    revision: Version,
    effective_at: Instant,
    /// The opening balance, what is charged and credited as money, what is due, and what is carried forward.
    money: [Decimal; 5],
    record: Document,
    /// Nothing reads the state of a change that waits, so it is not written each time.
    state: Option<Document>,
}

impl Figures {
    pub fn of(subscription_id: &Id, revision: Version, record: &Record, state: Option<&State>) -> Self {
        let amounts = &record.amounts;
        let charged = amounts.charge - amounts.deferred + amounts.arrears + amounts.paid_out;
        let as_days = record.lines.iter().filter(|line| line.as_days);
        let credited = as_days.fold(amounts.credit, |credit, line| credit - line.amount);
        let money = [amounts.opening_balance, charged, credited, amounts.first_billing, amounts.carry_forward];
        Self {
            subscription_id: subscription_id.clone(),
            version: record.version,
            revision,
            effective_at: record.effective_at,
            money: money.map(|amount| amount.to_decimal()),
            record: Document::of(record),
            state: state.map(Document::of),
        }
    }

    /// The columns that say which figures these are.
    pub fn keys<'b, 'r, T>(table: Table<'b, 'r, T>, figures: fn(&'r T) -> &'r Self) -> Table<'b, 'r, T> {
        table
            .column("subscription_id", |it| &figures(it).subscription_id)
            .column("version", |it| figures(it).version)
            .column("revision", |it| figures(it).revision)
    }

    pub fn columns<'b, 'r, T>(table: Table<'b, 'r, T>, figures: fn(&'r T) -> &'r Self) -> Table<'b, 'r, T> {
        let names = ["opening_balance", "charged", "credited", "first_billing", "carry_forward"];
        let table = Self::keys(table, figures)
            .column("effective_at", |it| figures(it).effective_at)
            .column("format", |_| FORMAT)
            .column("record", |it| &figures(it).record)
            .column("state", |it| &figures(it).state);
        names
            .into_iter()
            .enumerate()
            .fold(table, |table, (place, name)| table.column(name, |it| figures(it).money[place]))
    }
}

/// New figures for a change that waits, or the ones that it takes effect with at `turn`.
pub(in crate::store) struct Repricing {
    pub figures: Figures,
    pub turn: Option<Version>,
}

/// A change, ready to insert.
pub(in crate::store) struct ChangeRow {
    change: Change,
    figures: Figures,
    cancelled: Option<Document>,
}

impl ChangeRow {
    pub fn new(change: Change, state: &State, cancelled: &[AcceptedOrder]) -> Self {
        let figures = Figures::of(&change.subscription_id, change.record.version, &change.record, Some(state));
        Self { change, figures, cancelled: (!cancelled.is_empty()).then(|| Document::of(&cancelled)) }
    }

    pub fn insert<'r>(bindings: &mut Bindings, rows: impl IntoIterator<Item = &'r Self>) -> String {
        let has_applied = |change: &Change| matches!(change.status, ChangeStatus::Applied | ChangeStatus::Reverted);
        Figures::columns(bindings.table(rows), |it| &it.figures)
            .column("id", |it| it.change.record.id)
            .column("kind", |it| it.change.record.kind)
            .column("customer_id", |it| &it.change.customer_id)
            .column("metadata", |it| Json(&it.change.metadata))
            .column("created_at", |it| it.change.created_at)
            .column("created_by", |it| &it.change.created_by)
            .column("batch_id", |it| it.change.batch_id)
            .column("reverts", |it| it.change.reverts)
            .column("cancelled", |it| &it.cancelled)
            .column("status", |it| it.change.status)
            .column("turn", |it| has_applied(&it.change).then_some(it.change.record.version))
            .column("closed_at", |it| it.change.closed_at)
            .column("closed_by", |it| &it.change.closed_by)
            .column("reverted_by", |it| it.change.reverted_by)
            .insert_into("changes")
    }
}
