//! Comparing this machine's clock with the database's. A bill that was issued under a wrong clock is issued for good.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

use chrono::{DateTime, TimeDelta, Utc};

use super::error::{Result, StoreError};

const TOLERANCE: TimeDelta = TimeDelta::minutes(5);

/// The database's time, as the last check of any connection read it and as a monotonic clock has carried it on. So a
/// jump of this machine's clock shows at once, and costs no round trip to find.
#[derive(Default)]
pub(super) struct DatabaseClock {
    reading: Mutex<Option<(DateTime<Utc>, Instant)>>,
    is_watched: AtomicBool,
}

impl DatabaseClock {
    pub fn note(&self, time: DateTime<Utc>) {
        *self.reading.lock().unwrap_or_else(PoisonError::into_inner) = Some((time, Instant::now()));
    }

    pub fn watch(&self) {
        self.is_watched.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        let reading = *self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        let Some((time, read_at)) = reading.filter(|_| self.is_watched.load(Ordering::Relaxed)) else { return Ok(()) };
        let (theirs, ours) = (time + read_at.elapsed(), Utc::now());
        if (ours - theirs).abs() > TOLERANCE {
            return Err(StoreError::WrongClock(format!("it reads {ours}, and the database's reads {theirs}").into()));
        }
        Ok(())
    }
}
