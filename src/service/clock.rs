//! The present, which `--test-clock` lets a caller freeze.

use std::sync::atomic::{AtomicI64, Ordering};

use tokio::sync::{RwLock, RwLockReadGuard};

use crate::engine::Instant;

const RUNNING: i64 = i64::MIN;

pub(crate) enum Clock {
    System,
    /// Seconds since 1970, or `RUNNING` until it is first set; and a lock that background work holds while it uses them.
    Test(AtomicI64, RwLock<()>),
}

impl Clock {
    pub fn test() -> Self {
        Self::Test(AtomicI64::new(RUNNING), RwLock::default())
    }

    pub fn now(&self) -> Instant {
        Instant::from_seconds(self.frozen().unwrap_or_else(|| chrono::Utc::now().timestamp()))
    }

    /// The time for background work. A test clock has none until it is set: otherwise a restart would
    /// bill, up to today's date, everything that a test had set in the past.
    pub fn now_if_set(&self) -> Option<Instant> {
        (matches!(self, Self::System) || self.frozen().is_some()).then(|| self.now())
    }

    /// Keeps a test clock from being set.
    pub async fn steady(&self) -> Option<RwLockReadGuard<'_, ()>> {
        let Self::Test(_, in_use) = self else { return None };
        Some(in_use.read().await)
    }

    pub async fn freeze(&self, now: Instant) {
        if let Self::Test(seconds, in_use) = self {
            let _alone = in_use.write().await;
            seconds.store(now.seconds(), Ordering::Relaxed);
        }
    }

    fn frozen(&self) -> Option<i64> {
        let Self::Test(seconds, _) = self else { return None };
        Some(seconds.load(Ordering::Relaxed)).filter(|seconds| *seconds != RUNNING)
    }
}
