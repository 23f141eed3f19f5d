//! The databases that earlier releases filled, and the answers that they gave.

use chrono::DateTime;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::{Client, Reply, World, database::TestDatabase, world::serve};

/// When the release stopped.
pub const RELEASE_NOW: &str = "2026-11-16T12:00:00Z";
/// Stands in an answer for a new id or quote.
pub const ANY: &str = "<any>";
/// Starts the ids of subscriptions whose zone has had new rules since, so that their instants may be an hour off.
const REZONED: &str = "rezoned-";

pub fn fixture_path(name: &str) -> String {
    format!("{}/tests/released/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixture_path(name)).unwrap()
}

/// This build, started on d4272b9's database at the instant at which the release stopped.
pub async fn upgraded() -> World {
    upgraded_after("").await
}

/// The same, after these statements have run on the release's tables.
pub async fn upgraded_after(statements: &str) -> World {
    let database = released_database(statements).await;
    let server = serve(&database.url(), &[]).await;
    server.api.set_clock(RELEASE_NOW).await;
    World { api: server.api.clone(), server, database }
}

/// The release's database, not yet migrated, after these statements.
pub async fn released_database(statements: &str) -> TestDatabase {
    restored(fixture("database.sql"), statements).await
}

pub async fn restored(dump: String, statements: &str) -> TestDatabase {
    let database = TestDatabase::create().await;
    let mut connection = PgConnection::connect(&database.url()).await.unwrap();
    // Stored answers are purged by the database's clock.
    let load = dump + "UPDATE idempotency_keys SET created_at = now();" + statements;
    sqlx::raw_sql(AssertSqlSafe(load)).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    database
}

/// A request, and what the release answered: `text` where the bytes count, else `answer`.
#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Exchange {
    pub method: String,
    pub path: String,
    pub body: String,
    pub key: Option<String>,
    pub token: Option<String>,
    pub status: u16,
    pub location: Option<String>,
    pub etag: Option<String>,
    pub text: Option<String>,
    pub answer: Value,
}

pub fn exchanges(scene: &str) -> Vec<Exchange> {
    fixture(&format!("{scene}.jsonl")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

impl Exchange {
    pub async fn send(&self, api: &Client) -> Reply {
        let mut api = self.token.as_ref().map_or_else(|| api.clone(), |token| api.with_key(token));
        if let Some(key) = &self.key {
            api = api.with("idempotency-key", key);
        }
        if self.path.starts_with("/subscriptions/import?") || self.path == "/subscriptions/import" {
            api = api.with("content-type", "text/csv");
        }
        api.send(&self.method, &self.path, self.body.clone()).await
    }

    pub fn differences(&self, reply: &Reply) -> Vec<String> {
        if reply.status != self.status {
            return vec![format!(" is {}, was {}: {}", reply.status, self.status, reply.text)];
        }
        let mut found = Vec::new();
        if self.etag.as_ref().is_some_and(|etag| etag != reply.header("etag")) {
            found.push(format!(" has ETag {}, had {:?}", reply.header("etag"), self.etag));
        }
        match &self.text {
            Some(report) if keeps_columns(&reply.text, report) => {}
            Some(report) => found.push(format!(" is\n{}was\n{report}", reply.text)),
            None => {
                let leeway = Leeway { an_hour: self.path.contains(REZONED), more_warnings: self.method == "POST" };
                compare("", &reply.is(self.status), &self.answer, leeway, &mut found);
            }
        }
        found
    }
}

/// Sends a scene's requests, and asserts that each gets its stored answer, byte for byte.
pub async fn replay_retries(api: &Client, scene: &str) {
    for exchange in exchanges(scene) {
        let reply = exchange.send(api).await;
        assert_eq!((reply.status, Some(&reply.text)), (exchange.status, exchange.text.as_ref()), "{}", exchange.path);
        assert_eq!(reply.header("idempotent-replayed"), "true");
        for (name, value) in [("location", &exchange.location), ("etag", &exchange.etag)] {
            assert_eq!(reply.headers.get(name).map(|value| value.to_str().unwrap()), value.as_deref(), "{name}");
        }
    }
}

/// Sends a scene's requests, and asserts that each answer holds all that the release's did.
pub async fn replay(api: &Client, scene: &str) {
    replay_but_for(api, scene, &[]).await;
}

/// The same, apart from results that have been corrected: each must be named by a difference.
pub async fn replay_but_for(api: &Client, scene: &str, corrections: &[&str]) {
    let mut found = Vec::new();
    for (line, exchange) in (1..).zip(exchanges(scene)) {
        let place = format!("{scene}.jsonl:{line} {} {}", exchange.method, exchange.path);
        found.extend(exchange.differences(&exchange.send(api).await).iter().map(|what| format!("{place} {what}")));
    }
    for correction in corrections {
        assert_eq!(found.extract_if(.., |difference| difference.contains(correction)).count(), 1, "{correction}");
    }
    assert!(found.is_empty(), "{} differences:\n{}", found.len(), found.join("\n"));
}

/// Columns may be added at the end.
fn keeps_columns(now: &str, then: &str) -> bool {
    let keeps = |(now, then): (&str, &str)| now == then || now.starts_with(&format!("{then},"));
    now.lines().count() == then.lines().count() && now.lines().zip(then.lines()).all(keeps)
}

#[derive(Clone, Copy)]
struct Leeway {
    an_hour: bool,
    /// A new record may warn of more; a stored one never changes.
    more_warnings: bool,
}

fn compare(pointer: &str, now: &Value, then: &Value, mut leeway: Leeway, found: &mut Vec<String>) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            let mut owners = ["id", "subscription_id"].into_iter().filter_map(|key| then.get(key)?.as_str());
            leeway.an_hour |= owners.any(|id| id.starts_with(REZONED));
            for (key, then) in then {
                match now.get(key) {
                    Some(now) => compare(&format!("{pointer}/{key}"), now, then, leeway, found),
                    None => found.push(format!("{pointer}/{key} is gone")),
                }
            }
        }
        (Value::Array(now), Value::Array(then))
            if leeway.more_warnings && pointer.ends_with("/warnings") && then.iter().all(|each| now.contains(each)) => {
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (index, (now, then)) in now.iter().zip(then).enumerate() {
                compare(&format!("{pointer}/{index}"), now, then, leeway, found);
            }
        }
        (Value::String(_), Value::String(then)) if then == ANY => {}
        (Value::String(now), Value::String(then)) if leeway.an_hour && are_an_hour_apart(now, then) => {}
        _ if now == then => {}
        _ => found.push(format!("{pointer} is {now}, was {then}")),
    }
}

fn are_an_hour_apart(one: &str, other: &str) -> bool {
    let instants = DateTime::parse_from_rfc3339(one).ok().zip(DateTime::parse_from_rfc3339(other).ok());
    instants.is_some_and(|(one, other)| (one - other).num_seconds().abs() == 3600)
}
