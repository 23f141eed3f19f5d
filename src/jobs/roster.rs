//! Which jobs run, and how often.

use std::{sync::Arc, time::Duration};

use tokio::sync::Mutex;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    repeat::{Pace, repeat},
    webhooks::Webhooks,
};
use crate::service::{Result, Service};

const OFTEN: Pace = Pace { rest: Duration::from_millis(250), patience: Duration::from_secs(30) };
const SELDOM: Pace = Pace { rest: Duration::from_secs(60), ..OFTEN };
const CHUNKED: Pace = Pace { patience: Duration::from_secs(2 * 60), ..OFTEN };
/// Longer than the ten minutes that a chunk's statement may take.
const BULK: Pace = Pace { patience: Duration::from_secs(11 * 60), ..OFTEN };
const ROWS_PER_STEP: i64 = 1000;
/// A chunk alternates between this process and the database; three keep both busy.
const BATCH_WORKERS: usize = 3;
const BILLING_WORKERS: usize = 2;

pub(crate) struct Jobs {
    service: Arc<Service>,
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl Jobs {
    pub fn start(service: Arc<Service>, webhooks: Option<Webhooks>) -> Self {
        let jobs = Self { service, stop: CancellationToken::new(), tasks: TaskTracker::new() };
        let full = |rows: u64| rows >= ROWS_PER_STEP as u64;
        for _ in 0..BILLING_WORKERS {
            let cursor = Arc::new(Mutex::new(None));
            jobs.add("bills", CHUNKED, move |service| {
                let cursor = cursor.clone();
                async move { service.issue_due_bills(&mut *cursor.lock().await).await }
            });
        }
        jobs.add("events", OFTEN, move |service| async move {
            Ok(full(service.store.publish_events(ROWS_PER_STEP).await?))
        });
        jobs.add("idempotency keys", SELDOM, move |service| async move {
            Ok(full(service.store.purge_keys(ROWS_PER_STEP).await?))
        });
        for _ in 0..BATCH_WORKERS {
            jobs.add("batches", BULK, |service| async move { service.work_on_batches().await });
        }
        jobs.add("batch purge", SELDOM, |service| async move { service.purge_batches().await });
        if let Some(webhooks) = webhooks {
            let pace = Pace { patience: OFTEN.patience + webhooks.timeout(), ..OFTEN };
            let (webhooks, tasks) = (Arc::new(webhooks), jobs.tasks.clone());
            jobs.add("webhooks", pace, move |service| webhooks.clone().dispatch(service, tasks.clone()));
        }
        jobs
    }

    /// `step` returns true when more work may be waiting.
    fn add<F>(&self, name: &'static str, pace: Pace, step: impl Fn(Arc<Service>) -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<bool>> + Send,
    {
        let service = self.service.clone();
        self.tasks.spawn(self.stop.clone().run_until_cancelled_owned(async move {
            repeat(name, pace, &service.work, || step(service.clone())).await;
        }));
    }

    /// Drops unfinished steps, which roll back, and gives webhook attempts in flight a moment to end.
    pub async fn stop(self) {
        self.stop.cancel();
        self.tasks.close();
        let _ = tokio::time::timeout(Duration::from_secs(2), self.tasks.wait()).await;
    }
}
