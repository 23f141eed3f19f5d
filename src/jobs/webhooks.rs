//! Delivers events at least once, signed as Standard Webhooks specifies.

use std::{
    error::Error as _,
    sync::Arc,
    time::{Duration, SystemTime},
};

use anyhow::Context;
use base64::{Engine, engine::general_purpose::STANDARD};
use reqwest::{
    Client, Url,
    header::{CONTENT_TYPE, RETRY_AFTER},
    redirect::Policy,
};
use tokio::sync::Semaphore;
use tokio_util::task::TaskTracker;

use crate::{
    model::{DeliveryStatus, Event, EventId, EventTypes},
    service::{Result, Service},
    store::Attempt,
    wire::{events::AnyEvent, json::to_json},
};

const MOST_IN_FLIGHT: usize = 16;
const QUEUED_PER_STEP: i64 = 1000;
/// The most that a receiver may put an attempt off by.
const LONGEST_PAUSE: Duration = Duration::from_secs(24 * 60 * 60);

pub(crate) struct Webhooks {
    url: Url,
    types: EventTypes,
    /// Each signs every delivery, so that a receiver can move from one secret to the next.
    signers: Vec<standardwebhooks::Webhook>,
    client: Client,
    timeout: Duration,
    /// The wait after each failed attempt. When they run out, the delivery has failed.
    delays: Vec<Duration>,
    slots: Arc<Semaphore>,
}

/// Why an attempt failed, and how long the receiver asked to be left alone.
struct Failure {
    error: String,
    pause: Duration,
}

impl From<String> for Failure {
    fn from(error: String) -> Self {
        Self { error, pause: Duration::ZERO }
    }
}

impl Webhooks {
    /// `secrets` are separated by commas or spaces.
    pub fn new(
        url: &str,
        secrets: &str,
        types: EventTypes,
        timeout: Duration,
        delays: Vec<Duration>,
    ) -> anyhow::Result<Self> {
        anyhow::ensure!(is_one_url(url), "PLANSHIFT_WEBHOOK_URL takes one URL");
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("PLANSHIFT_WEBHOOK_URL must be an http or https URL")?;
        let advice = "PLANSHIFT_WEBHOOK_SECRET must be whsec_ and at least 24 bytes in base64; \
            make one with: echo whsec_$(openssl rand -base64 32)";
        let secrets = secrets.split([',', ' ']).filter(|secret| !secret.is_empty());
        let signers = secrets.map(signer).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()).context(advice)?;
        let mut client = Client::builder()
            .redirect(Policy::none())
            .timeout(timeout)
            .user_agent(concat!("planshift/", env!("CARGO_PKG_VERSION")));
        if url.scheme() == "http" {
            // No certificates are needed, and a machine may have none.
            client = client.tls_certs_only([]);
        }
        let slots = Arc::new(Semaphore::new(MOST_IN_FLIGHT));
        Ok(Self { url, types, signers, client: client.build()?, timeout, delays, slots })
    }

    /// How long an attempt may take, and so how long a dispatch may wait for room.
    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Starts an attempt for each due delivery that there is room for. True when more may be waiting.
    pub(super) async fn dispatch(self: Arc<Self>, service: Arc<Service>, tasks: TaskTracker) -> Result<bool> {
        drop(self.slots.acquire().await);
        let room = self.slots.available_permits();
        let queued = service.store.queue_deliveries(&self.types, QUEUED_PER_STEP).await?;
        let attempts = service.store.claim_deliveries(room as i64, self.timeout + Duration::from_secs(5)).await?;
        if attempts.is_empty() {
            return Ok(queued > 0);
        }
        let positions: Vec<_> = attempts.iter().map(|attempt| attempt.position).collect();
        // An event that a later release wrote is left, when its lease ends, to a replica that can read it.
        for event in service.store.events(&positions).await?.into_iter().flat_map(|found| found.row) {
            let attempt = attempts.iter().copied().find(|attempt| attempt.position == event.position);
            let (Some(attempt), Ok(slot)) = (attempt, self.slots.clone().acquire_owned().await) else { continue };
            let (webhooks, service) = (self.clone(), service.clone());
            tasks.spawn(async move {
                webhooks.attempt(&service, attempt, &event).await;
                drop(slot);
            });
        }
        Ok(true)
    }

    async fn attempt(&self, service: &Service, attempt: Attempt, event: &Event) {
        let id = EventId::of(event);
        let failure = self.send(id, &AnyEvent::new(event)).await.err();
        let (status, wait) = match (&failure, self.delays.get(attempt.number as usize - 1)) {
            (None, _) => (DeliveryStatus::Delivered, Duration::ZERO),
            // Jitter keeps the retries of one outage from arriving together.
            (Some(failure), Some(delay)) => {
                (DeliveryStatus::Pending, failure.pause.max(*delay * rand::random_range(75..=125) / 100))
            }
            (Some(_), None) => (DeliveryStatus::Failed, Duration::ZERO),
        };
        let error = failure.map(|failure| failure.error);
        if let Some(error) = &error {
            tracing::warn!(event = %id, attempt = attempt.number, %status, error, "webhook attempt failed");
        }
        // If this is lost, the lease runs out and the event is sent again.
        if let Err(error) = service.store.finish_attempt(attempt, status, error.as_deref(), wait).await {
            tracing::warn!(event = %id, %error, "webhook attempt not recorded");
        }
    }

    async fn send(&self, id: EventId, event: &AnyEvent) -> std::result::Result<(), Failure> {
        // Receivers compare the timestamp with their own clock, so it is never the test clock's.
        let (id, timestamp, body) = (id.to_string(), chrono::Utc::now().timestamp(), to_json(event));
        let signatures = self.signers.iter().map(|signer| signer.sign(&id, timestamp, &body));
        let signature =
            signatures.collect::<std::result::Result<Vec<_>, _>>().map_err(|error| error.to_string())?.join(" ");
        let request = self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json");
        let request = request
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signature);
        match request.body(body).send().await {
            Ok(response) if response.status().is_success() => Ok(()),
            Ok(response) => {
                let asked = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok());
                let pause = asked.and_then(|asked| pause(asked, SystemTime::now())).unwrap_or_default();
                Err(Failure { error: format!("the receiver answered {}", response.status()), pause })
            }
            Err(error) if error.is_timeout() => Err(format!("no answer within {} s", self.timeout.as_secs()).into()),
            Err(error) => {
                // Only the innermost cause: the outer ones repeat the URL, which may hold a secret.
                let cause = std::iter::successors(error.source(), |cause| (*cause).source()).last();
                Err(cause.map_or_else(|| "the request failed".into(), ToString::to_string).into())
            }
        }
    }
}

/// A parser would take a second URL for part of the first one's path. A query may hold commas, and even a URL.
fn is_one_url(text: &str) -> bool {
    let starts_url = |part: &str| ["http://", "https://"].iter().any(|start| part.to_lowercase().starts_with(start));
    !text.trim().split([',', ';', '|', ' ', '\t', '\r', '\n']).skip(1).any(starts_url)
}

fn signer(secret: &str) -> Option<standardwebhooks::Webhook> {
    let key = STANDARD.decode(secret.strip_prefix("whsec_").unwrap_or(secret)).ok().filter(|key| key.len() >= 24)?;
    standardwebhooks::Webhook::from_bytes(key).ok()
}

/// Reads `Retry-After`, which is a number of seconds or a date.
fn pause(asked: &str, now: SystemTime) -> Option<Duration> {
    let pause = match asked.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => httpdate::parse_http_date(asked).ok()?.duration_since(now).ok()?,
    };
    Some(pause.min(LONGEST_PAUSE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_at_most_a_day() {
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(60);
        for (asked, seconds) in [
            ("120", Some(120)),
            ("18446744073709551615", Some(86_400)),
            ("Thu, 01 Jan 1970 01:00:00 GMT", Some(3540)),
            ("Thu, 01 Jan 1970 00:00:00 GMT", None),
            ("-5", None),
            ("soon", None),
        ] {
            assert_eq!(pause(asked, now), seconds.map(Duration::from_secs), "{asked}");
        }
    }
}
