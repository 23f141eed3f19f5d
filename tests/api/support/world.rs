//! A service on a database of its own, with a small catalog, at noon on 2025-04-01. April has 30 days.

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tokio::process::Command;

use super::{Client, Server, database::TestDatabase, planshift, server::run, until};

pub const ADMIN_KEY: &str = "admin-secret-of-the-tests";
pub const VIEWER_KEY: &str = "viewer-secret-of-the-tests";
pub const OTHER_ADMIN_KEY: &str = "second-admin-of-the-tests";

pub struct World {
    /// With the admin key.
    pub api: Client,
    pub server: Server,
    pub database: TestDatabase,
}

impl World {
    pub async fn new() -> Self {
        Self::with(&[]).await
    }

    /// `settings` are environment variables.
    pub async fn with(settings: &[(&str, &str)]) -> Self {
        Self::on(TestDatabase::create().await, settings).await
    }

    pub async fn undistributed() -> Self {
        Self::on(TestDatabase::undistributed().await, &[]).await
    }

    pub async fn on(database: TestDatabase, settings: &[(&str, &str)]) -> Self {
        let server = serve(&database.url(), settings).await;
        server.api.set_clock("2025-04-01").await;
        add_catalog(&server.api).await;
        Self { api: server.api.clone(), server, database }
    }

    /// With subscription `s` on `basic` since April 1, and half of its month gone.
    pub async fn mid_april() -> Self {
        Self::new().await.into_mid_april().await
    }

    pub async fn into_mid_april(self) -> Self {
        self.api.subscribe("s", "basic", json!({})).await;
        self.api.set_clock("2025-04-16").await;
        self
    }

    /// Another process on the same database.
    pub async fn replica(&self, now: &str) -> Server {
        let replica = serve(&self.database.url(), &[]).await;
        replica.api.set_clock(now).await;
        replica
    }

    pub async fn connect(&self) -> PgConnection {
        PgConnection::connect(&self.database.url()).await.unwrap()
    }

    pub async fn count(&self, from: &str) -> i64 {
        let query = sqlx::query_scalar(AssertSqlSafe(format!("SELECT count(*) FROM {from}")));
        query.fetch_one(&mut self.connect().await).await.unwrap()
    }

    /// Runs SQL on a connection of the test's own. With `BEGIN`, its locks last until the connection is dropped.
    pub async fn sql(&self, statements: &str) -> PgConnection {
        let mut connection = self.connect().await;
        sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut connection).await.unwrap();
        connection
    }

    /// Locks these subscriptions, which keeps the jobs away, until the connection is dropped. Citus locks rows only one
    /// shard at a time.
    pub async fn lock_subscriptions(&self, condition: &str) -> PgConnection {
        let each = "PERFORM FROM subscriptions WHERE id = next FOR UPDATE";
        let all = format!(
            "FOREACH next IN ARRAY ARRAY(SELECT id FROM subscriptions WHERE {condition}) LOOP {each}; END LOOP"
        );
        self.sql(&format!("BEGIN; DO $$ DECLARE next text; BEGIN {all}; END $$")).await
    }

    /// Runs statements past what protects history.
    pub async fn tamper(&self, statements: &str) {
        self.sql(&format!("SET session_replication_role = replica; {statements}")).await;
    }

    /// Waits until that many statements containing `text` are held up by a lock.
    pub async fn until_blocked(&self, count: i64, text: &str) {
        let blocked = format!(
            "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%{text}%'"
        );
        until("statements are blocked", async || (self.count(&blocked).await >= count).then_some(())).await;
    }

    pub async fn assert_verified(&self) {
        assert_verified(&self.database.url()).await;
    }
}

pub async fn assert_verified(url: &str) {
    let (succeeded, output) = run(&mut planshift(&["verify", "--database-url", url])).await;
    assert!(succeeded && output.contains(": 0 differences"), "{output}");
}

/// A service with keys and the test clock. Its client holds the admin key.
pub async fn serve(database_url: &str, settings: &[(&str, &str)]) -> Server {
    super::layout::arrange(database_url).await;
    serve_by(planshift(&["serve", "--test-clock"]), database_url, settings).await
}

pub async fn serve_by(mut command: Command, database_url: &str, settings: &[(&str, &str)]) -> Server {
    let keys = format!("ops:admin:{ADMIN_KEY},audit:viewer:{VIEWER_KEY},billing:admin:{OTHER_ADMIN_KEY}");
    // Races cross threads on one core too, and many cores do not use up the shared PostgreSQL's connections.
    command.env("PLANSHIFT_HTTP_THREADS", "2");
    command.env("DATABASE_URL", database_url).env("PLANSHIFT_API_KEYS", keys).envs(settings.iter().copied());
    let mut server = Server::start(&mut command).await;
    server.api = server.api.with_key(ADMIN_KEY);
    server
}

/// USD a month: `basic` 10, `pro` 30 and `max` 90 are graded and self-serve; `extra` 6 and `late` 30, in arrears, are not.
pub async fn add_catalog(api: &Client) {
    let monthly = |amount: &str| json!({"currency": "USD", "billing_period": "MONTHLY", "amount": amount});
    for (grade, id, amount) in [(1, "basic", "10"), (2, "pro", "30"), (3, "max", "90")] {
        let prices = json!([
            monthly(amount),
            {"currency": "USD", "billing_period": "ANNUAL", "amount": format!("{amount}0")},
            {"currency": "USD", "billing_period": "DAILY", "amount": grade},
            {"currency": "JPY", "billing_period": "MONTHLY", "amount": format!("{amount}00")},
            {"currency": "KWD", "billing_period": "MONTHLY", "amount": amount},
        ]);
        let plan = json!({"id": id, "name": id, "number": format!("PRP-{grade}"), "catalog_group": "core", "grade": grade, "self_serve": true, "prices": prices});
        api.post("/plans", plan).await.is(201);
    }
    api.post("/plans", json!({"id": "extra", "name": "extra", "number": "PRP-X", "prices": [monthly("6")]}))
        .await
        .is(201);
    let in_arrears = merged(monthly("30"), json!({"billing_timing": "arrears"}));
    api.post("/plans", json!({"id": "late", "name": "late", "prices": [in_arrears]})).await.is(201);
}

pub fn merged(mut base: Value, fields: Value) -> Value {
    base.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    base
}

/// A request for a prorated monthly change, unless `fields` say otherwise.
pub fn to(plan: &str, fields: Value) -> Value {
    let required = json!({
        "target_plan_id": plan, "billing_cadence": "RECURRING", "billing_cycle": "anniversary",
        "billing_period": "MONTHLY", "proration_behavior": "create_prorations",
    });
    merged(required, fields)
}
