//! The ways to the database: TLS, and the compose file.

use std::fs;

use tokio::process::Command;

use crate::support::{
    database::TestDatabase,
    server::run,
    tls::{authority, secured},
    world::serve,
    *,
};

#[tokio::test]
async fn an_authority_in_the_system_store_is_trusted() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name).display().to_string();
    let (ours, unreadable) = (authority("ours"), "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    fs::write(file("ours.pem"), ours.pem() + unreadable).unwrap();
    fs::write(file("other.pem"), authority("other").pem()).unwrap();

    let database = TestDatabase::create().await;
    let url = secured(&database, &ours).await;
    for (query, store, trusted) in [
        ("sslmode=verify-full".to_owned(), "ours.pem", true),
        ("sslmode=verify-full".to_owned(), "other.pem", false),
        ("sslrootcert=system".to_owned(), "ours.pem", true),
        ("sslrootcert=system".to_owned(), "other.pem", false),
        (format!("sslmode=verify-full&sslrootcert={}", file("other.pem")), "ours.pem", false),
    ] {
        let mut migrate = planshift(&["migrate", "--database-url", &format!("{url}?{query}")]);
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

#[tokio::test]
async fn a_certificate_of_version_1_serves_the_modes_that_check_none() {
    let database = TestDatabase::create().await;
    let url = tls::secured_by_version_1(&database).await;
    for mode in ["verify-ca", "verify-full"] {
        let (succeeded, output) =
            run(&mut planshift(&["migrate", "--database-url", &format!("{url}?sslmode={mode}")])).await;
        assert!(!succeeded && output.contains("UnsupportedCertVersion"), "{mode}: {output}");
    }
    // The port speaks nothing but TLS.
    for mode in ["prefer", "require"] {
        let server = world::serve_by(planshift(&["serve"]), &format!("{url}?sslmode={mode}"), &[]).await;
        server.api.add_plan(mode, json!({}), json!({"amount": "10"})).await.is(201);
        server.api.subscribe(mode, mode, json!({})).await;
        server.api.order(mode, timeline::change(json!({"quantity": 2}))).await.is(201);
    }
}
