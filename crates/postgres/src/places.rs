//! Where data and downloads go when the user does not say.
//!
//! Root gets system folders, because the user that PostgreSQL runs as cannot enter root's home.

use std::env;
use std::path::PathBuf;

use nix::unistd::geteuid;

use super::error::ClusterError;

struct Place {
    of_root: &'static str,
    variable: &'static str,
    under_home: &'static str,
}

const MACOS: bool = cfg!(target_os = "macos");

/// The data folder to use when `--data-dir` is not given.
pub fn default_data_dir() -> Result<PathBuf, ClusterError> {
    resolve(Place {
        of_root: if MACOS { "/Library/Application Support" } else { "/var/lib" },
        variable: "XDG_DATA_HOME",
        under_home: if MACOS { "Library/Application Support" } else { ".local/share" },
    })
}

#[cfg(feature = "fetch")]
pub(super) fn cache_dir() -> Result<PathBuf, ClusterError> {
    resolve(Place {
        // Not /Library/Caches on macOS: every user may write there.
        of_root: "/var/cache",
        variable: "XDG_CACHE_HOME",
        under_home: if MACOS { "Library/Caches" } else { ".cache" },
    })
}

fn resolve(place: Place) -> Result<PathBuf, ClusterError> {
    let base = if geteuid().is_root() {
        PathBuf::from(place.of_root)
    } else {
        let chosen = env::var_os(place.variable).map(PathBuf::from).filter(|path| path.is_absolute());
        let usual = || env::home_dir().filter(|home| home.is_absolute()).map(|home| home.join(place.under_home));
        chosen.or_else(usual).ok_or(ClusterError::NoHome)?
    };
    Ok(base.join("planshift"))
}
