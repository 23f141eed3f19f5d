//! A bill's row.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::document::{Document, FORMAT};
use crate::{
    engine::{Bill, BillReason, Id, Instant, Label, ProrationUnit},
    model::StoredBill,
    store::sql::{Bindings, columns},
};

/// What a [`StoredBill`] needs of a row called `b`.
pub(in crate::store) const BILL_COLUMNS: &str = "b.subscription_id, b.number, b.customer_id, b.format, b.document";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BillDocument<B> {
    unit: ProrationUnit,
    bill: B,
}

struct BillColumns {
    subscription_id: Id,
    number: i64,
    customer_id: Option<Label>,
    document: BillDocument<Bill>,
}

columns!(BillColumns { subscription_id, number, customer_id, document as Document });
columns!(BillColumns => StoredBill, |BillColumns { subscription_id, number, customer_id, document }| {
    Ok(Self { subscription_id, number, customer_id, unit: document.unit, bill: document.bill })
});

/// A bill, ready to insert.
pub(in crate::store) struct BillRow {
    subscription_id: Id,
    number: i64,
    customer_id: Option<Label>,
    reason: BillReason,
    due_at: Instant,
    total: Decimal,
    document: Document,
}

impl BillRow {
    pub fn new(
        (subscription_id, number): (Id, i64),
        customer_id: Option<Label>,
        unit: ProrationUnit,
        bill: &Bill,
    ) -> Self {
        let document = Document::of(&BillDocument { unit, bill });
        Self {
            subscription_id,
            number,
            customer_id,
            reason: bill.reason,
            due_at: bill.at,
            total: bill.total.to_decimal(),
            document,
        }
    }

    pub fn insert<'r>(bindings: &mut Bindings, rows: impl IntoIterator<Item = &'r Self>) -> String {
        bindings
            .table(rows)
            .column("subscription_id", |it| &it.subscription_id)
            .column("number", |it| it.number)
            .column("customer_id", |it| &it.customer_id)
            .column("reason", |it| it.reason)
            .column("due_at", |it| it.due_at)
            .column("total", |it| it.total)
            .column("format", |_| FORMAT)
            .column("document", |it| &it.document)
            .insert_into("bills")
    }
}
