//! Reading bills.

use std::collections::HashMap;

use super::{
    database::Store,
    error::{Result, StoreError, listed},
    format::bill::BILL_COLUMNS,
    sql::{Unread, columns, statement},
};
use crate::{
    engine::{Id, Instant},
    model::{Listed, StoredBill, UnreadableRow},
};

#[derive(PartialEq, Eq, Hash)]
pub(super) struct BillKey {
    pub subscription_id: Id,
    pub number: i64,
}

columns!(BillKey { subscription_id, number });

impl BillKey {
    pub fn name(&self) -> UnreadableRow {
        UnreadableRow::Bill { subscription_id: self.subscription_id.clone(), number: self.number }
    }
}

statement! {
    fn newest(subscription: &Id, from: i64, limit: i64) -> (BillKey, Result<StoredBill>) =
        "SELECT {BILL_COLUMNS} FROM bills b WHERE subscription_id = {subscription} AND number <= {from}
         ORDER BY number DESC LIMIT {limit}";

    fn logged_after(after: i64, from: Option<Instant>, before: Option<Instant>, limit: i64) -> (i64, BillKey) =
        "SELECT position, subscription_id, bill_number AS number FROM events
         WHERE bill_number IS NOT NULL AND position > {after}
             AND due_at >= coalesce({from}, '-infinity') AND due_at < coalesce({before}, 'infinity')
         ORDER BY position LIMIT {limit}";

    fn logged_before(end: i64, from: Option<Instant>, before: Option<Instant>, limit: i64) -> (i64, BillKey) =
        "SELECT position, subscription_id, bill_number AS number FROM events
         WHERE bill_number IS NOT NULL AND position < {end}
             AND due_at >= coalesce({from}, '-infinity') AND due_at < coalesce({before}, 'infinity')
         ORDER BY position DESC LIMIT {limit}";

    fn find(ids: &[&Id], numbers: &[i64]) -> (BillKey, StoredBill) =
        "SELECT {BILL_COLUMNS} FROM unnest({ids}, {numbers}) r (id, number)
         JOIN bills b ON b.subscription_id = r.id AND b.number = r.number";
}

/// The bills that some events name.
pub(super) struct FoundBills(HashMap<BillKey, Unread<StoredBill>>);

impl FoundBills {
    pub fn get(&self, key: &BillKey) -> Result<StoredBill> {
        self.0.get(key).ok_or_else(|| StoreError::Unreadable("it is missing".into()))?.read()
    }
}

impl Store {
    /// Newest first, from the one numbered `from`.
    pub async fn bills_of(&self, subscription: &Id, from: i64, limit: i64) -> Result<Vec<Listed<i64, StoredBill>>> {
        let rows = newest(subscription, from, limit).all(&self.pool).await?;
        Ok(rows.into_iter().map(|(key, bill)| listed(key.number, bill, |_| key.name())).collect())
    }

    /// Bills in the order of their events, each with its place in the log, from just past `after`.
    pub async fn bills(
        &self,
        after: Option<i64>,
        backwards: bool,
        [from, before]: [Option<Instant>; 2],
        limit: i64,
    ) -> Result<Vec<Listed<i64, StoredBill>>> {
        let logged = match backwards {
            true => logged_before(after.unwrap_or(i64::MAX), from, before, limit),
            false => logged_after(after.unwrap_or(0), from, before, limit),
        };
        let logged = logged.all(&self.pool).await?;
        let bills = self.find_bills(logged.iter().map(|(_, key)| key).collect()).await?;
        Ok(logged.iter().map(|(position, key)| listed(*position, bills.get(key), |_| key.name())).collect())
    }

    pub(super) async fn find_bills(&self, keys: Vec<&BillKey>) -> Result<FoundBills> {
        let (ids, numbers): (Vec<_>, Vec<_>) = keys.iter().map(|key| (&key.subscription_id, key.number)).unzip();
        if ids.is_empty() {
            return Ok(FoundBills(HashMap::new()));
        }
        Ok(FoundBills(find(&ids, &numbers).planned_afresh().keyed(&self.pool).await?.into_iter().collect()))
    }
}
