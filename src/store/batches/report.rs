//! Reading a batch's rows: in pages, and as a histogram.

use std::{collections::HashMap, fmt, str::FromStr};

use rust_decimal::Decimal;
use uuid::Uuid;

use crate::{
    engine::{Currency, Id, Instant, Label, Money, keywords},
    model::{
        ChangeStatus,
        batches::{BatchRow, RowOutcome},
    },
    store::{
        database::Store,
        error::Result,
        sql::{Bindings, Statement, columns, money, statement},
    },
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

struct Range {
    currency: Currency,
    from: Decimal,
    to: Decimal,
    subscriptions: i64,
}

struct Fate {
    status: ChangeStatus,
}

columns!(Fate { status });
columns!(Range { currency, from, to, subscriptions });
columns!(Range => Bucket, |Range { currency, from, to, subscriptions }| {
    Ok(Self { from: money(from, currency)?, to: money(to, currency)?, subscriptions })
});

statement! {
    fn fates(ids: &[Uuid], now: Instant) -> (Uuid, Fate) =
        "SELECT id, CASE WHEN status = 'scheduled' AND effective_at <= {now} THEN 'applied' ELSE status END AS status
         FROM changes WHERE id = ANY ({ids})";

    fn histogram(batch: Uuid, buckets: i32) -> Bucket =
        r#"WITH due AS (
             SELECT currency, amount_due * (NOT not_billed)::integer AS amount_due, count(*) AS n
             FROM batch_rows WHERE batch_id = {batch} AND amount_due IS NOT NULL GROUP BY 1, 2
         ), scales AS (
             SELECT currency, max(amount_due) AS largest, 0.1 ^ max(scale(amount_due)) AS unit FROM due GROUP BY 1
         ), widths AS (
             SELECT *, (div(largest, unit * {buckets}) + 1) * unit AS width FROM scales
         )
         SELECT currency, trim_scale(i * width) AS "from", trim_scale((i + 1) * width - unit) AS "to",
             coalesce(counted.n, 0)::bigint AS subscriptions
         FROM widths CROSS JOIN generate_series(0, div(largest, width)) i
         LEFT JOIN (
             SELECT currency, div(amount_due, width) AS i, sum(n) AS n FROM due JOIN widths USING (currency) GROUP BY 1, 2
         ) counted USING (currency, i)
         ORDER BY currency, i"#;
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
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        let rows = page(batch, filter, sort, after, limit).all(&mut transaction).await?;
        let changes: Vec<_> = rows.iter().filter_map(|row| row.change_id).collect();
        let fates = HashMap::<_, _>::from_iter(fates(&changes, now).planned_afresh().all(&mut transaction).await?);
        let with_status = |row: BatchRow| {
            let status = row.change_id.and_then(|id| fates.get(&id)).map(|fate| fate.status);
            (row, status)
        };
        Ok(rows.into_iter().map(with_status).collect())
    }

    /// Amounts due in each currency, cut into `buckets` ranges of equal width from zero to the largest.
    /// Empty ranges are included, and a row that is not billed owes nothing.
    pub async fn batch_histogram(&self, batch: Uuid, buckets: i32) -> Result<Vec<Bucket>> {
        let mut transaction = self.begin().await?;
        transaction.allow_long_statements().await?;
        histogram(batch, buckets).all(&mut transaction).await
    }
}

fn page(batch: Uuid, filter: &RowFilter, sort: RowSort, after: Option<&RowCursor>, limit: i64) -> Statement<BatchRow> {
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
    let (conditions, limit) = (conditions.join(" AND "), bindings.value(limit));
    let sql = format!("SELECT {COLUMNS} FROM batch_rows WHERE {conditions} ORDER BY {order} LIMIT {limit}");
    bindings.generated(sql).planned_afresh()
}

#[cfg(test)]
pub(in crate::store) fn shapes() -> Vec<crate::store::sql::check::Shape> {
    let mut shapes = vec![super::rows::RowResult::update(Uuid::nil(), &[]).shape()];
    shapes.push(super::tally::add(Uuid::nil(), 0, "done", &Default::default()).shape());
    for [outcome, cause, currency, after, rise] in crate::store::sql::check::choices() {
        let filter = RowFilter {
            outcome: outcome.then_some(RowOutcome::Priced),
            cause: cause.then(|| "a".parse().unwrap()),
            currency: currency.then(|| "USD".parse().unwrap()),
        };
        let after = after.then(|| RowCursor { rise: rise.then_some(Decimal::ONE), subscription: "a".parse().unwrap() });
        shapes.extend(RowSort::ALL.iter().map(|sort| page(Uuid::nil(), &filter, *sort, after.as_ref(), 1).shape()));
    }
    shapes
}
