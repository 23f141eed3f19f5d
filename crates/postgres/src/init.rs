//! Creating the cluster on the first start.

use std::fs;
use std::io::{self, ErrorKind, PipeReader, Write};
use std::process::Command;

use super::error::{ClusterError, IoContext, tolerate};
use super::folder::sync;
use super::launcher::Launcher;
use super::server_lock::ServerLock;

pub(super) const DATABASE: &str = "planshift";
pub(super) const ROLE: &str = "planshift";

const UNFINISHED: &str = "data.new";

/// Builds the cluster under another name and renames it, so an interruption leaves nothing that passes for data.
pub(super) fn create_cluster(launcher: &Launcher, lock: &ServerLock) -> Result<(), ClusterError> {
    let folder = launcher.folder();
    let unfinished = folder.home.join(UNFINISHED);
    tracing::info!(data_dir = %folder.data_dir.display(), "creating the private PostgreSQL cluster");
    tolerate(ErrorKind::NotFound, fs::remove_dir_all(&unfinished)).cannot("remove", &unfinished)?;

    let mut initdb = launcher.command("initdb");
    initdb.arg("-D").arg(launcher.home().join(UNFINISHED)).args(["--username", ROLE]);
    initdb.args(["--encoding=UTF8", "--locale=C", "--data-checksums", "--no-instructions"]);
    // The permissions of the socket's folder decide who connects.
    initdb.args(["--auth-local=trust", "--auth-host=reject"]);
    run(launcher, &mut initdb, lock, "create its cluster")?;

    let mut single_user = launcher.command("postgres");
    single_user.args(["--single", "-D"]).arg(launcher.home().join(UNFINISHED));
    single_user.args(["-c", "exit_on_error=on", "postgres"]);
    single_user.stdin(input(&format!("CREATE DATABASE {DATABASE}")).cannot("open a pipe for", &unfinished)?);
    run(launcher, &mut single_user, lock, "create the database")?;

    fs::rename(&unfinished, folder.pgdata()).cannot("rename", &unfinished)?;
    sync(&folder.home).cannot("flush", &folder.home)?;
    sync(&folder.data_dir).cannot("flush", &folder.data_dir)
}

fn input(line: &str) -> io::Result<PipeReader> {
    let (reader, mut writer) = io::pipe()?;
    writeln!(writer, "{line}")?;
    Ok(reader)
}

fn run(
    launcher: &Launcher,
    command: &mut Command,
    lock: &ServerLock,
    action: &'static str,
) -> Result<(), ClusterError> {
    let mut launched = launcher.launch(command, lock)?;
    let status = launched.process.child.wait().cannot("wait for", command.get_program().as_ref())?;
    if status.success() { Ok(()) } else { Err(launched.failure(action, launcher.folder())) }
}
