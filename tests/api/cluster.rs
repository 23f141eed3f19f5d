//! The private PostgreSQL, through the `Cluster` API.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use planshift::internal::{Cluster, ClusterError};
use sqlx::{Connection, PgConnection};
use tempfile::tempdir;

use crate::support::database::{TestDatabase, shared_cluster, shared_data_dir};

/// Runs `sql` through libpq.
fn try_psql(programs: &Path, url: &str, sql: &str) -> Result<String, String> {
    let output = Command::new(programs.join("psql")).args(["-XAtq", "-d", url, "-c", sql]).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

fn psql(cluster: &Cluster, sql: &str) -> String {
    try_psql(cluster.programs(), &cluster.url(), sql).unwrap()
}

fn server_pid(data_dir: &Path) -> Pid {
    let content = fs::read_to_string(data_dir.join("cluster/data/postmaster.pid")).unwrap();
    Pid::from_raw(content.lines().next().unwrap().parse().unwrap())
}

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().mode() & 0o777
}

fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(error) => assert!(Instant::now() < deadline, "still failing: {error}"),
        }
        thread::sleep(Duration::from_millis(20));
    }
}

/// Checks that both sqlx and libpq reach the service's database by the cluster's URL.
async fn assert_reachable(cluster: &Cluster) {
    const QUERY: &str = "SELECT current_database()::text";
    let mut connection = PgConnection::connect(&cluster.url()).await.unwrap();
    assert_eq!(sqlx::query_scalar::<_, String>(QUERY).fetch_one(&mut connection).await.unwrap(), "planshift");
    assert_eq!(psql(cluster, QUERY), "planshift");
}

#[test]
fn it_is_durable_utf8_and_off_the_network() {
    let cluster = shared_cluster();
    for (setting, expected) in [
        ("fsync", "on"),
        ("synchronous_commit", "on"),
        ("full_page_writes", "on"),
        ("data_checksums", "on"),
        ("server_encoding", "UTF8"),
        ("listen_addresses", ""),
        ("max_connections", "200"),
    ] {
        assert_eq!(psql(cluster, &format!("SHOW {setting}")), expected, "{setting}");
    }
    assert_eq!(psql(cluster, "SELECT datcollate FROM pg_database WHERE datname = current_database()"), "C");
}

#[test]
fn it_is_closed_to_other_users_and_not_run_by_root() {
    let socket = shared_cluster().socket_path();

    assert_eq!(mode(&socket), 0o700);
    assert_eq!(mode(socket.parent().unwrap()), 0o700);
    assert_eq!(mode(&shared_data_dir().join("cluster")), 0o700);
    assert_ne!(fs::metadata(&socket).unwrap().uid(), 0);
}

#[test]
fn a_second_start_on_the_same_folder_is_refused() {
    let error = Cluster::start(shared_data_dir()).unwrap_err();

    assert!(matches!(error, ClusterError::InUse { .. }), "{error}");
    assert_eq!(psql(shared_cluster(), "SELECT 1"), "1");
}

#[test]
fn joining_uses_the_running_server_and_leaves_it_running() {
    let before = server_pid(shared_data_dir());

    let joined = Cluster::join_or_start(shared_data_dir()).unwrap();
    assert_eq!(joined.url(), shared_cluster().url());
    drop(joined);

    assert_eq!(psql(shared_cluster(), "SELECT 1"), "1");
    assert_eq!(server_pid(shared_data_dir()), before);
}

#[test]
fn of_two_that_join_a_new_folder_one_starts_the_server_and_the_other_waits_for_it() {
    let folder = tempdir().unwrap();

    // Both threads have ended by the time the server is used: it does not depend on the one that started it.
    let [first, second] = thread::scope(|scope| {
        [(); 2]
            .map(|()| scope.spawn(|| Cluster::join_or_start(folder.path())))
            .map(|join| join.join().unwrap().unwrap())
    });

    const STARTED: &str = "SELECT pg_postmaster_start_time()";
    assert_eq!(psql(&first, STARTED), psql(&second, STARTED));
    assert_eq!(first.programs(), second.programs());
    let pid = server_pid(folder.path());
    drop((first, second));
    assert!(kill(pid, None).is_err());
}

#[tokio::test]
async fn dropping_stops_it_despite_open_connections_and_a_restart_keeps_the_data() {
    let folder = tempdir().unwrap();
    let cluster = Cluster::start(folder.path()).unwrap();
    psql(&cluster, "CREATE TABLE kept AS SELECT 42 AS answer");
    let (pid, url) = (server_pid(folder.path()), cluster.url());
    let _open = PgConnection::connect(&url).await.unwrap();

    drop(cluster);
    assert!(kill(pid, None).is_err());
    let log = fs::read_to_string(folder.path().join("cluster/postgres.log")).unwrap();
    assert!(log.contains("fast shutdown") && !log.contains("immediate shutdown"), "{log}");

    let cluster = Cluster::start(folder.path()).unwrap();
    assert_eq!(cluster.url(), url);
    assert_eq!(psql(&cluster, "SELECT answer FROM kept"), "42");
}

#[test]
fn a_killed_server_comes_back_with_its_data() {
    let folder = tempdir().unwrap();
    let cluster = Cluster::start(folder.path()).unwrap();
    psql(&cluster, "CREATE TABLE kept AS SELECT 42 AS answer");

    // While its owner lives.
    let killed = server_pid(folder.path());
    kill(killed, Signal::SIGKILL).unwrap();
    assert_eq!(eventually(|| try_psql(cluster.programs(), &cluster.url(), "SELECT answer FROM kept")), "42");
    assert_ne!(server_pid(folder.path()), killed);

    // And under a new owner, straight away.
    psql(&cluster, "UPDATE kept SET answer = 43");
    kill(server_pid(folder.path()), Signal::SIGKILL).unwrap();
    drop(cluster);
    assert_eq!(psql(&Cluster::start(folder.path()).unwrap(), "SELECT answer FROM kept"), "43");
}

#[tokio::test]
async fn it_recovers_from_an_interrupted_first_start() {
    let folder = tempdir().unwrap();
    let unfinished = folder.path().join("cluster/data.new");
    fs::create_dir_all(unfinished.join("base")).unwrap();
    fs::write(unfinished.join("PG_VERSION"), "15\n").unwrap();

    assert_reachable(&Cluster::start(folder.path()).unwrap()).await;
    assert!(!unfinished.exists());
}

#[tokio::test]
async fn it_runs_in_deep_and_oddly_named_folders() {
    for name in ["deep/".repeat(40), "with spaces".into(), "a, \"b\" & 100% ü's".into()] {
        let folder = tempdir().unwrap();
        let cluster = Cluster::start(&folder.path().join(&name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_reachable(&cluster).await;
        let socket_dir = cluster.socket_path().parent().unwrap().to_owned();
        assert_eq!(mode(&socket_dir), 0o700);

        drop(cluster);
        folder.close().unwrap();
        assert!(!socket_dir.exists(), "{name}");
    }
}

/// Under root this needs `/proc`.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn it_runs_inside_a_private_folder_without_opening_it_up() {
    let parent = tempdir().unwrap();
    fs::set_permissions(&parent, Permissions::from_mode(0o700)).unwrap();
    let owner = fs::metadata(&parent).unwrap().uid();
    let data_dir = parent.path().join("data");

    assert_reachable(&Cluster::start(&data_dir).unwrap()).await;

    for folder in [parent.path(), &data_dir] {
        assert_eq!((mode(folder), fs::metadata(folder).unwrap().uid()), (0o700, owner));
    }
}

#[test]
fn data_that_cannot_be_opened_is_explained_and_left_alone() {
    let folder = tempdir().unwrap();
    let pgdata = folder.path().join("cluster/data");
    let refusal = || Cluster::start(folder.path()).unwrap_err().to_string();
    drop(Cluster::start(folder.path()).unwrap());

    fs::write(pgdata.join("postgresql.auto.conf"), "no_such_setting = 1\n").unwrap();
    let message = refusal();
    assert!(message.contains("failed to start") && message.contains("no_such_setting"), "{message}");

    fs::write(pgdata.join("PG_VERSION"), "99\n").unwrap();
    assert!(refusal().contains("written by PostgreSQL 99"));

    fs::remove_file(pgdata.join("PG_VERSION")).unwrap();
    assert!(refusal().contains("PG_VERSION is missing or damaged"));
    assert!(pgdata.join("global/pg_control").exists());
}

#[tokio::test]
async fn test_databases_are_separate_and_dropped() {
    let (first, second) = (TestDatabase::create().await, TestDatabase::create().await);
    let run = |url: &str, sql| try_psql(shared_cluster().programs(), url, sql);

    run(&first.url(), "CREATE TABLE only_here ()").unwrap();
    assert!(run(&second.url(), "TABLE only_here").unwrap_err().contains("does not exist"));

    let listed = format!("SELECT datname FROM pg_database WHERE datname = '{}'", first.name());
    assert_eq!(psql(shared_cluster(), &listed), first.name());
    drop(first);
    eventually(|| psql(shared_cluster(), &listed).is_empty().then_some(()).ok_or("the database exists".into()));
}
