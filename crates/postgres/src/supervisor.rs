//! The thread that starts the server again when it dies, and stops it at the end.

use std::convert::Infallible;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::error::{ClusterError, IoContext};
use super::folder::OwnerLock;
use super::launcher::Launcher;
use super::server::Server;
use super::server_lock::ServerLock;

const TICK: Duration = Duration::from_millis(100);

/// The pause before a restart doubles up to this while the server keeps dying, as on a full disk.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Dropping it stops the server, waits, and gives up the data folder.
#[derive(Debug)]
pub(super) struct Supervisor {
    /// Nothing is ever sent: hanging up is the order to stop.
    running: Option<(Sender<Infallible>, JoinHandle<()>)>,
    _ownership: OwnerLock,
}

impl Supervisor {
    pub(super) fn watch(server: Server, launcher: Launcher, ownership: OwnerLock) -> Result<Supervisor, ClusterError> {
        let data_dir = launcher.folder().data_dir.clone();
        let (keep_running, stop) = mpsc::channel();
        let thread = thread::Builder::new().name("postgres".into()).spawn(move || supervise(server, &launcher, &stop));
        let thread = thread.cannot("start a thread for", &data_dir)?;
        Ok(Supervisor { running: Some((keep_running, thread)), _ownership: ownership })
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        if let Some((keep_running, thread)) = self.running.take() {
            drop(keep_running);
            // A panic there has already been printed, and has stopped the server while unwinding.
            let _ = thread.join();
        }
    }
}

fn supervise(mut server: Server, launcher: &Launcher, stop: &Receiver<Infallible>) {
    let mut started = Instant::now();
    let mut pause = TICK;
    while rest(stop, TICK) {
        let Ok(Some(status)) = server.exit_status() else { continue };
        let log = launcher.folder().log_path();
        tracing::error!(%status, log = %log.display(), "the private PostgreSQL exited; starting it again");
        drop(server);

        pause = if started.elapsed() > LONGEST_PAUSE { TICK } else { (pause * 2).min(LONGEST_PAUSE) };
        let Some(next) = restart(launcher, stop, pause) else { return };
        (server, started) = (next, Instant::now());
    }
}

/// Tries until the server is running again; `None` if told to stop first.
fn restart(launcher: &Launcher, stop: &Receiver<Infallible>, mut pause: Duration) -> Option<Server> {
    while rest(stop, pause) {
        let attempt = ServerLock::try_acquire(launcher.folder())
            .and_then(|lock| lock.map(|mut lock| Server::spawn(launcher, &mut lock)).transpose());
        match attempt {
            Ok(Some(server)) => return Some(server),
            Ok(None) => tracing::warn!("waiting for the old PostgreSQL processes to end"),
            Err(error) => tracing::error!(%error, "cannot start the private PostgreSQL"),
        }
        pause = (pause * 2).min(LONGEST_PAUSE);
    }
    None
}

/// Waits for `duration`; false as soon as it is time to stop.
fn rest(stop: &Receiver<Infallible>, duration: Duration) -> bool {
    stop.recv_timeout(duration) == Err(RecvTimeoutError::Timeout)
}
