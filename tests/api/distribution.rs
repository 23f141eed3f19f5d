//! Distributed tables. With `PLANSHIFT_TEST_LAYOUT`, every other test runs on them too.

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};

use crate::support::{
    database::TestDatabase,
    layout::{Layout, layout},
    server::run,
    standby::Node,
    timeline::*,
    *,
};

async fn distribute(url: &str) -> (bool, String) {
    run(&mut planshift(&["migrate", "--distribute", "--database-url", url])).await
}

#[tokio::test]
async fn a_server_without_citus_says_so() {
    let node = Node::primary();
    let (succeeded, output) = distribute(&node.url()).await;
    assert!(!succeeded && output.contains("this database has no Citus"), "{output}");
    assert_eq!(node.count("pg_trigger WHERE tgname = 'history_is_fixed'").await, 4);
}

/// A subscription with an applied change, and a waiting one that has been priced twice.
async fn add_history(api: &Client) {
    api.order("s", on("2025-06-01", change(json!({"price_change_percent": "10"})))).await.is(201);
    api.order("s", change(json!({"quantity": 2}))).await.is(201);
}

const EDITS: [&str; 11] = [
    "UPDATE changes SET created_by = 'x'",
    "UPDATE changes SET record = '{}' WHERE subscription_id = 's' AND status = 'applied'",
    "UPDATE changes SET record = '{}' WHERE status = 'scheduled'",
    r#"UPDATE changes SET metadata = '{"a": "b"}'"#,
    "UPDATE changes SET turn = 99 WHERE status = 'applied'",
    "UPDATE bills SET total = 0",
    "UPDATE origins SET state = '{}'",
    "DELETE FROM changes",
    "DELETE FROM bills WHERE subscription_id = 's'",
    "DELETE FROM origins",
    "DELETE FROM earlier_figures",
];

async fn assert_protected(mut connection: PgConnection) {
    for edit in EDITS {
        let refusal = connection.execute(edit).await.expect_err(edit);
        assert!(refusal.to_string().contains("history"), "{edit}: {refusal}");
    }
}

#[tokio::test]
async fn history_is_protected_in_every_layout() {
    let world = World::mid_april().await;
    add_history(&world.api).await;
    assert_protected(world.connect().await).await;
    world.assert_verified().await;
}

#[tokio::test]
#[ignore = "needs PLANSHIFT_TEST_LAYOUT=citus"]
async fn a_filled_database_is_distributed_and_that_can_be_repeated() {
    assert!(layout() == Layout::Citus);
    let database = TestDatabase::create().await;
    let before = world::serve_by(planshift(&["serve", "--test-clock"]), &database.url(), &[]).await;
    before.api.set_clock("2025-04-01").await;
    world::add_catalog(&before.api).await;
    before.api.subscribe("s", "basic", json!({})).await;
    before.api.import_book(50).await;
    add_history(&before.api).await;
    let history = before.api.history("s").await;

    for _ in 0..2 {
        let (succeeded, output) = until("it wins its locks", async || {
            Some(distribute(&database.url()).await).filter(|(_, output)| !output.contains("deadlock"))
        })
        .await;
        assert!(succeeded && output.contains("2 workers"), "{output}");
    }
    // A replica that was left running finds out.
    until("it is not ready", async || (before.api.get("/readyz").await.status == 503).then_some(())).await;

    let server = world::serve(&database.url(), &[]).await;
    server.api.set_clock("2025-04-01").await;
    let world = World { api: server.api.clone(), server, database };
    assert_eq!(world.api.history("s").await, history);
    assert_eq!(world.count("citus_tables").await, 7);
    for worker in world.database.worker_urls() {
        assert_protected(PgConnection::connect(&worker).await.unwrap()).await;
    }
    world.assert_verified().await;
}

#[tokio::test]
#[ignore = "needs PLANSHIFT_TEST_LAYOUT=citus"]
async fn a_preview_and_a_commit_need_no_other_shard() {
    let world = World::mid_april().await;
    add_history(&world.api).await;
    world.api.events().await;
    let others = "SELECT shard_name FROM citus_shards
        WHERE shardid <> get_shard_id_for_distribution_column(table_name, 's'::text)";
    let others: Vec<String> = sqlx::query_scalar(others).fetch_all(&mut world.connect().await).await.unwrap();
    assert_eq!(others.len(), 7 * 3);
    let mut locks = Vec::new();
    for worker in world.database.worker_urls() {
        let mut connection = PgConnection::connect(&worker).await.unwrap();
        connection.execute("SET citus.enable_manual_changes_to_shards = on; BEGIN").await.unwrap();
        for shard in &others {
            let lock = format!("DO $$ BEGIN LOCK {shard}; EXCEPTION WHEN undefined_table THEN END $$");
            connection.execute(AssertSqlSafe(lock)).await.unwrap();
        }
        locks.push(connection);
    }
    // Half of 3 seats at 10.00, less half of 2.
    let (keyed, seats) = (world.api.with("idempotency-key", "k"), change(json!({"quantity": 3})));
    assert_eq!(keyed.preview_order("s", seats.clone()).await.is(200)["due_now"], "5.00");
    assert_eq!(keyed.order("s", seats).await.is(201)["due_now"], "5.00");
    world.api.get("/subscriptions").await.fails(503, "unavailable");
}
