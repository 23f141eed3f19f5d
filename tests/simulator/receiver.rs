//! A webhook receiver that checks signatures, and turns some deliveries away.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
};

use anyhow::Result;
use axum::{
    body::Bytes,
    http::{HeaderMap, StatusCode},
};
use tokio::net::TcpListener;

pub const SECRET: &str = "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";
const TURNS_AWAY_ONE_IN: usize = 50;

#[derive(Default)]
pub struct Inbox {
    /// The bodies that were accepted under each `webhook-id`.
    pub accepted: HashMap<String, Vec<Vec<u8>>>,
    pub badly_signed: usize,
    requests: usize,
}

pub struct Receiver {
    pub url: String,
    inbox: Arc<Mutex<Inbox>>,
}

impl Receiver {
    pub async fn start() -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let receiver = Self { url: format!("http://{}/", listener.local_addr()?), inbox: Arc::default() };
        let (inbox, verifier) = (receiver.inbox.clone(), Arc::new(standardwebhooks::Webhook::new(SECRET)?));
        let take = async move |headers: HeaderMap, body: Bytes| {
            let mut inbox = inbox.lock().unwrap();
            inbox.requests += 1;
            inbox.badly_signed += usize::from(verifier.verify(&body, &headers).is_err());
            if inbox.requests.is_multiple_of(TURNS_AWAY_ONE_IN) {
                return StatusCode::SERVICE_UNAVAILABLE;
            }
            let id = headers.get("webhook-id").and_then(|id| id.to_str().ok()).unwrap_or_default();
            inbox.accepted.entry(id.into()).or_default().push(body.to_vec());
            StatusCode::NO_CONTENT
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(take)).into_future());
        Ok(receiver)
    }

    pub fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap()
    }
}
