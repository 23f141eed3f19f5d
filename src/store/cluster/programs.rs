//! Finding the PostgreSQL programs.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fmt, fs};

use super::ClusterError;

const MINIMUM_MAJOR: u32 = 14;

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

/// A folder whose `postgres` runs.
#[derive(Clone, Debug)]
pub(super) struct Programs {
    pub bin: PathBuf,
    pub major: u32,
}

impl Programs {
    /// The error completes a sentence about the folder.
    pub(super) fn inspect(bin: &Path) -> Result<Programs, String> {
        // A link on the PATH leads to the folder that holds the other programs too.
        let postgres = bin.join("postgres").canonicalize().map_err(|_| "it holds no `postgres`")?;
        let bin = postgres.parent().filter(|real| real.join("initdb").is_file()).ok_or("it holds no `initdb`")?;
        let version = output(Command::new(&postgres).arg("--version"))
            .map_err(|cause| format!("its `postgres` does not run: {cause}"))?;
        let major = parse_major(&version).ok_or_else(|| format!("its `postgres` reports no version: {version}"))?;
        Ok(Programs { bin: bin.to_owned(), major })
    }

    pub(super) fn suit(&self, wanted: Option<u32>) -> bool {
        self.major >= MINIMUM_MAJOR && wanted.is_none_or(|wanted| wanted == self.major)
    }
}

impl fmt::Display for Programs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "version {} in {}", self.major, self.bin.display())
    }
}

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

#[cfg(feature = "fetch-postgres")]
use super::fetch::fetched;

#[cfg(not(feature = "fetch-postgres"))]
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

fn output(command: &mut Command) -> Result<String, String> {
    let output = command.current_dir("/").output().map_err(|error| error.to_string())?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

fn parse_major(version: &str) -> Option<u32> {
    let number = version.split_once("(PostgreSQL) ")?.1;
    number.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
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
pub(super) mod tests {
    use super::*;

    /// Fills `bin` with scripts that answer `--version` the way PostgreSQL does.
    pub fn imitate_programs(bin: &Path, version: &str) {
        fs::create_dir_all(bin).unwrap();
        // Written by a child: a script that this process held open while another test forked could not be run.
        let write = r#"printf '#!/bin/sh\necho "postgres (PostgreSQL) %s"\n' "$0" | tee postgres >initdb; chmod 755 *"#;
        assert!(Command::new("/bin/sh").args(["-c", write, version]).current_dir(bin).status().unwrap().success());
    }

    fn versions(majors: &[u32]) -> impl Iterator<Item = Programs> {
        majors.iter().map(|&major| Programs { bin: format!("/pg/{major}").into(), major })
    }

    #[test]
    fn reads_the_major_version() {
        assert_eq!(parse_major("postgres (PostgreSQL) 15.18 (Debian 15.18-0+deb12u1)"), Some(15));
        assert_eq!(parse_major("postgres (PostgreSQL) 18beta1"), Some(18));
        assert_eq!(parse_major("something else 16.1"), None);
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
