//! The service behind a real PgBouncer, which must be installed: `cargo test --test pgbouncer`.

mod pooler;
#[path = "../api/support/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the HTTP tests use the rest")]
mod support;

use sqlx::{Connection, Executor, PgConnection, Row};

use crate::{
    pooler::PgBouncer,
    support::{
        database::TestDatabase,
        server::run,
        world::{add_catalog, assert_verified, serve},
        *,
    },
};

#[tokio::test]
async fn pgbouncer_in_session_mode_works() {
    let database = TestDatabase::create().await;
    let pooler = PgBouncer::before(&database, "pool_mode = session").await;
    let mut server = serve(&pooler.url, &[]).await;
    add_catalog(&server.api).await;
    server.api.import_book(2).await;
    // The second process gets server connections that the first has used.
    for id in ["s00000", "s00001"] {
        let record = server.api.change(id, to("pro", json!({}))).await.is(201);
        assert_eq!(server.api.history(id).await, [record]);
        server.api.get("/readyz").await.is(200);
        server.kill().await;
        server = serve(&pooler.url, &[]).await;
    }
    assert_verified(&pooler.url).await;
}

#[tokio::test]
async fn pgbouncer_in_transaction_mode_is_refused_before_anything_is_left_in_a_session() {
    for (taking_turns, servers) in [(0, 1), (0, 2), (1, 2), (1, 3)] {
        let database = TestDatabase::create().await;
        let settings =
            format!("pool_mode = transaction\nserver_round_robin = {taking_turns}\ndefault_pool_size = {servers}");
        let pooler = PgBouncer::before(&database, &settings).await;
        // An open transaction keeps its server connection, so these clients see every one.
        let leftovers = async || {
            let (mut clients, mut found) = (Vec::new(), 0);
            for _ in 0..servers {
                let mut client = PgConnection::connect_with(&pooler.options()).await.unwrap();
                let count = "BEGIN; SELECT (SELECT count(*) FROM pg_prepared_statements)
                    + (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())
                    + (SELECT count(*) FROM pg_settings WHERE source = 'session'
                       AND name NOT IN ('application_name', 'client_encoding', 'DateStyle', 'TimeZone'))";
                found += client.fetch_all(count).await.unwrap()[0].get::<i64, _>(0);
                clients.push(client);
            }
            for mut client in clients {
                client.execute("COMMIT").await.unwrap();
            }
            found
        };
        assert_eq!(leftovers().await, 0);
        for command in ["serve", "migrate", "verify"] {
            let (succeeded, output) = run(&mut planshift(&[command, "--database-url", &pooler.url])).await;
            assert!(!succeeded && output.contains("a pooler in transaction mode"), "{settings}: {output}");
        }
        assert_eq!(leftovers().await, 0);
    }
}
