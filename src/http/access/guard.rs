//! What every request passes before its handler: who it is from, how large it is, and how long it may take.

use std::{sync::Arc, time::Duration};

use axum::{
    body::{Body, Bytes, HttpBody},
    extract::{Request, State},
    http::header,
    middleware::Next,
    response::{IntoResponse, Response},
};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use tokio::time::timeout;

use crate::{
    http::{app::App, extract::Buffered},
    model::Code,
    service::{Error, Result},
};

const MAX_BODY_BYTES: usize = 1 << 20;

/// The terms on which a group of routes is entered.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::http) enum Gate {
    /// Needs no key. These routes hold nothing of any subscription.
    Public,
    Ordinary,
    /// May read a whole cohort.
    Cohort,
    /// Streams its body.
    Upload,
}

impl Gate {
    fn time_limit(self) -> Duration {
        Duration::from_secs(match self {
            Self::Public => 5,
            Self::Ordinary => 8,
            Self::Cohort => 120,
            Self::Upload => 3600,
        })
    }
}

pub(in crate::http) async fn guard(
    State((app, gate)): State<(Arc<App>, Gate)>,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    app.access.check_site(request.headers())?;
    if gate == Gate::Public {
        return Ok(within(gate.time_limit(), next.run(request)).await);
    }
    let caller = app.access.identify(request.headers(), &app.service)?;
    if let Some(seconds) = app.access.throttle(&caller) {
        let refusal = Error::new(Code::RateLimited, "too many requests for this subscription");
        return Ok(([(header::RETRY_AFTER, seconds)], refusal).into_response());
    }
    request.extensions_mut().insert(caller.clone());

    if gate != Gate::Upload {
        let body = read_body(std::mem::take(request.body_mut()), app.client_timeout).await?;
        request.extensions_mut().insert(Buffered(body));
    }
    let mut response = within(gate.time_limit(), next.run(request)).await;
    response.extensions_mut().insert(caller);
    Ok(response)
}

async fn within(limit: Duration, handling: impl Future<Output = Response>) -> Response {
    let late = |_| {
        Error::new(Code::Unavailable, "the request took too long; retry under the same Idempotency-Key").into_response()
    };
    timeout(limit, handling).await.unwrap_or_else(late)
}

async fn read_body(mut body: Body, patience: Duration) -> Result<Bytes> {
    if body.is_end_stream() {
        return Ok(Bytes::new());
    }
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

pub(in crate::http) fn slow_body() -> Error {
    Error::new(Code::RequestTimeout, "the body did not arrive in time")
}

pub(in crate::http) fn broken_body() -> Error {
    Error::new(Code::MalformedRequest, "the body was cut short")
}
