//! Finding the PostgreSQL programs.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::error::ClusterError;
use super::programs::{MINIMUM_MAJOR, Programs, output};

/// Package managers keep `<parent>/<prefix><version>/bin` off the PATH.
const USUAL_PLACES: [(&str, &str); 8] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/usr/lib", "postgresql"),
    ("/usr/local", "pgsql"),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/home/linuxbrew/.linuxbrew/opt", "postgresql"),
    ("/Applications/Postgres.app/Contents/Versions", ""),
];

/// Programs of the `wanted` major version, or of any supported one for a new cluster.
pub(super) fn locate(wanted: Option<u32>) -> Result<Programs, ClusterError> {
    match env::var_os("PLANSHIFT_PG_BIN").filter(|value| !value.is_empty()) {
        Some(bin) => from_override(Path::new(&bin), wanted),
        None => choose(installed(), wanted, |may_download| fetched(wanted, may_download)),
    }
}

fn from_override(bin: &Path, wanted: Option<u32>) -> Result<Programs, ClusterError> {
    let bad = |problem| ClusterError::BadOverride { bin: bin.to_owned(), problem, install: install_command() };
    let programs = Programs::inspect(bin).map_err(bad)?;
    match wanted {
        _ if programs.suit(wanted) => Ok(programs),
        Some(wanted) if wanted != programs.major => {
            Err(ClusterError::WrongVersion { wanted, found: programs.to_string() })
        }
        _ => Err(bad(format!("it holds version {}, and {MINIMUM_MAJOR} is the oldest supported", programs.major))),
    }
}

/// `fallback` is told whether it may download: only a machine with no supported version at all does.
fn choose(
    installed: impl Iterator<Item = Programs>,
    wanted: Option<u32>,
    fallback: impl FnOnce(bool) -> Result<Option<Programs>, String>,
) -> Result<Programs, ClusterError> {
    let mut seen: Vec<Programs> = Vec::new();
    for programs in installed {
        if programs.suit(wanted) {
            return Ok(programs);
        }
        if seen.iter().all(|other| other.bin != programs.bin) {
            seen.push(programs);
        }
    }
    let failure = match fallback(!seen.iter().any(|programs| programs.suit(None))) {
        Ok(Some(programs)) if programs.suit(wanted) => return Ok(programs),
        Ok(unsuitable) => {
            seen.extend(unsuitable);
            None
        }
        Err(cause) => Some(format!("fetching it failed: {cause}")),
    };
    let found = (!seen.is_empty()).then(|| seen.iter().map(Programs::to_string).collect::<Vec<_>>().join(", "));
    Err(match wanted {
        Some(wanted) if failure.is_none() => {
            ClusterError::WrongVersion { wanted, found: found.unwrap_or_else(|| "none".into()) }
        }
        _ => {
            let cause = failure.or(found.map(|found| format!("found only {found}")));
            ClusterError::NoPrograms { minimum: wanted.unwrap_or(MINIMUM_MAJOR), install: install_command(), cause }
        }
    })
}

#[cfg(feature = "fetch")]
use super::fetch::fetched;

#[cfg(not(feature = "fetch"))]
fn fetched(_wanted: Option<u32>, _may_download: bool) -> Result<Option<Programs>, String> {
    Ok(None)
}

/// In order of preference: the PATH, `pg_config`, then the usual places, newest first.
fn installed() -> impl Iterator<Item = Programs> {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut named: Vec<PathBuf> = env::split_paths(&path).filter(|dir| dir.is_absolute()).collect();
    named.extend(output(Command::new("pg_config").arg("--bindir")).map(PathBuf::from));
    named.into_iter().filter_map(|bin| Programs::inspect(&bin).ok()).chain(newest_first(&USUAL_PLACES))
}

fn newest_first(places: &[(&str, &str)]) -> Vec<Programs> {
    let mut found = Vec::new();
    for (parent, prefix) in places {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(prefix) {
                found.extend(Programs::inspect(&entry.path().join("bin")));
            }
        }
    }
    found.sort_by_key(|programs| Reverse(programs.major));
    found
}

fn install_command() -> &'static str {
    if cfg!(target_os = "macos") {
        return "brew install postgresql@17";
    }
    linux_install_command(&fs::read_to_string("/etc/os-release").unwrap_or_default())
}

fn linux_install_command(os_release: &str) -> &'static str {
    let families = os_release.lines().filter_map(|line| line.strip_prefix("ID=").or(line.strip_prefix("ID_LIKE=")));
    let known = families.flat_map(|names| names.split(['"', '\'', ' '])).find_map(|name| match name {
        "fedora" | "rhel" | "centos" => Some("sudo dnf install postgresql-server"),
        "suse" | "opensuse" => Some("sudo zypper install postgresql-server"),
        "arch" => Some("sudo pacman -S postgresql"),
        "alpine" => Some("sudo apk add postgresql"),
        _ => None,
    });
    known.unwrap_or("sudo apt-get install postgresql")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::programs::tests::imitate_programs;

    fn versions(majors: &[u32]) -> impl Iterator<Item = Programs> {
        majors.iter().map(|&major| Programs { bin: format!("/pg/{major}").into(), major })
    }

    #[test]
    fn a_new_cluster_gets_the_first_supported_version_and_an_existing_one_its_own() {
        let pick = |wanted| choose(versions(&[13, 17, 15]), wanted, |_| panic!("nothing to fetch")).unwrap().major;

        assert_eq!(pick(None), 17);
        assert_eq!(pick(Some(15)), 15);
    }

    #[test]
    fn a_missing_major_version_is_explained_and_not_downloaded() {
        let error = choose(versions(&[17, 17]), Some(15), |may_download| {
            assert!(!may_download);
            Ok(None)
        });

        let message = error.unwrap_err().to_string();
        assert!(message.contains("written by PostgreSQL 15"), "{message}");
        assert!(message.contains("are: version 17 in /pg/17. "), "{message}");
    }

    #[test]
    fn a_machine_with_only_old_programs_downloads() {
        let chosen = choose(versions(&[13]), None, |may_download| Ok(versions(&[16]).find(|_| may_download)));

        assert_eq!(chosen.unwrap().major, 16);
    }

    #[test]
    fn a_failed_download_names_its_cause_and_the_install_command() {
        let message = choose(versions(&[]), None, |_| Err("no route".into())).unwrap_err().to_string();

        assert!(message.contains("fetching it failed: no route"), "{message}");
        assert!(message.contains(install_command()), "{message}");
    }

    #[test]
    fn the_override_is_checked() {
        let scratch = tempfile::tempdir().unwrap();
        let refusal = |wanted| from_override(scratch.path(), wanted).unwrap_err().to_string();
        assert!(refusal(None).contains("it holds no `postgres`"));

        imitate_programs(scratch.path(), "13.4");
        assert!(refusal(None).contains("14 is the oldest supported"));
        assert!(refusal(Some(16)).contains("written by PostgreSQL 16"));
    }

    #[test]
    fn the_usual_places_are_ordered_by_number() {
        let scratch = tempfile::tempdir().unwrap();
        for (name, version) in [("pgsql-9.6", "9.6.24"), ("pgsql-17", "17.2"), ("pgsql-14", "14.1"), ("other", "18.0")]
        {
            imitate_programs(&scratch.path().join(name).join("bin"), version);
        }

        let found = newest_first(&[(scratch.path().to_str().unwrap(), "pgsql-")]);

        assert_eq!(found.iter().map(|programs| programs.major).collect::<Vec<_>>(), [17, 14, 9]);
    }

    #[test]
    fn the_install_command_follows_the_distribution() {
        assert!(linux_install_command("ID=ubuntu\nID_LIKE=debian").contains("apt-get"));
        assert!(linux_install_command("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"").contains("dnf"));
        assert!(linux_install_command("ID=alpine").contains("apk"));
    }
}
