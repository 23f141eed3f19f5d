//! The data folder: its layout, its permissions, and the lock that gives it one owner.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use nix::libc::O_NOFOLLOW;

use super::account::{Account, user_name};
use super::error::{ClusterError, IoContext, tolerate};

/// The name of PostgreSQL's data directory inside [`Folder::home`].
pub(super) const PGDATA: &str = "data";

#[derive(Clone, Debug)]
pub(super) struct Folder {
    /// The folder that the user named. It may hold other things, so everything of ours is in `home`.
    pub data_dir: PathBuf,
    /// Belongs to `account` and is closed to everyone else.
    pub home: PathBuf,
    pub account: Account,
}

/// Held by the one process that may run the server. The kernel releases it when that process dies.
#[derive(Debug)]
pub(super) struct OwnerLock {
    _home: File,
}

impl Folder {
    pub(super) fn open(data_dir: &Path) -> Result<Folder, ClusterError> {
        create_data_dir(data_dir).cannot("create the data folder", data_dir)?;
        let data_dir = data_dir.canonicalize().cannot("open the data folder", data_dir)?;
        let home = data_dir.join("cluster");
        create_private_dir(&home).cannot("create", &home)?;

        let outer = fs::metadata(&data_dir).cannot("inspect", &data_dir)?;
        let inner = fs::symlink_metadata(&home).cannot("inspect", &home)?;
        let account = Account::choose(&[&inner, &outer])?;
        claim_private_dir(&home, account)?;
        Ok(Folder { data_dir, home, account })
    }

    pub(super) fn try_own(&self) -> Result<Option<OwnerLock>, ClusterError> {
        let locked = File::open(&self.home).and_then(try_lock).cannot("lock", &self.home)?;
        Ok(locked.map(|home| OwnerLock { _home: home }))
    }

    pub(super) fn in_use(&self) -> ClusterError {
        ClusterError::InUse { data_dir: self.data_dir.clone() }
    }

    pub(super) fn pgdata(&self) -> PathBuf {
        self.home.join(PGDATA)
    }

    pub(super) fn pid_path(&self) -> PathBuf {
        self.pgdata().join("postmaster.pid")
    }

    pub(super) fn log_path(&self) -> PathBuf {
        self.home.join("postgres.log")
    }

    /// The major version that wrote the data, or `None` before the first start.
    pub(super) fn major_version(&self) -> Result<Option<u32>, ClusterError> {
        let pgdata = self.pgdata();
        if !pgdata.try_exists().cannot("inspect", &pgdata)? {
            return Ok(None);
        }
        let path = pgdata.join("PG_VERSION");
        let major = fs::read_to_string(&path).ok().and_then(|text| text.trim().parse().ok());
        major.map(Some).ok_or(ClusterError::Damaged { path })
    }

    /// Opens a file in `home` for reading and appending, creating it for the account.
    pub(super) fn open_file(&self, path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        // Root must not follow a link that the less trusted account left here.
        options.read(true).append(true).mode(0o600).custom_flags(O_NOFOLLOW);
        match options.clone().create_new(true).open(path) {
            Ok(file) => self.account.take_file(&file).map(|()| file),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => options.open(path),
            Err(error) => Err(error),
        }
    }

    /// Lets other users pass through the data folder without listing it, if it holds nothing but `home`.
    pub(super) fn allow_passage(&self) -> io::Result<()> {
        let metadata = fs::metadata(&self.data_dir)?;
        if metadata.uid() == 0 && fs::read_dir(&self.data_dir)?.count() == 1 {
            fs::set_permissions(&self.data_dir, Permissions::from_mode(metadata.mode() | 0o011))?;
        }
        Ok(())
    }
}

/// Missing parents get the usual mode; only the data folder itself is private.
fn create_data_dir(path: &Path) -> io::Result<()> {
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent)?;
    }
    create_private_dir(path)
}

pub(super) fn create_private_dir(path: &Path) -> io::Result<()> {
    tolerate(ErrorKind::AlreadyExists, DirBuilder::new().mode(0o700).create(path))
}

/// Makes sure that `path` is a real folder which only `account` can enter.
pub(super) fn claim_private_dir(path: &Path, account: Account) -> Result<(), ClusterError> {
    if !fs::symlink_metadata(path).cannot("inspect", path)?.is_dir() {
        return Err(io::Error::from(ErrorKind::NotADirectory)).cannot("use", path);
    }
    account.take_tree(path).cannot("change the owner of", path)?;
    let metadata = fs::symlink_metadata(path).cannot("inspect", path)?;
    if metadata.uid() != account.uid() {
        return Err(ClusterError::NotOwner { path: path.to_owned(), owner: user_name(metadata.uid()) });
    }
    if metadata.mode() & 0o077 != 0 {
        let folder = OpenOptions::new().read(true).custom_flags(O_NOFOLLOW).open(path);
        folder.and_then(|folder| folder.set_permissions(Permissions::from_mode(0o700))).cannot("protect", path)?;
    }
    Ok(())
}

pub(super) fn try_lock(file: File) -> io::Result<Option<File>> {
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub(super) fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().mode() & 0o777
    }

    #[test]
    fn a_folder_that_holds_other_files_is_never_opened_up() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = Folder::open(&scratch.path().join("data")).unwrap();
        fs::write(folder.data_dir.join("notes.txt"), "private").unwrap();

        folder.allow_passage().unwrap();

        assert_eq!(mode(&folder.data_dir), 0o700);
    }

    #[test]
    fn a_home_left_open_is_closed_again() {
        let scratch = tempfile::tempdir().unwrap();
        let home = Folder::open(scratch.path()).unwrap().home;
        fs::set_permissions(&home, Permissions::from_mode(0o755)).unwrap();

        Folder::open(scratch.path()).unwrap();

        assert_eq!(mode(&home), 0o700);
    }

    #[test]
    fn a_link_in_place_of_the_home_is_refused() {
        let (scratch, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        std::os::unix::fs::symlink(elsewhere.path(), scratch.path().join("cluster")).unwrap();

        let error = Folder::open(scratch.path()).unwrap_err();

        assert!(error.to_string().ends_with("cluster: not a directory"), "{error}");
    }
}
