//! Successful answers.

use axum::{
    http::{HeaderName, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;

use crate::{
    model::Answer,
    service::{Service, Staged},
    wire::json::to_json,
};

pub(super) type Reply = crate::service::Result<Answer>;

pub(super) fn ok(body: &impl Serialize) -> Answer {
    Answer { status: StatusCode::OK.as_u16(), location: None, etag: None, body: to_json(body), replayed: false }
}

pub(super) fn created(location: String, body: &impl Serialize) -> Answer {
    Answer { status: StatusCode::CREATED.as_u16(), location: Some(location), ..ok(body) }
}

impl<T> Staged<T> {
    /// Commits it together with the answer that shows it.
    pub(super) async fn answer(self, show: impl FnOnce(&T) -> Answer) -> Reply {
        let answer = show(&self.value);
        self.commit(Some(&answer)).await?;
        Ok(answer)
    }

    /// The same for an answer that may take long to make.
    pub(super) async fn weighty_answer(
        self,
        service: &Service,
        weight: usize,
        show: impl FnOnce(&T) -> Answer + Send + 'static,
    ) -> Reply
    where
        T: Send + 'static,
    {
        let (answer, staged) = service.compute(weight, move || (show(&self.value), self)).await?;
        staged.answer(|_| answer).await
    }
}

impl IntoResponse for Answer {
    fn into_response(self) -> Response {
        let mut response = Response::new(self.body.into());
        *response.status_mut() = StatusCode::from_u16(self.status).unwrap_or(StatusCode::OK);
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
        let replayed = (HeaderName::from_static("idempotent-replayed"), self.replayed.then(|| "true".into()));
        for (name, value) in [(header::LOCATION, self.location), (header::ETAG, self.etag), replayed] {
            headers.extend(value.and_then(|value| HeaderValue::try_from(value).ok()).map(|value| (name, value)));
        }
        response
    }
}
