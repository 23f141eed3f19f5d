//! Waiting for what gives no signal.

use std::thread;
use std::time::{Duration, Instant};

/// Repeats `attempt` until it yields a value or fails; `None` once `limit` has passed.
pub(super) fn poll<T, E>(limit: Duration, mut attempt: impl FnMut() -> Result<Option<T>, E>) -> Result<Option<T>, E> {
    let deadline = Instant::now() + limit;
    loop {
        let outcome = attempt()?;
        if outcome.is_some() || Instant::now() >= deadline {
            return Ok(outcome);
        }
        thread::sleep(Duration::from_millis(10));
    }
}
