//! Reading a request strictly. Each failure is a problem document that names the field.

use std::{str::FromStr, sync::Arc};

use axum::{
    body::Bytes,
    extract::{FromRequestParts, Path},
    http::{HeaderMap, Uri, header, request::Parts},
};
use planshift_macros::request;
use serde::{
    Deserialize, Deserializer, Serialize,
    de::{DeserializeOwned, IgnoredAny},
};

use super::app::App;
use crate::{
    model::{Code, IdempotencyKey},
    service::{Call, Caller, Error, Precondition, Result},
    wire::{
        fingerprint,
        json::{field_fault, parse_object},
        page::Paging,
    },
};

/// A request's body, read in full.
#[derive(Clone)]
pub(super) struct Buffered(pub Bytes);

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(|| Error::new(Code::Unauthorized, "this route needs a key"))
    }
}

/// The `{id}` of a path. One that cannot be an id names nothing, so it is 404.
pub(super) struct Named<T>(pub T);

/// The id, on a route that spells it out.
#[derive(Clone)]
pub(super) struct Literal(pub &'static str);

impl<T: FromStr, S: Send + Sync> FromRequestParts<S> for Named<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = Path::<String>::from_request_parts(parts, state).await.ok();
        let text = path.as_ref().map(|path| path.as_str()).or(parts.extensions.get().map(|Literal(id)| *id));
        text.and_then(|text| text.parse().ok())
            .map(Self)
            .ok_or_else(|| Error::new(Code::NotFound, "nothing has the id in this path"))
    }
}

pub(super) struct Query<T>(pub T);

/// No parameters or fields. Every handler names its query and body, so a stray `dry_run` is refused, never ignored.
#[request]
#[derive(Deserialize, Serialize)]
pub(super) struct Nothing {}

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Self::parse(parts.uri.query().unwrap_or_default())
    }
}

impl<T: DeserializeOwned> Query<T> {
    pub fn parse(text: &str) -> Result<Self> {
        let pairs = form_urlencoded::parse(text.as_bytes());
        let query = serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(pairs));
        query.map(Self).map_err(|error| {
            field_fault(error.path(), &error.inner().to_string().replace(" field `", " query parameter `")).into()
        })
    }
}

/// The query of a list: its own filters, and the page.
pub(super) struct Listing<T>(pub T, pub Paging);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Listing<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let [paging, filters] = split_query(&parts.uri, |name| matches!(name, "limit" | "cursor"));
        Ok(Self(Query::parse(&filters)?.0, Query::parse(&paging)?.0))
    }
}

/// The parameters whose names are picked, and the others.
pub(super) fn split_query(uri: &Uri, picks: fn(&str) -> bool) -> [String; 2] {
    [true, false].map(|picked| {
        let pairs = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs.filter(|(name, _)| picks(name) == picked))
            .finish()
    })
}

/// A query parameter that is `true` or `false`.
#[derive(Clone, Copy, Default)]
pub(super) struct Flag(pub bool);

impl<'de> Deserialize<'de> for Flag {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        match String::deserialize(deserializer)?.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(Self(true)),
            "false" | "0" => Ok(Self(false)),
            _ => Err(serde::de::Error::custom("use true or false")),
        }
    }
}

/// A JSON object. An empty body counts as `{}` for a type with no required field.
pub(super) struct Json<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Json<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let body = parts.extensions.get::<Buffered>().map_or(&[][..], |body| &body.0);
        if body.is_empty() {
            return serde_json::from_str("{}")
                .map(Self)
                .map_err(|_| Error::new(Code::MalformedRequest, "the body is empty; send a JSON object"));
        }
        let media_type = media_type(&parts.headers);
        if media_type != "application/json" && !media_type.ends_with("+json") {
            return Err(Error::new(Code::UnsupportedMediaType, "send the body with Content-Type: application/json"));
        }
        parse(body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body)).map(Self)
    }
}

pub(super) fn media_type(headers: &HeaderMap) -> String {
    let value = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    value.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    let malformed =
        |why: &dyn std::fmt::Display| Error::new(Code::MalformedRequest, format!("the body is not JSON: {why}"));
    let text = str::from_utf8(body).map_err(|_| malformed(&"it is not UTF-8"))?;
    parse_object(text).map_err(|refusal| match serde_json::from_str::<IgnoredAny>(text) {
        Ok(_) => refusal.into(),
        Err(error) => malformed(&error),
    })
}

/// A request that may write to what its path names.
pub(super) struct Request<Id, Body = Nothing, Parameters = Nothing> {
    pub app: Arc<App>,
    pub conditions: Conditions,
    pub id: Id,
    pub query: Parameters,
    pub body: Body,
}

impl<Id, Body, Parameters> FromRequestParts<Arc<App>> for Request<Id, Body, Parameters>
where
    Id: FromStr + Send,
    Body: DeserializeOwned,
    Parameters: DeserializeOwned + Send,
{
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        Ok(Self {
            conditions: Conditions::from_request_parts(parts, app).await?,
            id: Named::from_request_parts(parts, app).await?.0,
            query: Query::from_request_parts(parts, app).await?.0,
            body: Json::from_request_parts(parts, app).await?.0,
            app: app.clone(),
        })
    }
}

/// The caller, `Idempotency-Key` and `If-Match` of a request that may write.
pub(super) struct Conditions {
    caller: Caller,
    key: Option<Arc<str>>,
    route: Uri,
    precondition: Precondition,
}

impl<S: Sync> FromRequestParts<S> for Conditions {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let key = parts.headers.get("idempotency-key").map(|key| checked_key("", key.to_str().unwrap_or_default()));
        Ok(Self {
            key: key.transpose()?,
            route: parts.uri.clone(),
            precondition: precondition(&parts.headers),
            caller: Caller::from_request_parts(parts, state).await?,
        })
    }
}

fn checked_key(pointer: &str, key: &str) -> Result<Arc<str>> {
    let is_printable = key.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t'));
    if is_printable && (1..=255).contains(&key.len()) {
        return Ok(key.into());
    }
    Err(Error::invalid(pointer, "an Idempotency-Key is 1 to 255 printable ASCII characters"))
}

impl Conditions {
    /// For a dialect that sends its key as a field.
    pub fn with_key_in_body(self, pointer: &str, key: Option<String>) -> Result<Self> {
        let Some(key) = key.map(|key| checked_key(pointer, &key)).transpose()? else { return Ok(self) };
        if self.key.as_ref().is_some_and(|header| IdempotencyKey::bare(header) != IdempotencyKey::bare(&key)) {
            return Err(Error::invalid(pointer, "it differs from the Idempotency-Key header"));
        }
        Ok(Self { key: Some(key), ..self })
    }

    pub fn call(self, request: &impl Serialize) -> Call {
        let key = self.key.map(|key| IdempotencyKey {
            caller: self.caller.name(),
            key,
            digests: fingerprint::request(self.route.path(), request),
        });
        Call { caller: self.caller, key, precondition: self.precondition }
    }

    /// A preview ignores the key.
    pub fn preview(self) -> Call {
        Call { caller: self.caller, key: None, precondition: self.precondition }
    }

    pub fn caller(&self) -> &Caller {
        &self.caller
    }
}

/// A tag that is not one of ours matches nothing. Proxies that compress mark tags weak, so those count too.
fn precondition(headers: &HeaderMap) -> Precondition {
    let values = headers.get_all(header::IF_MATCH);
    let tags: Vec<&str> =
        values.iter().flat_map(|value| value.to_str().unwrap_or_default().split(',')).map(str::trim).collect();
    if tags.is_empty() || tags.contains(&"*") {
        return Precondition::Any;
    }
    Precondition::OneOf(
        tags.iter().filter_map(|tag| tag.trim_start_matches("W/").trim_matches('"').parse().ok()).collect(),
    )
}
