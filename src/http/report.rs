//! A batch row by row, and the spread of its amounts.

use std::collections::BTreeMap;

use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    app::{Routes, State},
    extract::{Named, Nothing, Query},
    reply::{Reply, ok},
};
use crate::{
    engine::{Id, Money},
    service::{Caller, Result},
    store::batches::BatchRow,
    wire::batches::{Histogram, HistogramBucket},
};

const HEADER: &str = "subscription_id,customer_id,outcome,code,detail,currency,from_plan_id,to_plan_id,effective_at,\
    credit_amount,charge_amount,first_billing_amount,carry_forward,mrr_change,change_id\r\n";
const ROWS_PER_PAGE: i64 = 1000;
const BUCKETS: i32 = 20;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(get_batch_report)).routes(routes!(get_batch_histogram))
}

/// Download a batch's report
///
/// A row for each subscription priced so far. Text that a spreadsheet would run as a formula starts with an apostrophe.
#[utoipa::path(get, path = "/batches/{id}/report.csv", tag = "Bulk",
    responses((status = 200, description = "UTF-8, in order of subscription id", body = String, content_type = "text/csv")))]
async fn get_batch_report(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Result<Response> {
    let target = app.service.batch(&caller, id).await?.order.target_plan_id;
    // A page at a time, so a slow reader holds no connection. A failure cuts the transfer short, which clients notice.
    let pages =
        stream::try_unfold((app.service.store.clone(), target, None), move |(store, target, after)| async move {
            let rows = store.batch_rows(id, after.as_ref(), ROWS_PER_PAGE).await?;
            let Some(last) = rows.last().map(|row| row.subscription_id.clone()) else { return anyhow::Ok(None) };
            Ok(Some((csv_rows(&rows, &target)?, (store, target, Some(last)))))
        });
    let body = Body::from_stream(stream::once(async { Ok(HEADER.into()) }).chain(pages));
    let name = format!("attachment; filename=\"batch-{id}.csv\"");
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()), (header::CONTENT_DISPOSITION, name)], body)
        .into_response())
}

fn csv_rows(rows: &[BatchRow], target: &Id) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in rows {
        let money = |value: Option<_>| {
            shown(value.zip(row.currency).and_then(|(value, currency)| Money::from_decimal(value, currency)))
        };
        writer.write_record([
            inert(Some(&row.subscription_id)),
            inert(row.customer_id.as_deref()),
            row.outcome.to_string(),
            shown(row.cause.as_ref()),
            inert(row.detail.as_deref()),
            shown(row.currency),
            inert(row.from_plan_id.as_deref()),
            inert(Some(target)),
            shown(row.effective_at),
            money(row.credit),
            money(row.charge),
            money(row.amount_due),
            money(row.carry_forward),
            money(row.mrr_change),
            shown(row.change_id),
        ])?;
    }
    Ok(writer.into_inner()?)
}

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Users' text that no spreadsheet will run. One set to split on semicolons or tabs starts a cell after each, so the
/// same goes for those places.
fn inert(text: Option<&str>) -> String {
    let mut safe = String::new();
    for piece in text.unwrap_or_default().split_inclusive([';', '\t', '\r', '\n']) {
        let start = piece.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            || (safe.is_empty() && piece.starts_with(['\t', '\r', '\n']))
        {
            safe.push('\'');
        }
        safe.push_str(piece);
    }
    safe
}

/// Read the spread of a batch's amounts due
#[utoipa::path(get, path = "/batches/{id}/histogram", tag = "Bulk",
    responses((status = 200, description = "Of the rows priced so far", body = Histogram)))]
async fn get_batch_histogram(app: State, caller: Caller, Named(id): Named<Uuid>, _: Query<Nothing>) -> Reply {
    app.service.batch(&caller, id).await?;
    let mut amount_due: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for bucket in app.service.store.batch_histogram(id, BUCKETS).await? {
        let view = HistogramBucket { from: bucket.from, to: bucket.to, count: bucket.subscriptions };
        amount_due.entry(bucket.from.currency().code()).or_default().push(view);
    }
    Ok(ok(&Histogram { amount_due }))
}
