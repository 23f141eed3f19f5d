//! A batch's row for each subscription.

use rust_decimal::Decimal;
use uuid::Uuid;

use crate::{
    engine::{Currency, Id, Instant, Label, Money, keywords},
    store::{Result, Store, Transaction, rows::money},
};

keywords! {
    /// What became of one subscription in a batch.
    pub(crate) enum RowOutcome {
        Priced = "priced",
        Refused = "refused",
        Committed = "committed",
        Skipped = "skipped",
    }
}

/// The amounts are absent from a refused row.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "batch_rows")]
pub(crate) struct BatchRow {
    pub batch_id: Uuid,
    pub subscription_id: Id,
    pub outcome: RowOutcome,
    pub cause: Option<String>,
    pub detail: Option<String>,
    pub customer_id: Option<Label>,
    pub currency: Option<Currency>,
    pub from_plan_id: Option<Id>,
    pub effective_at: Option<Instant>,
    pub pinned: bool,
    pub credit: Option<Decimal>,
    pub charge: Option<Decimal>,
    pub amount_due: Option<Decimal>,
    pub carry_forward: Option<Decimal>,
    pub mrr_change: Option<Decimal>,
    pub digest: Option<[u8; 16]>,
    pub change_id: Option<Uuid>,
}

impl BatchRow {
    pub fn blank(batch_id: Uuid, subscription_id: Id, outcome: RowOutcome) -> Self {
        Self {
            batch_id,
            subscription_id,
            outcome,
            cause: None,
            detail: None,
            customer_id: None,
            currency: None,
            from_plan_id: None,
            effective_at: None,
            pinned: false,
            credit: None,
            charge: None,
            amount_due: None,
            carry_forward: None,
            mrr_change: None,
            digest: None,
            change_id: None,
        }
    }
}

/// What the commit did with a priced row.
#[derive(sqlx::Type)]
#[sqlx(type_name = "row_result")]
pub(crate) struct RowResult {
    subscription_id: Id,
    outcome: RowOutcome,
    cause: Option<String>,
    detail: Option<String>,
    change_id: Option<Uuid>,
}

impl RowResult {
    pub fn committed(subscription_id: Id, change: Uuid) -> Self {
        Self { subscription_id, outcome: RowOutcome::Committed, cause: None, detail: None, change_id: Some(change) }
    }

    pub fn skipped(subscription_id: Id, cause: &str, detail: String) -> Self {
        Self {
            subscription_id,
            outcome: RowOutcome::Skipped,
            cause: Some(cause.into()),
            detail: Some(detail),
            change_id: None,
        }
    }
}

/// How many subscriptions owe from `from` to `to`, both included.
pub(crate) struct Bucket {
    pub from: Money,
    pub to: Money,
    pub subscriptions: i64,
}

impl Store {
    /// In order of subscription id.
    pub async fn batch_rows(&self, batch: Uuid, after: Option<&Id>, limit: i64) -> Result<Vec<BatchRow>> {
        let rows = sqlx::query_scalar!(
            r#"SELECT r AS "row!: BatchRow" FROM batch_rows r WHERE batch_id = $1 AND subscription_id > $2
               ORDER BY subscription_id LIMIT $3"#,
            batch,
            after.map_or("", |id| id),
            limit,
        );
        Ok(rows.fetch_all(&self.pool).await?)
    }

    /// Amounts due in each currency, cut into `buckets` ranges of equal width from zero to the largest.
    /// Empty ranges are included.
    pub async fn batch_histogram(&self, batch: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        let rows = sqlx::query!(
            r#"WITH due AS (
                   SELECT currency, amount_due, count(*) AS n FROM batch_rows WHERE batch_id = $1 AND amount_due IS NOT NULL GROUP BY 1, 2
               ), scales AS (
                   SELECT currency, max(amount_due) AS largest, 0.1 ^ max(scale(amount_due)) AS unit FROM due GROUP BY 1
               ), widths AS (
                   SELECT *, (div(largest, unit * $2::integer) + 1) * unit AS width FROM scales
               )
               SELECT currency AS "currency!: Currency", trim_scale(i * width) AS "from!", trim_scale((i + 1) * width - unit) AS "to!",
                   coalesce(counted.n, 0)::bigint AS "subscriptions!"
               FROM widths CROSS JOIN generate_series(0, div(largest, width)) i
               LEFT JOIN (
                   SELECT currency, div(amount_due, width) AS i, sum(n) AS n FROM due JOIN widths USING (currency) GROUP BY 1, 2
               ) counted USING (currency, i)
               ORDER BY currency, i"#,
            batch,
            buckets,
        );
        let buckets = rows.fetch_all(&mut *transaction.0).await?.into_iter().map(|row| {
            Ok(Bucket {
                from: money(row.from, row.currency)?,
                to: money(row.to, row.currency)?,
                subscriptions: row.subscriptions,
            })
        });
        buckets.collect()
    }
}

/// What was reviewed for one subscription.
pub(crate) struct Reviewed {
    pub subscription_id: Id,
    pub pinned: bool,
    pub digest: [u8; 16],
}

impl Transaction {
    /// The chunk's rows that were priced.
    pub async fn reviewed_rows(&mut self, chunk: &super::Chunk) -> Result<Vec<Reviewed>> {
        let rows = sqlx::query_as!(
            Reviewed,
            r#"SELECT subscription_id AS "subscription_id: _", pinned, digest AS "digest!: _" FROM batch_rows
               WHERE batch_id = $1 AND subscription_id BETWEEN $2 AND $3 AND outcome = 'priced'"#,
            chunk.order.id,
            chunk.ids.first().map(|id| &**id),
            chunk.ids.last().map(|id| &**id),
        );
        Ok(rows.fetch_all(&mut *self.0).await?)
    }
}
