//! A batch's row for each subscription.

use rust_decimal::Decimal;
use sqlx::{Row, postgres::PgRow};
use uuid::Uuid;

use crate::{
    engine::{Currency, Id, Instant, Label, Money, keywords},
    store::{
        columns::{money, spelled},
        database::Store,
        error::Result,
        table::Bindings,
    },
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

spelled!(RowOutcome);

/// The amounts are absent from a refused row.
#[derive(Debug)]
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

    fn read(row: &PgRow) -> Result<Self> {
        Ok(Self {
            batch_id: row.try_get("batch_id")?,
            subscription_id: row.try_get("subscription_id")?,
            outcome: row.try_get("outcome")?,
            cause: row.try_get("cause")?,
            detail: row.try_get("detail")?,
            customer_id: row.try_get("customer_id")?,
            currency: row.try_get("currency")?,
            from_plan_id: row.try_get("from_plan_id")?,
            effective_at: row.try_get("effective_at")?,
            pinned: row.try_get("pinned")?,
            credit: row.try_get("credit")?,
            charge: row.try_get("charge")?,
            amount_due: row.try_get("amount_due")?,
            carry_forward: row.try_get("carry_forward")?,
            mrr_change: row.try_get("mrr_change")?,
            digest: row.try_get("digest")?,
            change_id: row.try_get("change_id")?,
        })
    }

    pub(super) fn insert(bindings: &mut Bindings, rows: &[Self]) -> String {
        bindings
            .table(rows)
            .column("batch_id", |it| &it.batch_id)
            .column("subscription_id", |it| &it.subscription_id)
            .column("outcome", |it| &it.outcome)
            .column("cause", |it| &it.cause)
            .column("detail", |it| &it.detail)
            .column("customer_id", |it| &it.customer_id)
            .column("currency", |it| &it.currency)
            .column("from_plan_id", |it| &it.from_plan_id)
            .column("effective_at", |it| &it.effective_at)
            .column("pinned", |it| &it.pinned)
            .column("credit", |it| &it.credit)
            .column("charge", |it| &it.charge)
            .column("amount_due", |it| &it.amount_due)
            .column("carry_forward", |it| &it.carry_forward)
            .column("mrr_change", |it| &it.mrr_change)
            .column("digest", |it| &it.digest)
            .column("change_id", |it| &it.change_id)
            .insert_into("batch_rows")
    }
}

/// What the commit did with a priced row.
pub(crate) struct RowResult {
    subscription_id: Id,
    outcome: RowOutcome,
    cause: Option<String>,
    detail: Option<String>,
    change_id: Option<Uuid>,
}

impl RowResult {
    pub(super) fn update(bindings: &mut Bindings, batch: Uuid, results: &[Self]) -> String {
        let batch = bindings.value(batch);
        let table = bindings
            .table(results)
            .column("subscription_id", |it| &it.subscription_id)
            .column("outcome", |it| &it.outcome)
            .column("cause", |it| &it.cause)
            .column("detail", |it| &it.detail)
            .column("change_id", |it| &it.change_id);
        let its_row = format!("b.batch_id = {batch} AND b.subscription_id = r.subscription_id");
        format!("UPDATE batch_rows b SET {} FROM {} WHERE {its_row}", table.assignments(1), table.source())
    }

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
        let list = sqlx::query(
            "SELECT batch_id, subscription_id, outcome, cause, detail, customer_id, currency, from_plan_id, effective_at,
                 pinned, credit, charge, amount_due, carry_forward, mrr_change, digest, change_id
             FROM batch_rows WHERE batch_id = $1 AND subscription_id > $2 ORDER BY subscription_id LIMIT $3",
        );
        let rows = list.bind(batch).bind(after.map_or("", |id| id)).bind(limit).fetch_all(&self.pool).await?;
        rows.iter().map(BatchRow::read).collect()
    }

    /// Amounts due in each currency, cut into `buckets` ranges of equal width from zero to the largest.
    /// Empty ranges are included.
    pub async fn batch_histogram(&self, batch: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        let rows = sqlx::query(
            r#"WITH due AS (
                   SELECT currency, amount_due, count(*) AS n FROM batch_rows WHERE batch_id = $1 AND amount_due IS NOT NULL GROUP BY 1, 2
               ), scales AS (
                   SELECT currency, max(amount_due) AS largest, 0.1 ^ max(scale(amount_due)) AS unit FROM due GROUP BY 1
               ), widths AS (
                   SELECT *, (div(largest, unit * $2::integer) + 1) * unit AS width FROM scales
               )
               SELECT currency, trim_scale(i * width) AS "from", trim_scale((i + 1) * width - unit) AS "to",
                   coalesce(counted.n, 0)::bigint AS subscriptions
               FROM widths CROSS JOIN generate_series(0, div(largest, width)) i
               LEFT JOIN (
                   SELECT currency, div(amount_due, width) AS i, sum(n) AS n FROM due JOIN widths USING (currency) GROUP BY 1, 2
               ) counted USING (currency, i)
               ORDER BY currency, i"#,
        );
        let rows = rows.bind(batch).bind(buckets).fetch_all(&mut *transaction.0).await?;
        let buckets = rows.iter().map(|row| {
            let bound = |column| money(row.try_get(column)?, row.try_get("currency")?);
            Ok(Bucket { from: bound("from")?, to: bound("to")?, subscriptions: row.try_get("subscriptions")? })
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
