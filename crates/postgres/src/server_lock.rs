//! Knowing when every PostgreSQL process of an earlier run is gone.
//!
//! Each one inherits the descriptor of a locked file, so the lock frees exactly when the last of them exits. A
//! process id cannot tell that: it may belong to a zombie or to a stranger, and backends outlive a killed server.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::error::{ClusterError, IoContext, tolerate};
use super::folder::{Folder, try_lock};
use super::poll::poll;
use super::socket::Socket;

const EARLIER_RUN_LIMIT: Duration = Duration::from_secs(90);

#[derive(Debug)]
pub(super) struct ServerLock {
    pub file: File,
}

/// The lock file's content: the server most recently started on this folder.
#[derive(Debug)]
pub(super) struct LastServer {
    pub pid: Pid,
    pub programs: PathBuf,
}

impl ServerLock {
    /// Waits out an earlier run. The caller owns the folder, so a server that still listens is an orphan.
    pub(super) fn acquire(folder: &Folder) -> Result<ServerLock, ClusterError> {
        let mut orphan = last_server(folder).map(|last| last.pid);
        let lock = poll(EARLIER_RUN_LIMIT, || {
            let lock = ServerLock::try_acquire(folder)?;
            if lock.is_none()
                && let Some(pid) = orphan.take_if(|pid| is_listening(folder, *pid))
            {
                // It may have just exited, and the wait is bounded either way.
                let _ = kill(pid, Signal::SIGINT);
            }
            Ok(lock)
        })?;
        lock.ok_or_else(|| ClusterError::StillStopping { data_dir: folder.data_dir.clone(), waited: EARLIER_RUN_LIMIT })
    }

    pub(super) fn try_acquire(folder: &Folder) -> Result<Option<ServerLock>, ClusterError> {
        let path = lock_path(folder);
        let Some(file) = folder.open_file(&path).and_then(try_lock).cannot("lock", &path)? else { return Ok(None) };
        remove_stale_pid_files(folder)?;
        Ok(Some(ServerLock { file }))
    }

    pub(super) fn record(&mut self, folder: &Folder, pid: Pid, programs: &Path) -> Result<(), ClusterError> {
        let content = [format!("{pid}\n").as_bytes(), programs.as_os_str().as_bytes()].concat();
        let mut write = || -> io::Result<()> {
            self.file.set_len(0)?;
            self.file.write_all(&content)?;
            self.file.sync_all()
        };
        write().cannot("write", &lock_path(folder))
    }
}

pub(super) fn last_server(folder: &Folder) -> Option<LastServer> {
    let content = fs::read(lock_path(folder)).ok()?;
    let (pid, programs) = split_pid(&content)?;
    Some(LastServer { pid, programs: OsStr::from_bytes(programs).into() })
}

/// The id on the first line of one of PostgreSQL's own lock files.
pub(super) fn pid_in(path: &Path) -> Option<Pid> {
    split_pid(&fs::read(path).ok()?).map(|(pid, _)| pid)
}

fn lock_path(folder: &Folder) -> PathBuf {
    folder.home.join("server.lock")
}

fn is_listening(folder: &Folder, pid: Pid) -> bool {
    pid_in(&folder.pid_path()) == Some(pid) && Socket::of(folder).is_listening()
}

/// PostgreSQL will not start while the id in these files is alive, whoever has it now, nor when a crash left one
/// empty. A file with any other id is from a server started by hand, and stays.
fn remove_stale_pid_files(folder: &Folder) -> Result<(), ClusterError> {
    let Some(last) = last_server(folder) else { return Ok(()) };
    for path in [folder.pid_path(), Socket::of(folder).lock_path()] {
        if pid_in(&path) == Some(last.pid) || fs::metadata(&path).is_ok_and(|file| file.len() == 0) {
            tolerate(ErrorKind::NotFound, fs::remove_file(&path)).cannot("remove", &path)?;
        }
    }
    Ok(())
}

fn split_pid(content: &[u8]) -> Option<(Pid, &[u8])> {
    let end = content.iter().position(|&byte| byte == b'\n')?;
    // To `kill`, zero and below mean whole groups.
    let pid = str::from_utf8(&content[..end]).ok()?.parse().ok().filter(|&pid| pid > 0)?;
    Some((Pid::from_raw(pid), &content[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a `postmaster.pid` with this content outlasts taking the lock, when the last server was this process.
    fn survives(content: &str) -> bool {
        let scratch = tempfile::tempdir().unwrap();
        let folder = Folder::open(scratch.path()).unwrap();
        ServerLock::acquire(&folder).unwrap().record(&folder, Pid::this(), Path::new("/programs")).unwrap();
        fs::create_dir(folder.pgdata()).unwrap();
        fs::write(folder.pid_path(), content).unwrap();

        ServerLock::acquire(&folder).unwrap();
        folder.pid_path().exists()
    }

    #[test]
    fn the_last_servers_pid_file_is_removed_although_its_id_is_alive_again() {
        assert!(!survives(&format!("{}\n", Pid::this())));
    }

    #[test]
    fn an_empty_pid_file_is_removed() {
        assert!(!survives(""));
    }

    #[test]
    fn the_pid_file_of_a_server_started_by_hand_stays() {
        assert!(survives(&format!("{}\n", Pid::parent())));
    }
}
