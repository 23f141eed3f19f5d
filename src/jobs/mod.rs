//! Background work. Every job keeps its state in the database, so any number of replicas may run it.

mod webhooks;

use std::{sync::Arc, time::Duration};

use tokio_util::{sync::CancellationToken, task::TaskTracker};

pub(crate) use webhooks::Webhooks;

use crate::service::{Result, Service};

const POLL: Duration = Duration::from_millis(250);
const AFTER_FAILURE: Duration = Duration::from_secs(1);
const ROWS_PER_STEP: i64 = 1000;
/// A chunk alternates between this process and the database; three keep both busy.
const BATCH_WORKERS: usize = 3;

pub(crate) struct Jobs {
    service: Arc<Service>,
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl Jobs {
    pub fn start(service: Arc<Service>, webhooks: Option<Webhooks>) -> Self {
        let jobs = Self { service, stop: CancellationToken::new(), tasks: TaskTracker::new() };
        let full = |rows: u64| rows >= ROWS_PER_STEP as u64;
        jobs.repeat("due changes", POLL, move |service| async move {
            let Some(now) = service.clock.now_if_set() else { return Ok(false) };
            Ok(full(service.store.apply_due_changes(now, ROWS_PER_STEP).await?))
        });
        jobs.repeat("events", POLL, move |service| async move {
            Ok(full(service.store.publish_events(ROWS_PER_STEP).await?))
        });
        jobs.repeat("idempotency keys", Duration::from_secs(60), move |service| async move {
            Ok(full(service.store.purge_keys(ROWS_PER_STEP).await?))
        });
        for _ in 0..BATCH_WORKERS {
            jobs.repeat("batches", POLL, |service| async move { service.work_on_batches().await });
        }
        if let Some(webhooks) = webhooks {
            let (webhooks, tasks) = (Arc::new(webhooks), jobs.tasks.clone());
            jobs.repeat("webhooks", POLL, move |service| webhooks.clone().dispatch(service, tasks.clone()));
        }
        jobs
    }

    /// Runs `step` at once again while it returns true, and otherwise after `rest` or when batch work arrives.
    fn repeat<F>(&self, name: &'static str, rest: Duration, step: impl Fn(Arc<Service>) -> F + Send + 'static)
    where
        F: Future<Output = Result<bool>> + Send,
    {
        let (service, stop) = (self.service.clone(), self.stop.clone());
        self.tasks.spawn(stop.run_until_cancelled_owned(async move {
            let mut failing = false;
            loop {
                let woken = service.batch_work.notified();
                let outcome = step(service.clone()).await;
                // An outage is logged when it starts, not at every poll.
                if let (Err(error), false) = (&outcome, std::mem::replace(&mut failing, outcome.is_err())) {
                    tracing::warn!(job = name, error = %error, cause = error.cause.as_ref().map(ToString::to_string), "job failed");
                }
                match outcome {
                    Ok(true) => {}
                    Ok(false) => drop(tokio::time::timeout(rest, woken).await),
                    Err(_) => tokio::time::sleep(AFTER_FAILURE).await,
                }
            }
        }));
    }

    /// Drops unfinished steps, which roll back, and gives webhook attempts in flight a moment to end.
    pub async fn stop(self) {
        self.stop.cancel();
        self.tasks.close();
        let _ = tokio::time::timeout(Duration::from_secs(2), self.tasks.wait()).await;
    }
}
