//! The schema and the rows of other releases, and the rights that each command needs.

use futures_util::future::join_all;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};

use crate::support::{
    database::TestDatabase,
    server::run,
    standby::Node,
    world::{add_catalog, assert_verified, serve},
    *,
};

async fn command(name: &str, url: &str) -> (bool, String) {
    run(&mut planshift(&[name, "--database-url", url])).await
}

/// Writes to every table, through subscriptions whose ids start with `prefix`.
async fn use_everything(api: &Client, prefix: &str) {
    let (id, imported) = (format!("{prefix}-made"), format!("{prefix}-imported"));
    let prices = json!([{"currency": "USD", "billing_period": "MONTHLY", "amount": "50"}]);
    api.post("/plans", json!({"id": prefix, "name": prefix, "prices": prices})).await.is(201);
    api.edit_plan(prefix, json!({"prices": prices})).await;
    api.subscribe(&id, "basic", json!({})).await;
    api.import("", format!("id,plan_id,currency,billing_period\n{imported},basic,USD,MONTHLY\n")).await.is(200);
    let keyed = api.with("idempotency-key", prefix);
    let record = keyed.change(&id, to("pro", json!({}))).await.is(201);
    assert_eq!(keyed.change(&id, to("pro", json!({}))).await.is(201), record);
    let waiting = api.change(&id, to("basic", json!({}))).await.is(201);
    api.undo("cancel", &waiting).await.is(200);
    api.undo("revert", &record).await.is(200);
    let batch =
        api.priced_batch(json!({"subscription_ids": [imported]}), to(prefix, json!({"change_at": "immediate"}))).await;
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 1}));
    assert!(api.events().await.iter().any(|event| event["data"]["batch_id"] == batch["id"]));
    assert!(api.all("/bills?limit=100").await.iter().any(|bill| bill["change_id"] == record["id"]));
}

#[tokio::test]
async fn verify_fails_on_an_empty_database_and_leaves_it_empty() {
    let node = Node::primary();
    let status = planshift(&["verify", "--database-url", &node.url()]).output().await.unwrap().status;
    assert_eq!(status.code(), Some(1));
    assert_eq!(node.count("pg_tables WHERE schemaname = 'public'").await, 0);
}

#[tokio::test]
async fn verify_works_on_a_standby() {
    let primary = Node::primary();
    let server = serve(&primary.url(), &[]).await;
    add_catalog(&server.api).await;
    server.api.import_book(2).await;
    server.api.change("s00000", to("pro", json!({}))).await.is(201);
    let standby = primary.standby().await;
    let (succeeded, output) = command("verify", &standby.url()).await;
    assert!(succeeded && output.contains("2 subscriptions") && output.contains(": 0 differences"), "{output}");
}

#[tokio::test]
async fn a_role_that_cannot_create_serves_a_migrated_database() {
    let node = Node::primary();
    node.sql("CREATE ROLE service LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC").await;
    node.sql("REVOKE TEMPORARY ON DATABASE planshift FROM PUBLIC").await;
    let url = format!("{}&user=service", node.url());
    assert!(!command("migrate", &url).await.0);
    assert!(command("migrate", &node.url()).await.0);
    let grant = include_str!("../../docs/operations.md").lines().find(|line| line.starts_with("GRANT ")).unwrap();
    node.sql(grant).await;

    let server = serve(&url, &[]).await;
    add_catalog(&server.api).await;
    use_everything(&server.api, "limited").await;
    assert_verified(&url).await;
}

#[tokio::test]
async fn a_migration_that_fails_leaves_nothing_behind() {
    let node = Node::primary();
    // The name of a table of the last migration is taken.
    node.sql("CREATE TABLE bills ()").await;
    assert!(!command("migrate", &node.url()).await.0);
    assert_eq!(node.count("pg_tables WHERE schemaname = 'public'").await, 1);
    node.sql("DROP TABLE bills").await;
    assert!(command("migrate", &node.url()).await.0);
}

#[tokio::test]
async fn a_start_on_a_current_database_writes_nothing() {
    let database = TestDatabase::create().await;
    assert!(command("migrate", &database.url()).await.0);
    let mut holder = PgConnection::connect(&database.url()).await.unwrap();
    let lock_all = "BEGIN; DO $$ BEGIN EXECUTE (
        SELECT 'LOCK ' || string_agg(tablename, ', ') || ' IN EXCLUSIVE MODE' FROM pg_tables WHERE schemaname = 'public'
    ); END $$";
    holder.execute(lock_all).await.unwrap();
    assert_eq!(command("migrate", &database.url()).await, (true, "The database is up to date.\n".into()));
}

#[tokio::test]
async fn a_later_release_adds_a_column_to_every_table_under_the_live_service() {
    let world = World::mid_april().await;
    use_everything(&world.api, "before").await;
    let mut own = world.connect().await;
    let tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'";
    for table in sqlx::query_scalar::<_, String>(tables).fetch_all(&mut own).await.unwrap() {
        own.execute(AssertSqlSafe(format!("ALTER TABLE {table} ADD COLUMN added text"))).await.unwrap();
    }
    let note = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        VALUES (9999, 'additive', true, '', 0)";
    own.execute(note).await.unwrap();

    use_everything(&world.api, "after").await;
    use_everything(&world.replica("2025-04-16").await.api, "restarted").await;
    // A rule names its columns, so distributed tables need `migrate --distribute` again to protect a new one.
    let protected: &[&str] =
        if layout::layout() == layout::Layout::Single { &["changes", "bills"] } else { &["bills"] };
    for table in protected {
        let refusal = own.execute(AssertSqlSafe(format!("UPDATE {table} SET added = 'x'"))).await.unwrap_err();
        assert!(refusal.to_string().contains("history"), "{table}: {refusal}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_row_of_a_later_release_is_refused_alone() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.import_book(2).await;
    let alterations = [
        ("s00000", "format = format + 1"),
        ("s00001", r#"document = (document::jsonb || '{"surcharge": "5.00"}')::json"#),
    ];
    for (id, alteration) in alterations {
        world.sql(&format!("UPDATE subscriptions SET {alteration} WHERE id = '{id}'")).await;
    }
    // Sent together, they share a statement.
    let (changes, previews) = tokio::join!(
        join_all(["s00000", "s00001", "s"].map(|id| api.change(id, to("pro", json!({}))))),
        join_all(["s00000", "s00001"].map(|id| api.preview(id, to("pro", json!({})))))
    );
    changes[2].is(201);
    for reply in changes[..2].iter().chain(&previews) {
        reply.fails(503, "unavailable");
    }
    assert_eq!(world.count("changes").await, 1);
    api.get("/readyz").await.is(200);

    let (succeeded, output) = command("verify", &world.database.url()).await;
    let named = |id: &str| output.lines().any(|line| line.starts_with(&format!("{id}: ")));
    assert!(!succeeded && named("s00000") && named("s00001") && !named("s"), "{output}");
}
