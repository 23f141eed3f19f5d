//! Starting the private PostgreSQL, or joining the one that runs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::error::ClusterError;
use super::folder::{Folder, OwnerLock};
use super::init::{self, DATABASE, ROLE};
use super::launcher::Launcher;
use super::locate::locate;
use super::poll::poll;
use super::server::{self, Server};
use super::server_lock::{self, ServerLock};
use super::socket::Socket;
use super::supervisor::Supervisor;

/// A service that was just killed keeps its lock until the kernel has torn it down.
const DYING_OWNER_LIMIT: Duration = Duration::from_secs(2);

/// A running private PostgreSQL. Dropping the value that started it shuts it down and waits.
#[derive(Debug)]
pub struct Cluster {
    socket: Socket,
    programs: PathBuf,
    /// `None` when another process owns the server.
    _supervisor: Option<Supervisor>,
}

impl Cluster {
    /// Takes `data_dir` for itself, initialises it if needed, and returns once the server accepts connections.
    pub fn start(data_dir: &Path) -> Result<Cluster, ClusterError> {
        let folder = Folder::open(data_dir)?;
        match poll(DYING_OWNER_LIMIT, || folder.try_own())? {
            Some(ownership) => Cluster::run(folder, ownership),
            None => Err(folder.in_use()),
        }
    }

    /// Uses the server of the process that owns `data_dir`, or starts one if there is no such process.
    pub fn join_or_start(data_dir: &Path) -> Result<Cluster, ClusterError> {
        let folder = Folder::open(data_dir)?;
        let socket = Socket::of(&folder);
        let cluster = poll(server::START_LIMIT, || {
            if let Some(ownership) = folder.try_own()? {
                return Cluster::run(folder.clone(), ownership).map(Some);
            }
            let ready = server_lock::last_server(&folder).filter(|last| server::is_ready(&folder, last.pid));
            Ok(ready.map(|last| Cluster { socket: socket.clone(), programs: last.programs, _supervisor: None }))
        })?;
        cluster.ok_or_else(|| ClusterError::NotReady { waited: server::START_LIMIT, log: folder.log_path() })
    }

    fn run(folder: Folder, ownership: OwnerLock) -> Result<Cluster, ClusterError> {
        let mut lock = ServerLock::acquire(&folder)?;
        let major = folder.major_version()?;
        let programs = locate(major)?.bin;
        let launcher = Launcher::new(folder, programs.clone())?;
        if major.is_none() {
            init::create_cluster(&launcher, &lock)?;
        }
        let mut server = Server::spawn(&launcher, &mut lock)?;
        // From here on only PostgreSQL holds the lock, so it frees when PostgreSQL is gone.
        drop(lock);
        server.wait_until_ready(launcher.folder())?;

        let socket = Socket::of(launcher.folder());
        let supervisor = Supervisor::watch(server, launcher, ownership)?;
        Ok(Cluster { socket, programs, _supervisor: Some(supervisor) })
    }

    /// The URL of the service's database, in a form that both sqlx and libpq accept.
    pub fn url(&self) -> String {
        self.url_of(DATABASE)
    }

    /// The URL of any database in this cluster.
    pub fn url_of(&self, database: &str) -> String {
        self.socket.url(ROLE, database)
    }

    /// The server's Unix socket.
    pub fn socket_path(&self) -> PathBuf {
        self.socket.path()
    }

    /// The folder that holds `postgres`, `pg_dump`, `pgbench` and the rest.
    pub fn programs(&self) -> &Path {
        &self.programs
    }
}
