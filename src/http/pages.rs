//! What needs no key: the spec and its page, the console, and the picker. All are embedded in the binary.

use std::sync::Arc;

use axum::{
    http::header,
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use rust_embed::Embed;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Named, Nothing, Query},
};
use crate::{
    model::Code,
    service::{Error, Result},
};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

#[derive(Embed)]
#[folder = "console"]
struct Console;

#[derive(Embed)]
#[folder = "picker"]
struct Picker;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_spec))
        .routes(routes!(get_docs))
        .routes(routes!(get_docs_file))
        .routes(routes!(get_home))
        .routes(routes!(get_console))
        .routes(routes!(get_console_file))
        .routes(routes!(get_picker))
        // Reloading the specification's page asks for its base, which ends in a slash.
        .route("/docs/", get(get_docs))
        .route("/console/", get(get_home))
}

/// Read this specification
#[utoipa::path(get, path = "/openapi.json", tag = "Service", responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
async fn get_spec(app: State, _: Query<Nothing>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], app.spec.clone()).into_response()
}

fn docs_file(name: &str) -> Result<utoipa_swagger_ui::SwaggerFile<'static>> {
    // Swagger UI would otherwise send the spec to an outside validator.
    let config = Arc::new(utoipa_swagger_ui::Config::from("/openapi.json").validator_url("none"));
    let file = Some(name)
        .filter(|name| !name.contains(['/', '\\']))
        .and_then(|name| utoipa_swagger_ui::serve(name, config).ok()?);
    file.ok_or_else(|| Error::new(Code::NotFound, "there is no such file"))
}

/// Browse this specification
#[utoipa::path(get, path = "/docs", tag = "Pages", responses((status = 200, description = "A page", body = String, content_type = "text/html")))]
async fn get_docs() -> Result<Response> {
    let page = String::from_utf8_lossy(&docs_file("index.html")?.bytes).replace("Swagger UI", "planshift API");
    Ok(axum::response::Html(page.replacen("<head>", r#"<head><base href="/docs/">"#, 1)).into_response())
}

/// Read a file of the specification's page
#[utoipa::path(get, path = "/docs/{file}", tag = "Pages", responses((status = 200, description = "The file")))]
async fn get_docs_file(Named(name): Named<String>) -> Result<Response> {
    let file = docs_file(&name)?;
    Ok(([(header::CONTENT_TYPE, file.content_type)], file.bytes).into_response())
}

/// Go to the console
#[utoipa::path(get, path = "/", tag = "Pages", responses((status = 303, description = "See /console")))]
async fn get_home() -> Redirect {
    Redirect::to("/console")
}

fn embedded<Folder: Embed>(name: &str) -> Result<Response> {
    let file = Folder::get(name).ok_or_else(|| Error::new(Code::NotFound, "there is no such file"))?;
    let media_type = format!("{}; charset=utf-8", file.metadata.mimetype());
    let headers = [(header::CONTENT_SECURITY_POLICY, POLICY), (header::REFERRER_POLICY, "same-origin")];
    Ok(([(header::CONTENT_TYPE, media_type)], headers, file.data).into_response())
}

/// Open the console
#[utoipa::path(get, path = "/console", tag = "Pages", responses((status = 200, description = "A page", body = String, content_type = "text/html")))]
async fn get_console() -> Result<Response> {
    embedded::<Console>("index.html")
}

/// Read a file of the console
#[utoipa::path(get, path = "/console/{file}", tag = "Pages", responses((status = 200, description = "The file")))]
async fn get_console_file(Named(name): Named<String>) -> Result<Response> {
    embedded::<Console>(&name)
}

/// Read the picker
///
/// An ES module that defines `<planshift-picker>`. Any origin may load it.
#[utoipa::path(get, path = "/picker.js", tag = "Pages", responses((status = 200, description = "The module", body = String, content_type = "text/javascript")))]
async fn get_picker() -> Result<Response> {
    let headers = [(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"), (header::CACHE_CONTROL, "public, max-age=300")];
    Ok((headers, embedded::<Picker>("picker.js")?).into_response())
}
