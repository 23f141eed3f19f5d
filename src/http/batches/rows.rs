//! A batch row by row, and the spread of its amounts.

use std::{collections::BTreeMap, sync::Arc};

use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::{
    engine::{Currency, Label, Money, keywords},
    http::{
        app::{Routes, State},
        extract::{Listing, Named, Nothing, Query},
        reply::{Reply, ok},
    },
    model::{
        ChangeStatus, Listed,
        batches::{self, RowOutcome},
    },
    service::{Caller, Result},
    store::batches::{RowCursor, RowFilter, RowSort},
    wire::{
        batches::{BatchRow, Histogram, HistogramBucket},
        page::{Page, Paging},
    },
};

const HEADER: &str = "subscription_id,customer_id,outcome,code,detail,currency,from_plan_id,to_plan_id,effective_at,\
    credit_amount,charge_amount,first_billing_amount,carry_forward,mrr_change,change_id,change_status,\
    not_billed,stacked,displaced\r\n";
const ROWS_PER_PAGE: i64 = 1000;
const BUCKETS: i32 = 20;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_batch_rows))
        .routes(routes!(get_batch_report))
        .routes(routes!(get_batch_histogram))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RowsQuery {
    /// Default `subscription_id`.
    #[param(inline)]
    sort: Option<RowSort>,
    #[param(inline)]
    outcome: Option<RowOutcome>,
    /// Only the rows that were refused, skipped or not undone for this cause.
    code: Option<Label>,
    currency: Option<Currency>,
}

/// List a batch's rows
///
/// Each subscription before and after, its amounts, and what has become of its change.
#[utoipa::path(get, path = "/batches/{id}/rows", tag = "Bulk", params(RowsQuery, Paging),
    responses((status = 200, description = "The rows priced so far", body = Page<BatchRow>)))]
async fn list_batch_rows(
    app: State,
    caller: Caller,
    Named(id): Named<Uuid>,
    Listing(query, paging): Listing<RowsQuery>,
) -> Reply {
    let filter = RowFilter { outcome: query.outcome, cause: query.code, currency: query.currency };
    let (sort, after) = (query.sort.unwrap_or(RowSort::SubscriptionId), paging.cursor()?);
    let rows = app.service.batch_rows(&caller, id, &filter, sort, after.as_ref(), paging.to_fetch()?).await?;
    let rows = rows.into_iter().map(|found| Listed { place: RowCursor::of(&found.0), row: Ok(found) }).collect();
    Ok(ok(&paging.list(rows, |(row, status)| BatchRow::new(row, *status))?))
}

keywords! {
    /// The form for a `spreadsheet` starts with a byte-order mark, and leaves harmless text as it is.
    enum Reader {
        Program = "program",
        Spreadsheet = "spreadsheet",
    }
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReportQuery {
    /// Default `program`.
    #[serde(rename = "for")]
    #[param(inline)]
    reader: Option<Reader>,
}

/// Download a batch's report
///
/// A row for each subscription priced so far. Text that a spreadsheet would run as a formula starts with an apostrophe.
#[utoipa::path(get, path = "/batches/{id}/report.csv", tag = "Bulk", params(ReportQuery),
    responses((status = 200, description = "UTF-8, in order of subscription id", body = String, content_type = "text/csv")))]
async fn get_batch_report(
    app: State,
    caller: Caller,
    Named(id): Named<Uuid>,
    Query(query): Query<ReportQuery>,
) -> Result<Response> {
    let batch = Arc::new(app.service.batch(&caller, id).await?);
    let reader = query.reader.unwrap_or(Reader::Program);
    // A page at a time, so a slow reader holds no connection. A failure cuts the transfer short, which clients notice.
    let pages = stream::try_unfold(None, move |after: Option<RowCursor>| {
        let (service, batch) = (app.service.clone(), batch.clone());
        async move {
            let page = (RowSort::SubscriptionId, after.as_ref(), ROWS_PER_PAGE);
            let rows = service.store.review_batch(id, &RowFilter::default(), page, service.clock.now()).await?;
            let Some((last, _)) = rows.last() else { return anyhow::Ok(None) };
            Ok(Some((csv_rows(&batch, &rows, reader)?, Some(RowCursor::of(last)))))
        }
    });
    let mark = if reader == Reader::Spreadsheet { "\u{feff}" } else { "" };
    let body = Body::from_stream(stream::once(async move { Ok(format!("{mark}{HEADER}").into_bytes()) }).chain(pages));
    let name = format!("attachment; filename=\"batch-{id}.csv\"");
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()), (header::CONTENT_DISPOSITION, name)], body)
        .into_response())
}

fn csv_rows(
    batch: &batches::Batch,
    rows: &[(batches::BatchRow, Option<ChangeStatus>)],
    reader: Reader,
) -> anyhow::Result<Vec<u8>> {
    let inert = |text: Option<&str>| inert(text.unwrap_or_default(), reader);
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for (row, status) in rows {
        let is_taken_back = matches!(status, Some(ChangeStatus::Cancelled | ChangeStatus::Reverted));
        let is_undone = is_taken_back && batch.undone_by.is_some() && row.cause.is_none();
        let money = |value: Option<_>| {
            shown(value.zip(row.currency).and_then(|(value, currency)| Money::from_decimal(value, currency)))
        };
        writer.write_record([
            inert(Some(&row.subscription_id)),
            inert(row.customer_id.as_deref()),
            if is_undone { "undone".into() } else { row.outcome.to_string() },
            shown(row.cause.as_ref()),
            inert(row.detail.as_deref()),
            shown(row.currency),
            inert(row.from_plan_id.as_deref()),
            inert(batch.order.target().map(|id| &**id).or(row.review.after.as_ref().map(|after| &*after.plan))),
            shown(row.effective_at),
            money(row.credit),
            money(row.charge),
            money(row.amount_due),
            money(row.carry_forward),
            money(row.mrr_change),
            shown(row.change_id),
            shown(*status),
            row.not_billed.to_string(),
            row.stacked.to_string(),
            row.displaced.to_string(),
        ])?;
    }
    Ok(writer.into_inner()?)
}

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Users' text that no spreadsheet will run. One set to split on semicolons or tabs starts a cell after each, so the
/// same goes for those places. There, the form for people spares a sign with no call or link after it, as in `; -EU`.
fn inert(text: &str, reader: Reader) -> String {
    let spares_signs = reader == Reader::Spreadsheet && !text.contains(['(', '（', '|', '!']);
    let mut safe = String::new();
    for piece in text.split_inclusive([';', '\t', '\r', '\n']) {
        let start = piece.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        if start.starts_with(['=', '@', '＝', '＠'])
            || (start.starts_with(['+', '-', '＋', '－']) && (safe.is_empty() || !spares_signs))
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
    let mut amount_due: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for bucket in app.service.batch_histogram(&caller, id, BUCKETS).await? {
        let view = HistogramBucket { from: bucket.from, to: bucket.to, count: bucket.subscriptions };
        amount_due.entry(bucket.from.currency().code()).or_default().push(view);
    }
    Ok(ok(&Histogram { amount_due }))
}
