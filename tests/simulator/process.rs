//! Child processes, and waiting with a limit.

use std::{
    ffi::OsStr,
    fs::File,
    path::Path,
    process::Stdio,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use tokio::{
    process::{Child, Command},
    time::sleep,
};

/// Only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A command with none of the developer's settings, whose process ends with this one.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env("LC_ALL", "C").current_dir("/").stdin(Stdio::null()).kill_on_drop(true);
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call and allocates nothing.
    unsafe {
        command.pre_exec(|| Ok(nix::sys::prctl::set_pdeathsig(Signal::SIGKILL)?));
    }
    command
}

pub fn log_file(path: &Path) -> Result<File> {
    Ok(File::options().create(true).append(true).open(path)?)
}

pub fn signal(child: &Child, signal: Signal) -> Result<()> {
    Ok(kill(Pid::from_raw(child.id().context("the process has ended")? as i32), signal)?)
}

/// Runs a command to its end, and returns what it printed.
pub async fn output(command: &mut Command) -> Result<String> {
    let output = command.output().await?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim().to_owned();
    ensure!(output.status.success(), "{text}");
    Ok(text)
}

pub async fn until<T>(what: &str, mut probe: impl AsyncFnMut() -> Result<Option<T>>) -> Result<T> {
    let began = Instant::now();
    loop {
        if let Some(value) = probe().await? {
            return Ok(value);
        }
        ensure!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        sleep(Duration::from_millis(10).max(began.elapsed() / 20)).await;
    }
}
