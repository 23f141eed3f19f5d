//! The real binary, as a child process.

use std::{
    path::Path,
    process::{ExitStatus, Output, Stdio},
    time::Duration,
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use tempfile::NamedTempFile;
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::TcpStream,
    process::{Child, Command},
};

use super::Client;

/// The binary with these arguments, and none of the developer's own settings for the service.
pub fn planshift(arguments: &[&str]) -> Command {
    build_of_planshift(Path::new(env!("CARGO_BIN_EXE_planshift")), arguments)
}

/// The same for any build of it.
pub fn build_of_planshift(binary: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(binary);
    let is_setting = |name: &str| {
        matches!(name, "DATABASE_URL" | "RUST_LOG")
            || (name.starts_with("PLANSHIFT_") && !name.starts_with("PLANSHIFT_PG_"))
    };
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_setting(&name.to_string_lossy())) {
        command.env_remove(name);
    }
    command.args(arguments).env("PLANSHIFT_LISTEN", "127.0.0.1:0").env("NO_PROXY", "127.0.0.1").kill_on_drop(true);
    command
}

/// Runs a command to its end. Returns whether it succeeded, and all that it printed.
pub async fn run(command: &mut Command) -> (bool, String) {
    let finished = tokio::time::timeout(Duration::from_secs(120), command.output()).await;
    let Output { status, stdout, stderr } = finished.expect("the command ends").unwrap();
    (status.success(), String::from_utf8_lossy(&[stdout, stderr].concat()).into())
}

pub struct Server {
    pub api: Client,
    /// The line that it suggests trying.
    pub example: String,
    child: Child,
    log: NamedTempFile,
}

impl Server {
    pub async fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut child = command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let (mut lines, mut greeting) = (BufReader::new(child.stdout.take().unwrap()).lines(), Vec::<String>::new());
        while greeting.last().is_none_or(|line| !line.contains("curl")) {
            let line = lines.next_line().await.unwrap();
            greeting
                .push(line.unwrap_or_else(|| panic!("it did not start: {}", std::fs::read_to_string(&log).unwrap())));
        }
        let api = Client::new(greeting[0].rsplit(' ').next().unwrap());
        Self { api, example: greeting.pop().unwrap(), child, log }
    }

    pub fn address(&self) -> &str {
        self.api.url.trim_start_matches("http://")
    }

    /// Sends these bytes and no more, and returns all that comes back before the service closes the connection.
    pub async fn exchange(&self, sent: &str) -> String {
        let (mut stream, mut answer) = (TcpStream::connect(self.address()).await.unwrap(), String::new());
        stream.write_all(sent.as_bytes()).await.unwrap();
        stream.read_to_string(&mut answer).await.unwrap();
        answer
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// The log, once a whole line with this text has been flushed to it.
    pub async fn log_with(&self, text: &str) -> String {
        super::until(text, async || Some(self.log()).filter(|log| log.contains(text) && log.ends_with('\n'))).await
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id().unwrap() as i32), signal).unwrap();
    }

    pub async fn exit(&mut self) -> ExitStatus {
        self.child.wait().await.unwrap()
    }

    /// As `kill -9` does.
    pub async fn kill(&mut self) {
        self.child.kill().await.unwrap();
    }
}
