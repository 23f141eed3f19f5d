//! Reading bills.

use sqlx::Row;

use super::{database::Store, error::Result, format::bill::bill_columns};
use crate::{
    engine::{Id, Instant},
    model::StoredBill,
};

impl Store {
    /// Newest first, from the one numbered `from`.
    pub async fn bills_of(&self, subscription: &Id, from: i64, limit: i64) -> Result<Vec<StoredBill>> {
        let list = sqlx::query(concat!(
            "SELECT ",
            bill_columns!(),
            " FROM bills b WHERE subscription_id = $1 AND number <= $2 ORDER BY number DESC LIMIT $3"
        ));
        list.bind(subscription)
            .bind(from)
            .bind(limit)
            .fetch_all(&self.pool)
            .await?
            .iter()
            .map(StoredBill::read)
            .collect()
    }

    /// Bills in the order of their events, each with its place in the log, from just past `after`.
    pub async fn bills(
        &self,
        after: Option<i64>,
        backwards: bool,
        due: [Option<Instant>; 2],
        limit: i64,
    ) -> Result<Vec<(i64, StoredBill)>> {
        let (beyond, order, start) = if backwards { ("<", "DESC", i64::MAX) } else { (">", "ASC", 0) };
        let list = format!(
            "SELECT e.position, {} FROM (
                 SELECT position, subscription_id, bill_number FROM events
                 WHERE bill_number IS NOT NULL AND position {beyond} $1
                     AND due_at >= coalesce($2, '-infinity') AND due_at < coalesce($3, 'infinity')
                 ORDER BY position {order} LIMIT $4
             ) e, LATERAL (SELECT * FROM bills WHERE subscription_id = e.subscription_id AND number = e.bill_number LIMIT 1) b
             ORDER BY e.position {order}",
            bill_columns!()
        );
        let list =
            sqlx::query(sqlx::AssertSqlSafe(list)).bind(after.unwrap_or(start)).bind(due[0]).bind(due[1]).bind(limit);
        let rows = list.fetch_all(&self.pool).await?;
        rows.iter().map(|row| Ok((row.try_get("position")?, StoredBill::read(row)?))).collect()
    }
}
