//! The threads that serve connections.
//!
//! A connection stays on one thread, and that thread reads the database through a connection of its own, so a preview
//! never waits for another thread to wake. A shared, work-stealing runtime leaves cores idle between statements.

use std::{io, num::NonZeroUsize, thread};

use tokio::runtime::{Builder, Handle};
use tokio_util::{
    sync::{CancellationToken, DropGuard},
    task::TaskTracker,
};

/// Each costs a database connection, and one writer serves them all.
const MOST_BY_DEFAULT: usize = 4;

/// Dropping this ends the threads, and with them every pooled database connection that a request opened.
pub(crate) struct Threads {
    runtimes: Vec<(Handle, TaskTracker)>,
    _running: DropGuard,
}

impl Threads {
    /// By default, one for each core, up to four.
    pub fn start(count: Option<u16>) -> io::Result<Self> {
        let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let count = count.map_or(cores.min(MOST_BY_DEFAULT), usize::from);
        let stop = CancellationToken::new();
        let start_one = |_| {
            let runtime = Builder::new_current_thread().enable_all().build()?;
            let (handle, stopped) = (runtime.handle().clone(), stop.clone().cancelled_owned());
            thread::Builder::new().name("http".into()).spawn(move || runtime.block_on(stopped))?;
            Ok((handle, TaskTracker::new()))
        };
        Ok(Self {
            _running: stop.clone().drop_guard(),
            runtimes: (0..count).map(start_one).collect::<io::Result<_>>()?,
        })
    }

    /// Runs it on the thread that has the fewest connections.
    pub(super) fn spawn(&self, connection: impl Future<Output: Send> + Send + 'static) {
        if let Some((runtime, connections)) = self.runtimes.iter().min_by_key(|(_, connections)| connections.len()) {
            connections.spawn_on(connection, runtime);
        }
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn a_connection_goes_to_the_thread_with_the_fewest() {
        let threads = Threads::start(Some(3)).unwrap();
        let open = async || {
            let ((tell, told), (close, closed)) = (oneshot::channel(), oneshot::channel::<()>());
            threads.spawn(async {
                tell.send(thread::current().id()).unwrap();
                closed.await
            });
            (told.await.unwrap(), close)
        };
        let [(first, _held), (second, close_second), (third, _held_too)] = [open().await, open().await, open().await];
        assert!(first != second && second != third && third != first);

        drop(close_second);
        let seconds_connections = &threads.runtimes[1].1;
        seconds_connections.close();
        seconds_connections.wait().await;
        assert_eq!(open().await.0, second);
    }
}
