//! A child process that cannot outlive the service.
//!
//! The child shares a process group with a shell that waits on a pipe from the service. However the service ends,
//! the pipe closes and the shell interrupts its group, which PostgreSQL takes as a fast shutdown. Unlike Linux's
//! parent-death signal this works on macOS and does not depend on the spawning thread. The separate group also
//! keeps a terminal's Ctrl-C away from PostgreSQL while the service drains.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::unistd::Pid;

use super::poll::poll;

/// Fast shutdown, then PostgreSQL's immediate shutdown, then force.
const STOP_STEPS: [(Signal, Duration); 3] = [
    (Signal::SIGINT, Duration::from_secs(60)),
    (Signal::SIGQUIT, Duration::from_secs(10)),
    (Signal::SIGKILL, Duration::from_secs(10)),
];

/// Dropping it stops the child and waits.
#[derive(Debug)]
pub(super) struct Tethered {
    pub child: Child,
    _watchdog: Watchdog,
}

impl Tethered {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Tethered> {
        let watchdog = Watchdog::spawn()?;
        command.process_group(watchdog.0.id().cast_signed());
        // A shell's background job ignores SIGINT, and a child that inherited that could miss an early one.
        // SAFETY: `signal` is async-signal-safe, and no handler is installed.
        unsafe { command.pre_exec(|| Ok(signal(Signal::SIGINT, SigHandler::SigDfl).map(drop)?)) };
        Ok(Tethered { child: command.spawn()?, _watchdog: watchdog })
    }

    pub(super) fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }

    pub(super) fn exit_status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        for (signal, limit) in STOP_STEPS {
            // Only a child that has not been reaped still owns its id.
            if !matches!(self.exit_status(), Ok(None)) {
                return;
            }
            let _ = kill(self.pid(), signal);
            let _ = poll(limit, || self.exit_status());
        }
    }
}

#[derive(Debug)]
struct Watchdog(Child);

impl Watchdog {
    fn spawn() -> io::Result<Watchdog> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read -r line; kill -s INT 0"]).env_clear().current_dir("/").process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Watchdog)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use nix::unistd::{getpgid, getpgrp};

    use super::*;

    fn idle_child() -> Tethered {
        Tethered::spawn(Command::new("cat").stdin(Stdio::piped())).unwrap()
    }

    #[test]
    fn the_child_is_interrupted_when_the_services_end_of_the_pipe_closes() {
        let mut tethered = idle_child();

        drop(tethered._watchdog.0.stdin.take());

        let status = poll(Duration::from_secs(60), || tethered.exit_status()).unwrap().expect("the child ends");
        assert_eq!(status.signal(), Some(Signal::SIGINT as i32));
    }

    #[test]
    fn the_child_is_outside_the_group_that_a_terminal_interrupts() {
        let tethered = idle_child();

        assert_ne!(getpgid(Some(tethered.pid())).unwrap(), getpgrp());
    }
}
