//! Reading a batch's rows: in pages, and as a histogram.

use std::{fmt, str::FromStr};

use rust_decimal::Decimal;
use sqlx::Row;
use uuid::Uuid;

use crate::{
    engine::{Currency, Id, Instant, Label, Money, keywords},
    model::{
        ChangeStatus,
        batches::{BatchRow, RowOutcome},
    },
    store::{columns::money, database::Store, error::Result, format::change::status_at, table::Bindings},
};

const COLUMNS: &str = "batch_id, subscription_id, outcome, cause, detail, customer_id, currency, from_plan_id,
    effective_at, pinned, credit, charge, amount_due, carry_forward, mrr_change, digest, change_id, format, review,
    moves_interval, moves_billing_day, not_billed, stacked, displaced";

keywords! {
    /// `rise` puts the largest `mrr_change` first, and refused rows last.
    pub(crate) enum RowSort {
        SubscriptionId = "subscription_id",
        Rise = "rise",
    }
}

#[derive(Default)]
pub(crate) struct RowFilter {
    pub outcome: Option<RowOutcome>,
    pub cause: Option<Label>,
    pub currency: Option<Currency>,
}

/// A row's place, in either order.
pub(crate) struct RowCursor {
    rise: Option<Decimal>,
    subscription: Id,
}

impl RowCursor {
    pub fn of(row: &BatchRow) -> Self {
        Self { rise: row.mrr_change, subscription: row.subscription_id.clone() }
    }
}

impl fmt::Display for RowCursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}~{}", self.rise.map(|rise| rise.to_string()).unwrap_or_default(), self.subscription)
    }
}

impl FromStr for RowCursor {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        let (rise, subscription) = text.split_once('~').ok_or(())?;
        let rise = (!rise.is_empty()).then(|| Decimal::from_str_exact(rise)).transpose().map_err(drop)?;
        Ok(Self { rise, subscription: subscription.parse().map_err(drop)? })
    }
}

/// How many subscriptions owe from `from` to `to`, both included.
pub(crate) struct Bucket {
    pub from: Money,
    pub to: Money,
    pub subscriptions: i64,
}

impl Store {
    /// Each row comes with the status that its change has at `now`. Sorting by rise reads the whole batch: an index
    /// for it would slow all pricing down.
    pub async fn review_batch(
        &self,
        batch: Uuid,
        filter: &RowFilter,
        (sort, after, limit): (RowSort, Option<&RowCursor>, i64),
        now: Instant,
    ) -> Result<Vec<(BatchRow, Option<ChangeStatus>)>> {
        let mut bindings = Bindings::default();
        let mut conditions = vec![format!("batch_id = {}", bindings.value(batch))];
        conditions.extend(filter.outcome.map(|outcome| format!("outcome = {}", bindings.value(outcome))));
        conditions.extend(filter.cause.as_ref().map(|cause| format!("cause = {}", bindings.value(cause))));
        conditions.extend(filter.currency.map(|currency| format!("currency = {}", bindings.value(currency))));
        conditions.extend(after.map(|after| {
            let later = format!("subscription_id > {}", bindings.value(&after.subscription));
            match (sort, after.rise) {
                (RowSort::SubscriptionId, _) => later,
                (RowSort::Rise, None) => format!("mrr_change IS NULL AND {later}"),
                (RowSort::Rise, Some(rise)) => {
                    let rise = bindings.value(rise);
                    format!("(mrr_change IS NULL OR mrr_change < {rise} OR (mrr_change = {rise} AND {later}))")
                }
            }
        }));
        let order = match sort {
            RowSort::SubscriptionId => "subscription_id",
            RowSort::Rise => "mrr_change DESC NULLS LAST, subscription_id",
        };
        let (conditions, limit, status) =
            (conditions.join(" AND "), bindings.value(limit), status_at(&bindings.value(now)));
        let sql = format!(
            "SELECT page.*, (SELECT {status} FROM changes WHERE id = page.change_id) AS change_status
             FROM (SELECT {COLUMNS} FROM batch_rows WHERE {conditions} ORDER BY {order} LIMIT {limit}) page ORDER BY {order}"
        );
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        let rows = bindings.query(sql)?.persistent(false).fetch_all(&mut *transaction.0).await?;
        rows.iter().map(|row| Ok((BatchRow::read(row)?, row.try_get("change_status")?))).collect()
    }

    /// Amounts due in each currency, cut into `buckets` ranges of equal width from zero to the largest.
    /// Empty ranges are included, and a row that is not billed owes nothing.
    pub async fn batch_histogram(&self, batch: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        let rows = sqlx::query(
            r#"WITH due AS (
                   SELECT currency, amount_due * (NOT not_billed)::integer AS amount_due, count(*) AS n
                   FROM batch_rows WHERE batch_id = $1 AND amount_due IS NOT NULL GROUP BY 1, 2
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
