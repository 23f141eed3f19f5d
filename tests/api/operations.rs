//! The spec, logs, metrics, migrations, verification and backups.

use tokio::process::Command;

use crate::support::{
    database::{TestDatabase, shared_cluster},
    server::run,
    world::{assert_verified, serve},
    *,
};

#[tokio::test]
async fn the_committed_spec_is_the_served_one() {
    let world = World::new().await;
    let committed = include_str!("../../openapi/openapi.json");
    assert!(world.api.get("/openapi.json").await.text == committed, "run: cargo run -- openapi > openapi/openapi.json");
    assert!(run(&mut planshift(&["openapi"])).await == (true, committed.into()));
    let (page, reloaded) = (world.api.get("/docs").await, world.api.anonymous().get("/docs/").await);
    assert_eq!((reloaded.status, reloaded.text), (200, page.text));
    assert_eq!(world.api.get("/console/").await.header("location"), "/console");
    assert!(world.api.get("/docs/swagger-initializer.js").await.text.contains(r#""validatorUrl": "none""#));
}

#[tokio::test]
async fn each_request_is_logged_as_json_under_its_id_and_counted() {
    let world = World::mid_april().await;
    assert_eq!(
        world.api.with("x-request-id", "trace-7").preview("s", to("pro", json!({}))).await.header("x-request-id"),
        "trace-7"
    );
    assert!(
        world
            .api
            .with("x-request-id", "\"forged\": <b>")
            .get("/plans/%22%0a")
            .await
            .header("x-request-id")
            .starts_with("req_")
    );
    let log = world.server.log_with("/plans/%22%0a").await;
    let log: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = log.iter().find(|line| line["request_id"] == "trace-7").unwrap();
    assert_has(
        line,
        json!({"method": "POST", "path": "/subscriptions/s/change/preview", "status": 200, "caller": "ops"}),
    );

    world.api.change("s", to("pro", json!({"change_at": "end_of_period"}))).await.is(201);
    let _lock = world.lock_subscriptions("true").await;
    world.api.set_clock("2025-05-01T00:01:30Z").await;
    let metrics = world.api.get("/metrics").await.text;
    for series in [
        r#"planshift_http_requests_total{method="POST",route="/subscriptions/{id}/change/preview",status="200"} 1"#,
        r#"planshift_http_request_duration_seconds_count{method="POST",route="/plans"} 5"#,
        "planshift_db_pool_max_connections 10",
        "planshift_due_change_lag_seconds 90",
        "planshift_webhook_lag_seconds 0",
    ] {
        assert!(metrics.lines().any(|line| line == series), "{series} is not in {metrics}");
    }
}

#[tokio::test]
async fn migrate_prepares_an_empty_database_and_may_be_repeated() {
    let database = TestDatabase::create().await;
    for _ in 0..2 {
        assert_eq!(
            run(&mut planshift(&["migrate", "--database-url", &database.url()])).await,
            (true, "The database is up to date.\n".into())
        );
    }
    assert_verified(&database.url()).await;
}

#[tokio::test]
async fn verify_names_each_subscription_that_was_tampered_with() {
    let world = World::new().await;
    let edit = |table: &str, column: &str, path: &str, value: &str| {
        let key = if table == "subscriptions" { "id" } else { "subscription_id" };
        format!(
            "UPDATE {table} SET {column} = jsonb_set({column}::jsonb, '{{{path}}}', '{value}')::json WHERE {key} = $"
        )
    };
    let tamperings = [
        (edit("subscriptions", "document", "state,version", "1"), "its history leads to state 2"),
        (edit("subscriptions", "document", "state,purse,tax", r#""-1.00 USD""#), "not those that its history leads to"),
        (edit("changes", "state", "purse,balance", r#""-1.00 USD""#), "carries forward another amount"),
        (edit("changes", "state", "rate_plans,0,terms,quantity", "9"), "is not reflected in the state"),
        (edit("changes", "state", "rate_plans,0,span,paid", r#""99.00 USD""#), "span whose value"),
        (edit("changes", "record", "lines,0,amount", r#""9.00 USD""#), "do not add up"),
        (edit("bills", "document", "bill,total", r#""9.00 USD""#), "bill 1 is not the one that its history gives"),
        (edit("subscriptions", "document", "state,rate_plans", "[]"), "has no base plan"),
        (
            "DELETE FROM bills WHERE number = 2 AND subscription_id = $".into(),
            "it has 1 bills, but its history gives 2",
        ),
        ("DELETE FROM events WHERE bill_number = 1 AND subscription_id = $".into(), "bill 1 has 0 events"),
        ("DELETE FROM events WHERE version = 2 AND subscription_id = $".into(), "does not have the events"),
        ("DELETE FROM changes WHERE subscription_id = $".into(), "its history leads to state 1"),
        ("DELETE FROM origins WHERE subscription_id = $".into(), "its first state is missing"),
    ];
    world.api.import_book(tamperings.len() + 1).await;
    for index in 0..=tamperings.len() {
        world.api.change(&format!("s{index:05}"), to("pro", json!({}))).await.is(201);
    }
    world.api.events().await;
    world.assert_verified().await;
    for (index, (statement, _)) in tamperings.iter().enumerate() {
        world
            .sql(&format!(
                "SET session_replication_role = replica; {}",
                statement.replace('$', &format!("'s{index:05}'"))
            ))
            .await;
    }
    let (succeeded, output) = run(&mut planshift(&["verify", "--database-url", &world.database.url()])).await;
    assert!(!succeeded && !output.contains(&format!("s{:05}", tamperings.len())), "{output}");
    for (index, (_, finding)) in tamperings.iter().enumerate() {
        assert!(
            output.lines().any(|line| line.starts_with(&format!("s{index:05}: ")) && line.contains(finding)),
            "{finding}: {output}"
        );
    }
}

#[tokio::test]
async fn a_backup_restores_whole() {
    let world = World::undistributed().await.into_mid_april().await;
    let keyed = |api: &Client| api.with("idempotency-key", "k");
    let record = keyed(&world.api).change("s", to("pro", json!({}))).await.is(201);
    let quote = world.api.preview("s", to("max", json!({}))).await.is(200)["quote"].take();
    let events = world.api.events().await;

    let (restored, file) = (TestDatabase::undistributed().await, tempfile::NamedTempFile::new().unwrap());
    let program = |name| Command::new(shared_cluster().programs().join(name));
    let dumped =
        run(program("pg_dump").args(["--format=custom", "--file"]).arg(file.path()).arg(world.database.url())).await;
    let loaded = run(program("pg_restore")
        .args(["--no-owner", "--single-transaction", "--dbname", &restored.url()])
        .arg(file.path()))
    .await;
    assert!(dumped.0 && loaded.0, "{dumped:?} {loaded:?}");

    let server = serve(&restored.url(), &[]).await;
    server.api.set_clock("2025-04-16").await;
    assert_eq!(server.api.subscription("s").await, world.api.subscription("s").await);
    assert_eq!(keyed(&server.api).change("s", to("pro", json!({}))).await.is(201), record);
    server.api.change("s", to("max", json!({"quote": quote}))).await.is(201);
    assert_has(&server.api.events().await.into(), json!([events[0], {"data": {"to_plan_id": "max"}}]));
    assert_verified(&restored.url()).await;
}
