//! The imports over HTTP.

use std::fs::File;

use axum::{
    body::{Body, HttpBody},
    extract::FromRequestParts,
    http::{HeaderMap, header, request::Parts},
};
use http_body_util::BodyExt;
use planshift_macros::request;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tokio::{io::AsyncWriteExt, time::timeout};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    access::guard::{broken_body, slow_body},
    app::{Routes, State},
    extract::{Conditions, Flag, Query, media_type, split_query},
    reply::{Reply, ok},
};
use crate::{
    engine::Refusal,
    model::Code,
    service::{Call, Error, Result, Service},
    sheet::{DateOrder, DecimalMark, Encoding, MAX_BYTES, Mapping, SheetError, Units},
    wire::import::{ImportOptions, ImportResult, PlanImportResult},
};

const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(import_subscriptions)).routes(routes!(import_plans))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ImportQuery {
    /// Only checks the file.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// `Their header:field` names a column's field, and `Their header:` drops the column. It may be repeated.
    #[serde(default)]
    #[param(value_type = Option<Vec<String>>, example = json!(["Seats:quantity"]))]
    map: Vec<Mapping>,
    /// `minor` if amounts are in cents or the like.
    #[param(inline)]
    amounts: Option<Units>,
    /// Settles dates such as 03/04/2025.
    #[param(inline)]
    date_order: Option<DateOrder>,
    /// Settles numbers such as 1,234.
    #[param(inline)]
    decimal_mark: Option<DecimalMark>,
    /// The file's code page, which is otherwise guessed.
    #[param(value_type = Option<String>)]
    encoding: Option<Encoding>,
}

impl<S: Sync> FromRequestParts<S> for ImportQuery {
    type Rejection = Error;

    // The usual reader refuses a parameter that is repeated.
    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let [maps, others] = split_query(&parts.uri, |name| name == "map");
        let Query(query) = Query::parse(&others)?;
        let map = form_urlencoded::parse(maps.as_bytes())
            .map(|(_, text)| text.parse().map_err(|refusal: Refusal| refusal.under("/map")));
        Ok(Self { map: map.collect::<std::result::Result<_, _>>()?, ..query })
    }
}

/// Clients declare UTF-8 whatever they send, so only another charset counts.
fn declared_code_page(headers: &HeaderMap) -> Option<Encoding> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?.to_ascii_lowercase();
    let charset =
        content_type.split(';').find_map(|parameter| parameter.trim().strip_prefix("charset="))?.trim_matches('"');
    charset.parse().ok().filter(|_| !matches!(charset, "utf-8" | "utf8" | "us-ascii"))
}

/// The file goes to disk first: it is read more than once, and a slow upload must not hold a transaction open.
async fn receive(
    app: &State,
    conditions: Conditions,
    query: ImportQuery,
    headers: &HeaderMap,
    mut body: Body,
) -> Result<(Call, File, ImportOptions)> {
    let ImportQuery { dry_run: Flag(dry_run), map, amounts, date_order, decimal_mark, encoding } = query;
    let encoding = encoding.or_else(|| declared_code_page(headers));
    let options = ImportOptions { dry_run, date_order, decimal_mark, encoding, amounts, map };
    Service::may_import(conditions.caller(), &options)?;
    let unsupported = || {
        let detail = format!("send the file with its own Content-Type: text/csv, application/json or {WORKBOOK}");
        Error::new(Code::UnsupportedMediaType, detail)
    };
    let mut awaits_json = match media_type(headers).as_str() {
        "text/csv" | "text/tab-separated-values" | WORKBOOK => false,
        "application/json" => true,
        _ => return Err(unsupported()),
    };
    if body.size_hint().lower() > MAX_BYTES {
        return Err(SheetError::OVER_THE_LIMITS.into());
    }

    let mut file = tokio::fs::File::from_std(tempfile::tempfile().map_err(SheetError::Disk)?);
    let (mut digest, mut size) = (Sha256::new(), 0);
    while let Some(frame) = timeout(app.client_timeout, body.frame()).await.map_err(|_| slow_body())? {
        let bytes = frame.map_err(|_| broken_body())?.into_data().unwrap_or_default();
        size += bytes.len() as u64;
        if size > MAX_BYTES {
            return Err(SheetError::OVER_THE_LIMITS.into());
        }
        if awaits_json && let Some(first) = bytes.iter().find(|byte| byte.is_ascii_graphic()) {
            b"[{".contains(first).then_some(()).ok_or_else(unsupported)?;
            awaits_json = false;
        }
        digest.update(&bytes);
        file.write_all(&bytes).await.map_err(SheetError::Disk)?;
    }
    file.flush().await.map_err(SheetError::Disk)?;

    let mut call = conditions.call(&(&options, &digest.finalize()[..]));
    call.key.take_if(|_| dry_run);
    Ok((call, file.into_std().await, options))
}

/// Import subscriptions
///
/// The file is an export from Stripe, Recurly or WooCommerce, or a table whose columns are, or are mapped to, the
/// fields of a new subscription. All rows are stored or none; a failure lists each bad row's line, column and cause.
/// Importing the same file again changes nothing. Up to 256 MiB and 1,000,000 rows.
#[utoipa::path(post, path = "/subscriptions/import", tag = "Bulk", params(ImportQuery),
    request_body(content(
        (String = "text/csv", example = "id,plan_id,currency,billing_period\nglobex,starter,USD,MONTHLY\n"),
        ("application/json"), ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"))),
    responses((status = 200, description = "What was, or would be, stored", body = ImportResult)))]
async fn import_subscriptions(
    app: State,
    conditions: Conditions,
    query: ImportQuery,
    headers: HeaderMap,
    body: Body,
) -> Reply {
    let (call, file, options) = receive(&app, conditions, query, &headers, body).await?;
    app.service.import(&call, file, &options, |_, _| {}).await?.answer(ok).await
}

/// Import a catalog
///
/// The file is Stripe's prices, or a table with a row for each price. A row creates its plan if need be, and replaces
/// that plan's price for its currency and interval. All rows are stored or none. Up to 10,000 rows.
#[utoipa::path(post, path = "/plans/import", tag = "Bulk", params(ImportQuery),
    request_body(content(
        (String = "text/csv", example = "plan_id,currency,billing_period,amount\nteam,USD,MONTHLY,50.00\n"),
        ("application/json"), ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"))),
    responses((status = 200, description = "What was, or would be, stored", body = PlanImportResult)))]
async fn import_plans(app: State, conditions: Conditions, query: ImportQuery, headers: HeaderMap, body: Body) -> Reply {
    let (call, file, options) = receive(&app, conditions, query, &headers, body).await?;
    app.service.import_plans(&call, file, &options).await?.answer(ok).await
}
