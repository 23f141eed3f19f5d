//! The console: static files, embedded in the binary, that call the API with the operator's own key.

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use utoipa_axum::routes;

use super::{Routes, extract::Named};
use crate::service::{Code, Error, Result};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

macro_rules! embedded {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("files/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embedded![
    "api.js",
    "batch-form.js",
    "batch-list.js",
    "batch.js",
    "change-fields.js",
    "change-panel.js",
    "controls.css",
    "dates.js",
    "dialog.js",
    "dom.js",
    "fields.js",
    "figures.css",
    "histogram.js",
    "history.js",
    "icon.svg",
    "import.js",
    "index.html",
    "layout.css",
    "main.js",
    "money.js",
    "operations.js",
    "paging.js",
    "problem.js",
    "record.js",
    "sign-in.js",
    "subscription-list.js",
    "subscription.js",
    "timeline.js",
    "words.js"
];

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(get_console)).routes(routes!(get_console_file))
}

fn file(name: &str) -> Result<Response> {
    let found = FILES.iter().find(|(known, _)| *known == name);
    let (_, text) = found.ok_or_else(|| Error::new(Code::NotFound, "there is no such file"))?;
    let media_type = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "same-origin"),
    ];
    Ok((headers, *text).into_response())
}

/// Open the console
#[utoipa::path(get, path = "/console", tag = "Pages", responses((status = 200, description = "A page", body = String, content_type = "text/html")))]
async fn get_console() -> Result<Response> {
    file("index.html")
}

/// Read a file of the console
#[utoipa::path(get, path = "/console/{file}", tag = "Pages", responses((status = 200, description = "The file")))]
async fn get_console_file(Named(name): Named<String>) -> Result<Response> {
    file(&name)
}
