//! A real PgBouncer on loopback, in front of the tests' PostgreSQL.

use std::{
    fs::{self, File},
    net::TcpListener,
    os::unix::fs::MetadataExt,
    path::Path,
};

use sqlx::postgres::PgConnectOptions;
use tempfile::TempDir;
use tokio::process::{Child, Command};

use crate::support::{
    database::{TestDatabase, shared_cluster},
    until,
};

pub struct PgBouncer {
    pub url: String,
    _process: Child,
    _folder: TempDir,
}

impl PgBouncer {
    /// `settings` are lines of its configuration; all else is at its defaults.
    pub async fn before(database: &TestDatabase, settings: &str) -> Self {
        let (folder, socket) = (tempfile::tempdir().unwrap(), shared_cluster().socket_path());
        let (configuration, log) = (folder.path().join("pgbouncer.ini"), folder.path().join("log"));
        let program = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists()).unwrap_or("pgbouncer");
        // It cannot choose a port itself, and another test may take the one that was free.
        for _ in 0..5 {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            let text = format!(
                "[databases]\nservice = host={} dbname={} user=planshift\n\
                 [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n{settings}\n",
                socket.parent().unwrap().display(),
                database.name(),
            );
            fs::write(&configuration, text).unwrap();
            let mut command = Command::new(program);
            // It refuses to run as root, and only PostgreSQL's user can reach the socket.
            command.arg(&configuration).uid(fs::metadata(&socket).unwrap().uid()).stderr(File::create(&log).unwrap());
            let mut process = command.kill_on_drop(true).spawn().expect("pgbouncer is installed");
            let started = async || match process.try_wait().unwrap() {
                Some(_) => Some(false),
                None => fs::read_to_string(&log).unwrap().contains("process up").then_some(true),
            };
            if until("PgBouncer starts", started).await {
                let url = format!("postgres://planshift@127.0.0.1:{port}/service");
                return Self { url, _process: process, _folder: folder };
            }
        }
        panic!("PgBouncer did not start: {}", fs::read_to_string(&log).unwrap());
    }

    /// For a client of the test's own.
    pub fn options(&self) -> PgConnectOptions {
        self.url.parse::<PgConnectOptions>().unwrap().extra_float_digits(None)
    }
}
