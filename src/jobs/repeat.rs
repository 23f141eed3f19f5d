//! The loop that runs a job, and outlives its failures.

use std::{panic::AssertUnwindSafe, time::Duration};

use futures_util::FutureExt;
use tokio::{
    sync::Notify,
    time::{sleep, timeout},
};

use crate::service::Result;

const AFTER_FAILURE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The wait after a step that found no more to do.
    pub rest: Duration,
    /// A step that takes longer is dropped, which rolls it back: the database may have fallen silent.
    pub patience: Duration,
}

/// Runs `step` at once again while it returns true, and otherwise after a rest or when `wake` is rung. A step that
/// fails, panics or hangs is tried again.
pub(super) async fn repeat<F: Future<Output = Result<bool>>>(
    name: &str,
    pace: Pace,
    wake: &Notify,
    mut step: impl FnMut() -> F,
) {
    let mut failing = false;
    loop {
        let woken = wake.notified();
        let outcome = match timeout(pace.patience, AssertUnwindSafe(async { step().await }).catch_unwind()).await {
            Ok(Ok(Ok(more))) => Ok(more),
            Ok(Ok(Err(error))) => Err(error.for_the_log()),
            Ok(Err(_)) => Err("it panicked".into()),
            Err(_) => Err("it took too long".into()),
        };
        // An outage is logged when it starts, not at every poll.
        if let (Err(error), false) = (&outcome, std::mem::replace(&mut failing, outcome.is_err())) {
            tracing::warn!(job = name, error, "job failed");
        }
        match outcome {
            Ok(true) => {}
            Ok(false) => drop(timeout(pace.rest, woken).await),
            Err(_) => sleep(AFTER_FAILURE).await,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{cell::Cell, future::pending};

    use super::*;

    #[tokio::test]
    async fn a_job_goes_on_after_a_panic_and_after_a_hang() {
        let (steps, third, wake) = (Cell::new(0), Notify::new(), Notify::new());
        let step = async || {
            steps.set(steps.get() + 1);
            match steps.get() {
                1 => panic!("the first step"),
                2 => pending().await,
                _ => third.notify_one(),
            }
            Ok(false)
        };
        let pace = Pace { rest: Duration::from_secs(3600), patience: Duration::from_millis(1) };
        tokio::select! {
            () = repeat("test", pace, &wake, step) => {}
            () = third.notified() => {}
        }
        assert_eq!(steps.get(), 3);
    }
}
