//! The present, which `--test-clock` lets a caller freeze.

use std::sync::atomic::{AtomicI64, Ordering};

use crate::engine::Instant;

const RUNNING: i64 = i64::MIN;

pub(crate) enum Clock {
    System,
    /// Seconds since 1970, or `RUNNING` until it is first set.
    Test(AtomicI64),
}

impl Clock {
    pub fn test() -> Self {
        Self::Test(AtomicI64::new(RUNNING))
    }

    pub fn now(&self) -> Instant {
        Instant::from_seconds(self.frozen().unwrap_or_else(|| chrono::Utc::now().timestamp()))
    }

    /// The time for recording due changes. A test clock has none until it is set: otherwise a restart would
    /// apply, at today's date, everything that a test had scheduled in the past.
    pub fn now_if_set(&self) -> Option<Instant> {
        (matches!(self, Self::System) || self.frozen().is_some()).then(|| self.now())
    }

    pub fn freeze(&self, now: Instant) {
        if let Self::Test(seconds) = self {
            seconds.store(now.seconds(), Ordering::Relaxed);
        }
    }

    fn frozen(&self) -> Option<i64> {
        let Self::Test(seconds) = self else { return None };
        Some(seconds.load(Ordering::Relaxed)).filter(|seconds| *seconds != RUNNING)
    }
}
