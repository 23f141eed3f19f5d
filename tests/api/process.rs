//! Starting the service as a new user does.

use nix::sys::signal::Signal;

use crate::support::{database::TestDatabase, server::run, world::serve, *};

#[tokio::test]
async fn the_demo_runs_on_a_private_postgresql_that_survives_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let demo = || {
        let mut command = planshift(&["serve", "--demo"]);
        command.env("PLANSHIFT_DATA_DIR", folder.path());
        command
    };
    // The shell reads the line, and a function in the place of curl prints what would be sent.
    let paste = async |server: &Server| {
        let script = format!(r#"curl() {{ printf '%s\n' "$@"; }}; {}"#, server.example);
        let (_, output) = run(tokio::process::Command::new("sh").args(["-c", &script])).await;
        let ["-s", url, "-H", "Content-Type: application/json", "-d", body] = output.lines().collect::<Vec<_>>()[..]
        else {
            panic!("{output}")
        };
        let preview = server.api.send("POST", url.strip_prefix(&server.api.url).unwrap(), body.to_owned()).await;
        assert_has(&preview.is(200), json!({"status": "preview"}));
    };
    let mut first = Server::start(&mut demo()).await;
    paste(&first).await;
    first.api.send("PUT", "/test-clock", "{}").await.fails(404, "not_found");
    let record = first.api.change("acme", to("pro", json!({}))).await.is(201);
    let (succeeded, output) = run(&mut demo()).await;
    assert!(!succeeded && output.contains("already"), "{output}");
    let (succeeded, output) = run(planshift(&["verify"]).env("PLANSHIFT_DATA_DIR", folder.path())).await;
    assert!(succeeded && output.contains("3 subscriptions and 1 changes"), "{output}");

    first.kill().await;
    let mut second = Server::start(&mut demo()).await;
    assert_eq!(second.api.history("acme").await, [record]);
    paste(&second).await;
    second.signal(Signal::SIGINT);
    assert!(second.exit().await.success());
    assert!(!folder.path().join("cluster/data/postmaster.pid").exists(), "PostgreSQL is still running");
}

#[tokio::test]
async fn missing_programs_and_an_unreachable_database_get_clear_messages() {
    let folder = tempfile::tempdir().unwrap();
    let (succeeded, output) = run(planshift(&[])
        .env("PLANSHIFT_DATA_DIR", folder.path().join("data"))
        .env("PLANSHIFT_PG_BIN", folder.path()))
    .await;
    assert!(!succeeded && output.contains("PLANSHIFT_PG_BIN") && output.contains("install"), "{output}");
    let url = format!("postgres://me:hush@localhost/db?host={}", folder.path().display());
    let (succeeded, output) = run(planshift(&[]).env("DATABASE_URL", url)).await;
    assert!(!succeeded && output.contains("cannot use the database") && !output.contains("hush"), "{output}");
}

#[tokio::test]
async fn replicas_may_start_together_on_an_empty_database() {
    let database = TestDatabase::create().await;
    let url = database.url();
    for server in futures_util::future::join_all((0..4).map(|_| serve(&url, &[("PLANSHIFT_DEMO", "true")]))).await {
        assert_eq!(server.api.all("/subscriptions?limit=9").await.len(), 3);
    }
}
