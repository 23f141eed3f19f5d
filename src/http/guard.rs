//! What every request passes before its handler: who it is from, how large it is, and how long it may take.

use std::time::Duration;

use axum::{
    body::{Body, Bytes, HttpBody},
    extract::{MatchedPath, Request},
    http::{Method, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use tokio::time::timeout;

use super::{State, import};
use crate::service::{Code, Error, Result};

const MAX_BODY_BYTES: usize = 1 << 20;

/// The routes that need no key. They hold nothing of any subscription.
pub(super) fn is_public(route: &str) -> bool {
    matches!(
        route,
        "/" | "/healthz" | "/readyz" | "/openapi.json" | "/docs" | "/docs/{file}" | "/console" | "/console/{file}"
    )
}

/// A request's body, read in full.
#[derive(Clone)]
pub(super) struct Buffered(pub Bytes);

pub(super) async fn guard(app: State, mut request: Request, next: Next) -> Result<Response> {
    app.access.check_site(request.headers())?;
    let route = request.extensions().get::<MatchedPath>().cloned();
    let Some(route) = route.as_ref().map(MatchedPath::as_str).filter(|route| !is_public(route)) else {
        return Ok(within(Duration::from_secs(5), next.run(request)).await);
    };
    let caller = app.access.identify(request.headers(), &app.service)?;
    if let Some(seconds) = app.access.throttle(&caller) {
        let refusal = Error::new(Code::RateLimited, "too many requests for this subscription");
        return Ok(([(header::RETRY_AFTER, seconds)], refusal).into_response());
    }
    request.extensions_mut().insert(caller.clone());

    let mut response = if route == import::PATH && request.method() == Method::POST {
        within(Duration::from_secs(3600), next.run(request)).await
    } else {
        let body = read_body(std::mem::take(request.body_mut()), app.client_timeout).await?;
        request.extensions_mut().insert(Buffered(body));
        // These read a whole cohort.
        let is_bulk = matches!(route, "/batches" | "/batches/{id}/histogram");
        within(Duration::from_secs(if is_bulk { 120 } else { 8 }), next.run(request)).await
    };
    response.extensions_mut().insert(caller);
    Ok(response)
}

async fn within(limit: Duration, handling: impl Future<Output = Response>) -> Response {
    let late = |_| {
        Error::new(Code::Unavailable, "the request took too long; retry under the same Idempotency-Key").into_response()
    };
    timeout(limit, handling).await.unwrap_or_else(late)
}

async fn read_body(body: Body, patience: Duration) -> Result<Bytes> {
    if body.is_end_stream() {
        return Ok(Bytes::new());
    }
    let mut body = body;
    let too_large = || Error::new(Code::BodyTooLarge, "the body is over 1 MiB");
    let reading = async {
        if body.size_hint().lower() > 8 * MAX_BODY_BYTES as u64 {
            return Err(too_large());
        }
        match Limited::new(&mut body, MAX_BODY_BYTES).collect().await {
            Ok(collected) => Ok(collected.to_bytes()),
            Err(error) if error.is::<LengthLimitError>() => {
                // A client that is cut off while it sends often never reads the answer, so hear out a little more.
                let mut rest = Limited::new(&mut body, 8 * MAX_BODY_BYTES);
                while let Ok(Some(Ok(_))) = timeout(Duration::from_secs(1), rest.frame()).await {}
                Err(too_large())
            }
            Err(_) => Err(broken_body()),
        }
    };
    timeout(patience, reading).await.unwrap_or_else(|_| Err(slow_body()))
}

pub(super) fn slow_body() -> Error {
    Error::new(Code::RequestTimeout, "the body did not arrive in time")
}

pub(super) fn broken_body() -> Error {
    Error::new(Code::MalformedRequest, "the body was cut short")
}
