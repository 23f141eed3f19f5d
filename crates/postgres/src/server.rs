//! One run of the server: its settings, and telling when it is ready.

use std::fs;
use std::io;
use std::process::ExitStatus;
use std::time::Duration;

use nix::unistd::Pid;

use super::error::{ClusterError, IoContext};
use super::folder::{Folder, PGDATA};
use super::launcher::{Launched, Launcher};
use super::poll::poll;
use super::server_lock::{ServerLock, pid_in};
use super::socket::{PORT, Socket};

/// Generous, because a start after a crash replays the write-ahead log.
pub(super) const START_LIMIT: Duration = Duration::from_secs(600);

/// Given on the command line, where no configuration file can override them.
const SETTINGS: [&str; 6] = [
    "fsync=on",
    "synchronous_commit=on",
    "full_page_writes=on",
    "listen_addresses=",
    "unix_socket_permissions=0700",
    "max_connections=200",
];

/// Dropping it asks for a fast shutdown and waits.
#[derive(Debug)]
pub(super) struct Server {
    launched: Launched,
    // After `launched`, so that it is dropped once the server has stopped.
    _socket: PreparedSocket,
}

#[derive(Debug)]
struct PreparedSocket(Socket);

impl Drop for PreparedSocket {
    fn drop(&mut self) {
        self.0.clean_up();
    }
}

impl Server {
    pub(super) fn spawn(launcher: &Launcher, lock: &mut ServerLock) -> Result<Server, ClusterError> {
        let folder = launcher.folder();
        let socket = Socket::of(folder);
        socket.prepare(folder)?;
        let socket = PreparedSocket(socket);
        let socket_dir = match &socket.0 {
            Socket::AtHome(_) => launcher.home(),
            Socket::Apart(dir) => dir.clone(),
        };

        let mut postgres = launcher.command("postgres");
        postgres.arg("-D").arg(launcher.home().join(PGDATA)).arg("-k").arg(socket_dir).arg("-p").arg(PORT.to_string());
        postgres.args(SETTINGS.into_iter().flat_map(|setting| ["-c", setting]));
        // On macOS a plain fsync leaves the data in the drive's cache.
        if cfg!(target_os = "macos") {
            postgres.args(["-c", "wal_sync_method=fsync_writethrough"]);
        }
        let launched = launcher.launch(&mut postgres, lock)?;
        lock.record(folder, launched.process.pid(), launcher.programs())?;
        Ok(Server { launched, _socket: socket })
    }

    pub(super) fn wait_until_ready(&mut self, folder: &Folder) -> Result<(), ClusterError> {
        let ready =
            poll(START_LIMIT, || match self.exit_status().cannot("watch the server of", &folder.data_dir)? {
                Some(_) => Err(self.launched.failure("start", folder)),
                None => Ok(is_ready(folder, self.launched.process.pid()).then_some(())),
            })?;
        ready.ok_or_else(|| ClusterError::NotReady { waited: START_LIMIT, log: folder.log_path() })
    }

    pub(super) fn exit_status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.launched.process.exit_status()
    }
}

/// The socket alone would not do: the server listens during recovery, and turns every client away.
pub(super) fn is_ready(folder: &Folder, pid: Pid) -> bool {
    const STATUS_LINE: usize = 7;
    let path = folder.pid_path();
    let says_ready = |content: Vec<u8>| {
        content.split(|&byte| byte == b'\n').nth(STATUS_LINE).is_some_and(|status| status.starts_with(b"ready"))
    };
    pid_in(&path) == Some(pid) && fs::read(&path).is_ok_and(says_ready) && Socket::of(folder).is_listening()
}
