//! The database changes under a live service: failovers, a standby that is away, restores and dead connections.

use futures_util::future::join_all;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};
use tokio::process::Command;

use crate::support::{
    database::shared_cluster,
    proxy::Proxy,
    server::run,
    standby::Node,
    world::{add_catalog, assert_verified, serve},
    *,
};

const WAITING: &str = "pg_stat_activity WHERE wait_event = 'SyncRep'";

/// The first answer that is not 503.
async fn answered(request: impl AsyncFn() -> Reply) -> Reply {
    until("it is answered", async || Some(request().await).filter(|reply| reply.status != 503)).await
}

async fn until_unready(api: &Client) {
    until("it is not ready", async || (api.get("/readyz").await.status == 503).then_some(())).await;
}

fn signup(id: &str) -> Value {
    json!({"id": id, "plan_id": "basic", "currency": "USD", "billing_period": "MONTHLY"})
}

#[tokio::test]
async fn the_address_points_at_a_read_only_node_for_a_while() {
    let primary = Node::primary();
    let proxy = Proxy::at(primary.cluster(), "planshift").await;
    let server = serve(&proxy.url, &[]).await;
    let api = &server.api;
    add_catalog(api).await;
    api.subscribe("s", "basic", json!({})).await;
    let standby = primary.standby().await;
    let (succeeded, output) = run(&mut planshift(&["serve", "--database-url", &standby.url()])).await;
    assert!(!succeeded && output.contains("read-only"), "{output}");

    proxy.point_at(standby.cluster());
    proxy.cut();
    until_unready(api).await;
    for reply in join_all((0..10).map(|_| api.post("/subscriptions", signup("never")))).await {
        reply.fails(503, "unavailable");
    }
    api.change("s", to("pro", json!({}))).await.fails(503, "unavailable");
    api.get("/readyz").await.fails(503, "unavailable");
    server.log_with("it is read-only").await;

    // Connections that were made to the standby stay open, so the service must not have kept any.
    proxy.point_at(primary.cluster());
    answered(async || api.get("/readyz").await).await.is(200);
    join_all((0..10).map(async |index| api.subscribe(&format!("n{index}"), "basic", json!({})).await)).await;
    let record = api.change("s", to("pro", json!({}))).await.is(201);
    assert!(api.events().await.iter().any(|event| event["data"]["id"] == record["id"]));
    assert_verified(&primary.url()).await;
}

#[tokio::test]
async fn a_database_that_turns_read_only_under_open_connections_is_not_ready() {
    let node = Node::primary();
    let server = serve(&node.url(), &[]).await;
    add_catalog(&server.api).await;
    for (read_only, status) in [("on", 503), ("off", 200)] {
        node.sql(&format!("ALTER SYSTEM SET default_transaction_read_only = {read_only}")).await;
        node.sql("SELECT pg_reload_conf()").await;
        until("readiness follows", async || (server.api.get("/readyz").await.status == status).then_some(())).await;
    }
    answered(async || server.api.post("/subscriptions", signup("s")).await).await.is(201);
}

#[tokio::test]
async fn a_synchronous_standby_is_away() {
    let mut primary = Node::primary();
    let server = serve(&primary.url(), &[("PLANSHIFT_POOL_SIZE", "2")]).await;
    add_catalog(&server.api).await;
    server.api.import_book(4).await;
    // With their first bills issued, a change is the first thing that each has to write.
    for index in 0..4 {
        server.api.get(&format!("/subscriptions/s{index:05}/bills")).await.is(200);
    }
    let mut standby = primary.standby().await;
    primary.require_standby().await;
    let change = async |index: usize| {
        let api = server.api.with("idempotency-key", &format!("change-{index}"));
        api.change(&format!("s{index:05}"), to("pro", json!({}))).await
    };
    let create = async |index: usize| {
        let api = server.api.with("idempotency-key", &format!("create-{index}"));
        api.post("/subscriptions", signup(&format!("n{index}"))).await
    };
    change(0).await.is(201);
    server.api.events().await;

    standby.stop();
    for index in 1..4 {
        let (changed, created) = tokio::join!(change(index), create(index));
        changed.fails(503, "unavailable");
        created.fails(503, "unavailable");
    }
    let waiting = primary.count(WAITING).await;
    // Two in the pool, one for each of the two HTTP threads, and one for commits.
    assert!((1..=5).contains(&waiting), "{waiting} wait");
    for index in (1..4).cycle().take(9) {
        change(index).await.fails(503, "unavailable");
        create(index).await.fails(503, "unavailable");
    }
    assert!(primary.count(WAITING).await <= waiting);
    server.api.get("/readyz").await.fails(503, "unavailable");

    // A restart ends the waits and shows their commits, which the standby still lacks.
    primary.stop();
    primary.start();
    assert_eq!(primary.count("changes").await, 2);
    change(1).await.fails(503, "unavailable");

    standby.start();
    let mut records = Vec::new();
    for index in 0..4 {
        records.push(answered(async || change(index).await).await.is(201));
        answered(async || create(index).await).await.is(201);
    }
    primary.stop();
    standby.sql("ALTER SYSTEM RESET synchronous_standby_names").await;
    standby.sql("SELECT pg_reload_conf(), pg_promote()").await;
    let promoted = serve(&standby.url(), &[]).await;
    for (index, record) in records.into_iter().enumerate() {
        assert_eq!(promoted.api.history(&format!("s{index:05}")).await, [record]);
        promoted.api.subscription(&format!("n{index}")).await;
    }
    assert_verified(&standby.url()).await;
}

#[tokio::test]
async fn a_backup_is_restored_over_the_live_database() {
    let world = World::undistributed().await.into_mid_april().await;
    let (api, file) = (&world.api, tempfile::NamedTempFile::new().unwrap());
    let kept = api.change("s", to("pro", json!({}))).await.is(201);
    let program = |name, arguments: &[&str]| {
        let mut command = Command::new(shared_cluster().programs().join(name));
        command.args(["--dbname", &world.database.url()]).args(arguments).arg(file.path());
        command
    };
    assert!(run(&mut program("pg_dump", &["--format=custom", "--file"])).await.0);
    api.change("s", to("max", json!({}))).await.is(201);
    api.subscribe("dropped", "basic", json!({})).await;

    until("the restore wins its locks", async || {
        let (succeeded, output) = run(&mut program("pg_restore", &["--clean", "--single-transaction"])).await;
        assert!(succeeded || output.contains("deadlock"), "{output}");
        succeeded.then_some(())
    })
    .await;
    answered(async || api.get("/readyz").await).await.is(200);
    let record = api.change("s", to("max", json!({}))).await.is(201);
    assert_eq!(api.history("s").await, [record, kept]);
    api.subscribe("dropped", "basic", json!({})).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn connections_that_fall_silent_for_good_are_replaced() {
    let mut world = World::mid_april().await;
    world.server.kill().await;
    let proxy = Proxy::to(&world.database).await;
    let server = serve(&proxy.url, &[("PLANSHIFT_POOL_SIZE", "1")]).await;
    let api = &server.api;
    api.set_clock("2025-04-16").await;
    api.change("s", to("pro", json!({}))).await.is(201);

    // The pool's one connection falls silent under a request, and then under a job.
    let lock = world.sql("BEGIN; SELECT FROM plans WHERE id = 'extra' FOR UPDATE").await;
    let losing = async {
        world.until_blocked(1, "plans").await;
        proxy.lose_connections();
        drop(lock);
    };
    tokio::join!(api.send("PATCH", "/plans/extra", r#"{"name": "never"}"#), losing).0.fails(503, "unavailable");
    answered(async || api.get("/plans").await).await.is(200);

    let lock = world.sql("BEGIN; LOCK event_outbox").await;
    world.until_blocked(1, "").await;
    proxy.lose_connections();
    drop(lock);
    answered(async || api.get("/readyz").await).await.is(200);
    api.change("s", to("max", json!({}))).await.is(201);
    until("the jobs run again", async || (world.count("event_outbox").await == 0).then_some(())).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn readiness_needs_the_connection_that_commits() {
    let world = World::undistributed().await.into_mid_april().await;
    let mut own = world
        .sql(
            "CREATE TABLE writers (process integer);
         CREATE FUNCTION note_writer() RETURNS trigger LANGUAGE plpgsql
             AS 'BEGIN INSERT INTO writers VALUES (pg_backend_pid()); RETURN NULL; END';
         CREATE TRIGGER note_writer AFTER INSERT ON changes FOR EACH ROW EXECUTE FUNCTION note_writer()",
        )
        .await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let name = world.database.name();
    let allow = async |allowed: bool| {
        let mut admin = PgConnection::connect(&shared_cluster().url()).await.unwrap();
        let statement = AssertSqlSafe(format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {allowed}"));
        sqlx::raw_sql(statement).execute(&mut admin).await.unwrap();
    };
    allow(false).await;
    assert_eq!(
        own.execute("SELECT pg_terminate_backend(process, 60000) FROM writers").await.unwrap().rows_affected(),
        1
    );

    answered(async || world.api.get("/plans").await).await.is(200);
    world.api.get("/readyz").await.fails(503, "unavailable");
    allow(true).await;
    world.api.get("/readyz").await.is(200);
}
