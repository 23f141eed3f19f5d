//! What can go wrong, worded for the person who started the service.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Why the private PostgreSQL could not be started or joined. Each message includes its cause.
#[derive(Debug, thiserror::Error)]
pub enum ClusterError {
    #[error(
        "PostgreSQL {minimum} or newer is not installed{}. Install it with `{install}`, set PLANSHIFT_PG_BIN to the \
         folder that holds its programs, or set DATABASE_URL to use a server of your own",
        .cause.as_ref().map(|cause| format!(" ({cause})")).unwrap_or_default()
    )]
    NoPrograms { minimum: u32, install: &'static str, cause: Option<String> },

    #[error(
        "PLANSHIFT_PG_BIN is {bin}, but {problem}. Point it at the folder that holds `postgres` and `initdb`, or \
         unset it; `{install}` installs them"
    )]
    BadOverride { bin: PathBuf, problem: String, install: &'static str },

    #[error(
        "the data folder was written by PostgreSQL {wanted}, which no other major version can open, and the \
         programs found are: {found}. Install PostgreSQL {wanted}, or set PLANSHIFT_PG_BIN to the folder that holds it"
    )]
    WrongVersion { wanted: u32, found: String },

    #[error("another planshift is already using the data folder {data_dir}. Stop it, or choose another --data-dir")]
    InUse { data_dir: PathBuf },

    #[error("this user has no home folder to keep data in. Set HOME, or pass --data-dir")]
    NoHome,

    #[error(
        "PostgreSQL does not run as root, and this machine has no `postgres` or `nobody` user to run it as. Run \
         planshift as an ordinary user"
    )]
    NoAccount,

    #[error("{path} belongs to another user ({owner}). Run planshift as that user, or choose another --data-dir")]
    NotOwner { path: PathBuf, owner: String },

    #[error(
        "PostgreSQL does not run as root, so it runs as {account}, who may not enter {path}. Use a place that this \
         user can reach, or run planshift as an ordinary user"
    )]
    Unreachable { path: PathBuf, account: String },

    #[error("{path} is missing or damaged. Restore the data folder from a backup, or choose another --data-dir")]
    Damaged { path: PathBuf },

    #[error(
        "PostgreSQL processes of an earlier run still use {data_dir} after {} seconds. Wait for them to end, or end \
         them, and start again",
        .waited.as_secs()
    )]
    StillStopping { data_dir: PathBuf, waited: Duration },

    #[error("PostgreSQL failed to {action}. From {log}:\n{output}")]
    Failed { action: &'static str, log: PathBuf, output: String },

    #[error("PostgreSQL did not accept connections within {} seconds. See {log}", .waited.as_secs())]
    NotReady { waited: Duration, log: PathBuf },

    #[error("cannot {action} {path}: {cause}")]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
}

/// Adds what was being done, and to which file, to an I/O error.
pub(super) trait IoContext<T> {
    fn cannot(self, action: &'static str, path: &Path) -> Result<T, ClusterError>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, action: &'static str, path: &Path) -> Result<T, ClusterError> {
        self.map_err(|cause| ClusterError::Io { action, path: path.to_owned(), cause })
    }
}

/// Treats one kind of failure as success, such as removing what is already gone.
pub(super) fn tolerate(kind: io::ErrorKind, result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == kind { Ok(()) } else { Err(error) })
}
