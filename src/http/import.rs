//! The CSV import over HTTP.

use axum::{
    body::{Body, HttpBody},
    http::{HeaderMap, header},
};
use http_body_util::BodyExt;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tokio::{io::AsyncWriteExt, time::timeout};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Conditions, Flag, Query, media_type},
    guard::{broken_body, slow_body},
    reply::{Reply, ok},
};
use crate::service::{
    Error, Service,
    import::{DateOrder, DecimalMark, Encoding, ImportResult, MAX_BYTES, Options, disk_fault, too_large},
};
use crate::wire::problem::Code;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(import_subscriptions))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ImportQuery {
    /// Only checks the file.
    #[serde(default, alias = "dryRun")]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// Settles dates such as 03/04/2025.
    #[serde(alias = "dateOrder")]
    #[param(inline)]
    date_order: Option<DateOrder>,
    /// Settles numbers such as 1,234.
    #[serde(alias = "decimalMark")]
    #[param(inline)]
    decimal_mark: Option<DecimalMark>,
    /// For a file that is not UTF-8, UTF-16 or Windows-1252.
    #[param(value_type = Option<String>)]
    encoding: Option<Encoding>,
}

/// Clients declare UTF-8 whatever they send, so only another charset counts.
fn declared_code_page(headers: &HeaderMap) -> Option<Encoding> {
    let content_type = headers.get(header::CONTENT_TYPE)?.to_str().ok()?.to_ascii_lowercase();
    let charset =
        content_type.split(';').find_map(|parameter| parameter.trim().strip_prefix("charset="))?.trim_matches('"');
    charset.parse().ok().filter(|_| !matches!(charset, "utf-8" | "utf8" | "us-ascii"))
}

/// Import subscriptions from CSV
///
/// The columns are the fields of a new subscription. All rows are stored or none; a failure lists each bad row's line,
/// column and cause. Importing the same file again changes nothing. Up to 256 MiB and 1,000,000 rows.
#[utoipa::path(post, path = "/subscriptions/import", tag = "Bulk", params(ImportQuery),
    request_body(content = String, content_type = "text/csv", example = "id,plan_id,currency,billing_period\nglobex,starter,USD,MONTHLY\n"),
    responses((status = 200, description = "What was, or would be, stored", body = ImportResult)))]
async fn import_subscriptions(
    app: State,
    conditions: Conditions,
    Query(query): Query<ImportQuery>,
    headers: HeaderMap,
    mut body: Body,
) -> Reply {
    let ImportQuery { dry_run: Flag(dry_run), date_order, decimal_mark, encoding } = query;
    let encoding = encoding.or_else(|| declared_code_page(&headers));
    let options = Options { dry_run, date_order, decimal_mark, encoding };
    Service::may_import(conditions.caller(), options)?;
    if !matches!(media_type(&headers).as_str(), "text/csv" | "text/tab-separated-values") {
        return Err(Error::new(Code::UnsupportedMediaType, "send the file with Content-Type: text/csv"));
    }
    if body.size_hint().lower() > MAX_BYTES {
        return Err(too_large());
    }

    // The file goes to disk first: it is read more than once, and a slow upload must not hold a transaction open.
    let mut file = tokio::fs::File::from_std(tempfile::tempfile().map_err(disk_fault)?);
    let (mut digest, mut size) = (Sha256::new(), 0);
    while let Some(frame) = timeout(app.client_timeout, body.frame()).await.map_err(|_| slow_body())? {
        let bytes = frame.map_err(|_| broken_body())?.into_data().unwrap_or_default();
        size += bytes.len() as u64;
        if size > MAX_BYTES {
            return Err(too_large());
        }
        digest.update(&bytes);
        file.write_all(&bytes).await.map_err(disk_fault)?;
    }
    file.flush().await.map_err(disk_fault)?;

    let mut call = conditions.call(&(options, &digest.finalize()[..]));
    call.key.take_if(|_| dry_run);
    app.service.import(&call, file.into_std().await, options, |_, _| {}, |result| ok(&result)).await
}
