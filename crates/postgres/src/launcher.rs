//! Running PostgreSQL's programs on a data folder: as the right user, by a path that user can follow, into the log.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::fcntl::{FcntlArg, FdFlag, fcntl};

use super::account::{Account, user_name};
use super::error::{ClusterError, IoContext};
use super::folder::Folder;
use super::server_lock::ServerLock;
use super::tether::Tethered;

const LOG_ROTATION_BYTES: u64 = 8 << 20;
const QUOTED_LOG_LINES: usize = 12;

#[derive(Debug)]
pub(super) struct Launcher {
    folder: Folder,
    programs: PathBuf,
    /// Set when the account may not pass through the folders above its own, as under `/root`. PostgreSQL then
    /// inherits this handle and goes through `/proc/self/fd`, which opens up nothing else.
    home_handle: Option<File>,
}

/// A running program, and where its output starts in the log.
#[derive(Debug)]
pub(super) struct Launched {
    pub process: Tethered,
    log: File,
    log_start: u64,
}

impl Launcher {
    pub(super) fn new(folder: Folder, programs: PathBuf) -> Result<Launcher, ClusterError> {
        let mut launcher = Launcher { folder, programs, home_handle: None };
        if let Account::Unprivileged { .. } = launcher.folder.account {
            if !launcher.can_enter(&launcher.programs)? {
                return Err(launcher.unreachable(&launcher.programs));
            }
            launcher.find_way_home()?;
        }
        Ok(launcher)
    }

    fn find_way_home(&mut self) -> Result<(), ClusterError> {
        if self.can_enter(&self.home())? {
            return Ok(());
        }
        self.home_handle = Some(File::open(&self.folder.home).cannot("open", &self.folder.home)?);
        if self.can_enter(&self.home())? {
            return Ok(());
        }
        // No `/proc`, as on macOS.
        self.home_handle = None;
        self.folder.allow_passage().cannot("set the permissions of", &self.folder.data_dir)?;
        if self.can_enter(&self.home())? { Ok(()) } else { Err(self.unreachable(&self.folder.data_dir)) }
    }

    /// Asks a process of that user, because mode bits do not show access lists or security modules.
    fn can_enter(&self, path: &Path) -> Result<bool, ClusterError> {
        let mut probe = self.command_for(Path::new("/bin/sh"));
        let status = probe.args(["-c", r#"cd "$0" 2>/dev/null"#]).arg(path).status();
        Ok(status.cannot("switch to an unprivileged user for", path)?.success())
    }

    fn unreachable(&self, path: &Path) -> ClusterError {
        ClusterError::Unreachable { path: path.to_owned(), account: user_name(self.folder.account.uid()) }
    }

    pub(super) fn folder(&self) -> &Folder {
        &self.folder
    }

    pub(super) fn programs(&self) -> &Path {
        &self.programs
    }

    /// [`Folder::home`] as PostgreSQL must spell it.
    pub(super) fn home(&self) -> PathBuf {
        match &self.home_handle {
            Some(handle) => PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd())),
            None => self.folder.home.clone(),
        }
    }

    pub(super) fn command(&self, program: &str) -> Command {
        self.command_for(&self.programs.join(program))
    }

    fn command_for(&self, program: &Path) -> Command {
        let mut command = self.folder.account.command(program);
        if let Some(handle) = &self.home_handle {
            inherit(&mut command, handle);
        }
        command
    }

    pub(super) fn launch(&self, command: &mut Command, lock: &ServerLock) -> Result<Launched, ClusterError> {
        let log_path = self.folder.log_path();
        let (log, log_start) = self.log_output(command).cannot("write to", &log_path)?;
        inherit(command, &lock.file);
        let process = Tethered::spawn(command).cannot("run", Path::new(command.get_program()))?;
        Ok(Launched { process, log, log_start })
    }

    fn log_output(&self, command: &mut Command) -> io::Result<(File, u64)> {
        let path = self.folder.log_path();
        if fs::metadata(&path).is_ok_and(|log| log.len() > LOG_ROTATION_BYTES) {
            fs::rename(&path, path.with_added_extension("old"))?;
        }
        let log = self.folder.open_file(&path)?;
        command.stdout(log.try_clone()?).stderr(log.try_clone()?);
        let start = log.metadata()?.len();
        Ok((log, start))
    }
}

impl Launched {
    /// An error that quotes the end of what the program wrote.
    pub(super) fn failure(&mut self, action: &'static str, folder: &Folder) -> ClusterError {
        let mut written = Vec::new();
        // If the log cannot be read, the error still names it.
        let _ = self.log.seek(SeekFrom::Start(self.log_start)).and_then(|_| self.log.read_to_end(&mut written));
        let written = String::from_utf8_lossy(&written);
        let lines: Vec<&str> = written.lines().filter(|line| !line.is_empty()).collect();
        let output = lines[lines.len().saturating_sub(QUOTED_LOG_LINES)..].join("\n");
        ClusterError::Failed { action, log: folder.log_path(), output }
    }
}

/// Leaves `file` open in this command's process and in no other child. It must stay open until the spawn.
fn inherit(command: &mut Command, file: &File) {
    let fd = file.as_raw_fd();
    // SAFETY: `fcntl` is async-signal-safe, and the forked child holds its own copy of the descriptor.
    unsafe {
        command.pre_exec(move || Ok(fcntl(BorrowedFd::borrow_raw(fd), FcntlArg::F_SETFD(FdFlag::empty())).map(drop)?));
    }
}
