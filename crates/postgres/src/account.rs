//! The operating-system user that PostgreSQL runs as.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::os::unix::fs::{MetadataExt, fchown, lchown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, io};

use nix::unistd::{Uid, User, geteuid};

use super::error::ClusterError;

#[derive(Clone, Copy, Debug)]
pub(super) enum Account {
    /// The service's own user.
    Own,
    /// The service is root, which PostgreSQL refuses to be.
    Unprivileged { uid: u32, gid: u32 },
}

impl Account {
    /// Under root, prefers the first ordinary owner among `folders`, so that nobody's data changes hands.
    pub(super) fn choose(folders: &[&Metadata]) -> Result<Account, ClusterError> {
        if !geteuid().is_root() {
            return Ok(Account::Own);
        }
        if let Some(owned) = folders.iter().find(|folder| folder.uid() != 0) {
            // The folder's group may be root's, so it is only the fallback.
            let gid = user_by_id(owned.uid()).map_or(owned.gid(), |user| user.gid.as_raw());
            return Ok(Account::Unprivileged { uid: owned.uid(), gid });
        }
        let user = ["postgres", "nobody"].into_iter().find_map(|name| User::from_name(name).ok().flatten());
        user.map(|user| Account::Unprivileged { uid: user.uid.as_raw(), gid: user.gid.as_raw() })
            .ok_or(ClusterError::NoAccount)
    }

    pub(super) fn uid(self) -> u32 {
        match self {
            Account::Own => geteuid().as_raw(),
            Account::Unprivileged { uid, .. } => uid,
        }
    }

    /// A command that runs as this user and sees neither the service's secrets nor stray `PG*` variables.
    pub(super) fn command(self, program: impl AsRef<OsStr>) -> Command {
        let kept = env::vars_os().filter(|(name, _)| name == "PATH" || name == "LD_LIBRARY_PATH");
        let mut command = Command::new(program);
        command.env_clear().envs(kept).env("LC_ALL", "C").env("TZ", "UTC").current_dir("/").stdin(Stdio::null());
        if let Account::Unprivileged { uid, gid } = self {
            command.uid(uid).gid(gid);
        }
        command
    }

    pub(super) fn take_file(self, file: &File) -> io::Result<()> {
        match self {
            Account::Own => Ok(()),
            Account::Unprivileged { uid, gid } => fchown(file, Some(uid), Some(gid)),
        }
    }

    /// Takes over whatever root owns at `path`: a new folder, or a backup that root copied in.
    pub(super) fn take_tree(self, path: &Path) -> io::Result<()> {
        let Account::Unprivileged { uid, gid } = self else { return Ok(()) };
        let metadata = fs::symlink_metadata(path)?;
        if metadata.uid() != 0 {
            return Ok(());
        }
        // Children first, so that an interrupted run is finished by the next one.
        if metadata.is_dir() {
            for entry in fs::read_dir(path)? {
                self.take_tree(&entry?.path())?;
            }
        }
        lchown(path, Some(uid), Some(gid))
    }
}

pub(super) fn user_name(uid: u32) -> String {
    user_by_id(uid).map_or_else(|| format!("uid {uid}"), |user| format!("`{}`", user.name))
}

fn user_by_id(uid: u32) -> Option<User> {
    User::from_uid(Uid::from_raw(uid)).ok().flatten()
}
