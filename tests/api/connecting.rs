//! The ways to the database: poolers, TLS, and the compose file.

use std::{fs, os::unix::fs::PermissionsExt};

use sqlx::{Connection, Executor, PgConnection, Row};
use tokio::process::Command;

use crate::support::{
    database::TestDatabase,
    pgbouncer::PgBouncer,
    server::run,
    world::{add_catalog, assert_verified, serve},
    *,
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

#[tokio::test]
async fn an_authority_in_the_system_store_is_trusted() {
    let folder = tempfile::tempdir().unwrap();
    let script = "set -e; new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
        $new -subj /CN=ours -keyout ours.key -out ours.pem
        $new -subj /CN=other -keyout other.key -out other.pem
        $new -subj /CN=database -CA ours.pem -CAkey ours.key -keyout server.key -out server.pem \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
        printf -- '-----BEGIN CERTIFICATE-----\\nAAAA\\n-----END CERTIFICATE-----\\n' >>ours.pem";
    let (succeeded, output) = run(Command::new("sh").args(["-c", script]).current_dir(&folder)).await;
    assert!(succeeded, "{output}");
    let file = |name: &str| folder.path().join(name).display().to_string();
    fs::set_permissions(file("server.key"), fs::Permissions::from_mode(0o644)).unwrap();

    let database = TestDatabase::create().await;
    let (key, certificate) = (file("server.key"), file("server.pem"));
    let settings =
        format!("client_tls_sslmode = require\nclient_tls_key_file = {key}\nclient_tls_cert_file = {certificate}");
    let pooler = PgBouncer::before(&database, &settings).await;
    for (query, store, trusted) in [
        ("sslmode=verify-full".to_owned(), "ours.pem", true),
        ("sslmode=verify-full".to_owned(), "other.pem", false),
        ("sslrootcert=system".to_owned(), "ours.pem", true),
        ("sslrootcert=system".to_owned(), "other.pem", false),
        (format!("sslmode=verify-full&sslrootcert={}", file("other.pem")), "ours.pem", false),
    ] {
        let mut migrate = planshift(&["migrate", "--database-url", &format!("{}?{query}", pooler.url)]);
        let (succeeded, output) = run(migrate.env("SSL_CERT_FILE", file(store)).env_remove("SSL_CERT_DIR")).await;
        assert_eq!((succeeded, output.contains("UnknownIssuer")), (trusted, !trusted), "{query}, {store}: {output}");
    }
}

/// Docker is not needed: the manual's command makes the `.env` that compose reads, and the service takes its key.
#[tokio::test]
async fn the_key_that_the_compose_steps_make_opens_the_service() {
    let step = include_str!("../../docs/operations.md").lines().find(|line| line.ends_with(">> .env)")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert!(run(Command::new("sh").args(["-c", step]).current_dir(&folder)).await.0);
    let saved = fs::read_to_string(folder.path().join(".env")).unwrap();
    let (name, keys) = saved.trim().split_once('=').unwrap();
    let compose = include_str!("../../docker-compose.yml");
    assert!(compose.contains(&format!("      {name}:\n")));
    assert!(!compose.contains(":?"), "a required variable would fail `down` and `logs` too");

    let database = TestDatabase::create().await;
    let server = serve(&database.url(), &[(name, keys)]).await;
    let caller = server.api.with_key(keys.rsplit(':').next().unwrap()).get("/whoami").await.is(200);
    assert_has(&caller, json!({"name": "ops", "role": "admin"}));
}
