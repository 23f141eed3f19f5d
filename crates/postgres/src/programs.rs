//! A folder of PostgreSQL programs, and their version.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(super) const MINIMUM_MAJOR: u32 = 14;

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

pub(super) fn output(command: &mut Command) -> Result<String, String> {
    let output = command.current_dir("/").output().map_err(|error| error.to_string())?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

fn parse_major(version: &str) -> Option<u32> {
    let number = version.split_once("(PostgreSQL) ")?.1;
    number.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
pub(super) mod tests {
    use std::fs;

    use super::*;

    /// Fills `bin` with scripts that answer `--version` the way PostgreSQL does.
    pub fn imitate_programs(bin: &Path, version: &str) {
        fs::create_dir_all(bin).unwrap();
        // Written by a child: a script that this process held open while another test forked could not be run.
        let write = r#"printf '#!/bin/sh\necho "postgres (PostgreSQL) %s"\n' "$0" | tee postgres >initdb; chmod 755 *"#;
        assert!(Command::new("/bin/sh").args(["-c", write, version]).current_dir(bin).status().unwrap().success());
    }

    #[test]
    fn reads_the_major_version() {
        assert_eq!(parse_major("postgres (PostgreSQL) 15.18 (Debian 15.18-0+deb12u1)"), Some(15));
        assert_eq!(parse_major("postgres (PostgreSQL) 18beta1"), Some(18));
        assert_eq!(parse_major("something else 16.1"), None);
    }
}
