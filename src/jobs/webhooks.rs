//! Delivers events at least once, signed as Standard Webhooks specifies.

use std::{error::Error as _, sync::Arc, time::Duration};

use anyhow::{Context, ensure};
use base64::{Engine, engine::general_purpose::STANDARD};
use reqwest::{Client, Url, header::CONTENT_TYPE, redirect::Policy};
use tokio::sync::Semaphore;
use tokio_util::task::TaskTracker;

use super::ROWS_PER_STEP;
use crate::{
    service::{
        Result, Service,
        view::{ChangeEvent, to_json},
    },
    store::{Attempt, DeliveryStatus, Event},
};

const MOST_IN_FLIGHT: usize = 16;

pub(crate) struct Webhooks {
    url: Url,
    signer: standardwebhooks::Webhook,
    client: Client,
    timeout: Duration,
    /// The wait after each failed attempt. When they run out, the delivery has failed.
    delays: Vec<Duration>,
    slots: Arc<Semaphore>,
}

impl Webhooks {
    pub fn new(url: &str, secret: &str, timeout: Duration, delays: Vec<Duration>) -> anyhow::Result<Self> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("PLANSHIFT_WEBHOOK_URL must be an http or https URL")?;
        let advice = "PLANSHIFT_WEBHOOK_SECRET must be whsec_ and at least 24 bytes in base64; \
            make one with: echo whsec_$(openssl rand -base64 32)";
        let key = STANDARD.decode(secret.strip_prefix("whsec_").unwrap_or(secret)).ok().context(advice)?;
        ensure!(key.len() >= 24, advice);
        let mut client = Client::builder()
            .redirect(Policy::none())
            .timeout(timeout)
            .user_agent(concat!("planshift/", env!("CARGO_PKG_VERSION")));
        if url.scheme() == "http" {
            // No certificates are needed, and a machine may have none.
            client = client.tls_certs_only([]);
        }
        let (signer, slots) = (standardwebhooks::Webhook::from_bytes(key)?, Arc::new(Semaphore::new(MOST_IN_FLIGHT)));
        Ok(Self { url, signer, client: client.build()?, timeout, delays, slots })
    }

    /// Starts an attempt for each due delivery that there is room for. True when more may be waiting.
    pub(super) async fn dispatch(self: Arc<Self>, service: Arc<Service>, tasks: TaskTracker) -> Result<bool> {
        drop(self.slots.acquire().await);
        let room = self.slots.available_permits();
        let queued = service.store.queue_deliveries(ROWS_PER_STEP).await?;
        let attempts = service.store.claim_deliveries(room as i64, self.timeout + Duration::from_secs(5)).await?;
        if attempts.is_empty() {
            return Ok(queued > 0);
        }
        let events = service.store.events(&attempts.iter().map(|attempt| attempt.position).collect::<Vec<_>>()).await?;
        for event in events {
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
        let event = ChangeEvent::new(event);
        let failure = self.send(&event).await.err();
        let (status, wait) = match (&failure, self.delays.get(attempt.number as usize - 1)) {
            (None, _) => (DeliveryStatus::Delivered, Duration::ZERO),
            // Jitter keeps the retries of one outage from arriving together.
            (Some(_), Some(delay)) => (DeliveryStatus::Pending, *delay * rand::random_range(75..=125) / 100),
            (Some(_), None) => (DeliveryStatus::Failed, Duration::ZERO),
        };
        if let Some(error) = &failure {
            tracing::warn!(event = %event.id, attempt = attempt.number, %status, error, "webhook attempt failed");
        }
        // If this is lost, the lease runs out and the event is sent again.
        if let Err(error) = service.store.finish_attempt(attempt, status, failure.as_deref(), wait).await {
            tracing::warn!(event = %event.id, %error, "webhook attempt not recorded");
        }
    }

    async fn send(&self, event: &ChangeEvent) -> std::result::Result<(), String> {
        // Receivers compare the timestamp with their own clock, so it is never the test clock's.
        let (id, timestamp, body) = (event.id.to_string(), chrono::Utc::now().timestamp(), to_json(event));
        let signature = self.signer.sign(&id, timestamp, &body).map_err(|error| error.to_string())?;
        let request = self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json");
        let request = request
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signature);
        match request.body(body).send().await {
            Ok(response) if response.status().is_success() => Ok(()),
            Ok(response) => Err(format!("the receiver answered {}", response.status())),
            Err(error) if error.is_timeout() => Err(format!("no answer within {} s", self.timeout.as_secs())),
            // Only the innermost cause: the outer ones repeat the URL, which may hold a secret.
            Err(error) => Err(std::iter::successors(error.source(), |cause| (*cause).source())
                .last()
                .map_or_else(|| "the request failed".into(), ToString::to_string)),
        }
    }
}
