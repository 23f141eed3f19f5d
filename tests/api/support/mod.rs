pub mod client;
pub mod cohort;
pub mod database;
pub mod layout;
pub mod proxy;
pub mod release;
pub mod server;
pub mod standby;
pub mod timeline;
pub mod tls;
pub mod world;

use std::time::{Duration, Instant};

pub use client::{Client, Reply};
pub use serde_json::{Value, json};
pub use server::{Server, planshift};
pub use world::{ADMIN_KEY, VIEWER_KEY, World, merged, to};

/// Polls until `probe` gives a value. The deadline only turns a hang into a failure.
pub async fn until<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let (deadline, mut ticks) =
        (Instant::now() + Duration::from_secs(90), tokio::time::interval(Duration::from_millis(20)));
    loop {
        if let Some(value) = probe().await {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        ticks.tick().await;
    }
}

/// Asserts that `actual` holds everything in `expected`. Lists must match in length and order.
#[track_caller]
pub fn assert_has(actual: &Value, expected: Value) {
    fn holds(actual: &Value, expected: &Value) -> bool {
        match (actual, expected) {
            (Value::Object(actual), Value::Object(expected)) => {
                expected.iter().all(|(key, value)| actual.get(key).is_some_and(|actual| holds(actual, value)))
            }
            (Value::Array(actual), Value::Array(expected)) => {
                actual.len() == expected.len()
                    && actual.iter().zip(expected).all(|(actual, expected)| holds(actual, expected))
            }
            _ => actual == expected,
        }
    }
    assert!(holds(actual, &expected), "expected {expected}\n  within {actual}");
}

/// A copy without these top-level keys.
pub fn without(value: &Value, keys: &[&str]) -> Value {
    let mut value = value.clone();
    value.as_object_mut().unwrap().retain(|key, _| !keys.contains(&key.as_str()));
    value
}

/// What a preview and its commit must share: everything but identity.
pub fn decided(record: &Value) -> Value {
    without(record, &["id", "status", "quote", "quote_expires_at", "created_at", "created_by"])
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}
