//! The Unix socket: where it goes, and the URL that reaches it.

use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::error::{ClusterError, IoContext};
use super::folder::{Folder, claim_private_dir, create_private_dir};
use super::hex::hex;

/// No TCP port is opened: the number only names the socket file.
pub(super) const PORT: u16 = 5432;

/// The smaller of the limits of macOS (103) and Linux (107).
const MAX_PATH_BYTES: usize = 103;

#[derive(Clone, Debug)]
pub(super) enum Socket {
    /// In the cluster's own folder.
    AtHome(PathBuf),
    /// In a private folder under `/tmp`, because the cluster's path is too long or would be misread.
    Apart(PathBuf),
}

impl Socket {
    /// Depends on the folder's path alone, so every process finds the same socket and the URL outlives a restart.
    pub(super) fn of(folder: &Folder) -> Socket {
        let home = folder.home.as_os_str().as_bytes();
        let at_home = Socket::AtHome(folder.home.clone());
        // The server and libpq both split a socket folder at commas, and sqlx needs UTF-8.
        let plain = home.iter().all(|&byte| byte == b' ' || is_url_safe(byte));
        if plain && at_home.path().as_os_str().len() <= MAX_PATH_BYTES {
            return at_home;
        }
        Socket::Apart(PathBuf::from(format!("/tmp/planshift-{}", hex(&Sha256::digest(home)[..12]))))
    }

    pub(super) fn dir(&self) -> &Path {
        let (Socket::AtHome(dir) | Socket::Apart(dir)) = self;
        dir
    }

    pub(super) fn path(&self) -> PathBuf {
        self.dir().join(format!(".s.PGSQL.{PORT}"))
    }

    pub(super) fn lock_path(&self) -> PathBuf {
        self.path().with_added_extension("lock")
    }

    /// Spells out the port and `sslmode`, which `PGPORT` and `PGSSLMODE` would otherwise decide.
    pub(super) fn url(&self, role: &str, database: &str) -> String {
        let host = escape(self.dir().as_os_str().as_bytes());
        let database = escape(database.as_bytes()).replace('/', "%2F");
        format!("postgres:///{database}?host={host}&port={PORT}&user={role}&sslmode=disable")
    }

    pub(super) fn is_listening(&self) -> bool {
        UnixStream::connect(self.path()).is_ok()
    }

    pub(super) fn prepare(&self, folder: &Folder) -> Result<(), ClusterError> {
        let Socket::Apart(dir) = self else { return Ok(()) };
        create_private_dir(dir).cannot("create", dir)?;
        claim_private_dir(dir, folder.account)
    }

    pub(super) fn clean_up(&self) {
        if let Socket::Apart(dir) = self {
            // A folder that stays behind is reused by the next start.
            let _ = fs::remove_dir(dir);
        }
    }
}

fn is_url_safe(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"/._-".contains(&byte)
}

/// Form encoding will not do: libpq does not read `+` as a space.
fn escape(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| if is_url_safe(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}
