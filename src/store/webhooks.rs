//! The queue of webhook deliveries. It runs on the database's clock.

use std::time::Duration;

use super::{Result, Store};
use crate::engine::{Instant, keywords};

keywords! {
    /// `failed` means that the automatic attempts have run out.
    pub(crate) enum DeliveryStatus {
        Pending = "pending",
        Delivered = "delivered",
        Failed = "failed",
    }
}

pub(crate) struct Delivery {
    /// The event's place in the log.
    pub position: i64,
    pub status: DeliveryStatus,
    pub attempts: i32,
    pub next_attempt_at: Instant,
    pub last_attempt_at: Option<Instant>,
    pub last_error: Option<String>,
}

/// One claimed try at one event.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub position: i64,
    pub number: i32,
}

impl Store {
    pub async fn queue_deliveries(&self, limit: i64) -> Result<u64> {
        let queue = sqlx::query!(
            "INSERT INTO webhook_deliveries (position)
             SELECT position FROM events WHERE position > (SELECT coalesce(max(position), 0) FROM webhook_deliveries)
             ORDER BY position LIMIT $1 ON CONFLICT DO NOTHING",
            limit,
        );
        Ok(queue.execute(&self.pool).await?.rows_affected())
    }

    /// Leases due deliveries instead of locking them, so no connection is held while a receiver is waited for.
    pub async fn claim_deliveries(&self, limit: i64, lease: Duration) -> Result<Vec<Attempt>> {
        let claim = sqlx::query_as!(
            Attempt,
            "WITH due AS (
                 SELECT position FROM webhook_deliveries WHERE status = 'pending' AND next_attempt_at <= now()
                 ORDER BY next_attempt_at LIMIT $1 FOR UPDATE SKIP LOCKED
             )
             UPDATE webhook_deliveries d
             SET attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = now() + make_interval(secs => $2)
             FROM due WHERE d.position = due.position RETURNING d.position, d.attempts AS number",
            limit,
            lease.as_secs_f64(),
        );
        Ok(claim.fetch_all(&self.pool).await?)
    }

    /// A late report from an attempt that has been superseded changes nothing.
    pub async fn finish_attempt(
        &self,
        attempt: Attempt,
        status: DeliveryStatus,
        error: Option<&str>,
        wait: Duration,
    ) -> Result<()> {
        let finish = sqlx::query!(
            "UPDATE webhook_deliveries SET status = $3, last_error = $4, next_attempt_at = now() + make_interval(secs => $5)
             WHERE position = $1 AND attempts = $2 AND status = 'pending'",
            attempt.position,
            attempt.number,
            status as _,
            error,
            wait.as_secs_f64(),
        );
        finish.execute(&self.pool).await?;
        Ok(())
    }

    pub async fn deliveries(&self, status: Option<DeliveryStatus>, after: i64, limit: i64) -> Result<Vec<Delivery>> {
        let deliveries = sqlx::query_as!(
            Delivery,
            r#"SELECT position, status AS "status: _", attempts, next_attempt_at AS "next_attempt_at: _",
                   last_attempt_at AS "last_attempt_at: _", last_error
               FROM webhook_deliveries WHERE position > $1 AND ($2::delivery_status IS NULL OR status = $2)
               ORDER BY position LIMIT $3"#,
            after,
            status as _,
            limit,
        );
        Ok(deliveries.fetch_all(&self.pool).await?)
    }

    /// Seconds for which the oldest pending delivery has waited, and how many have failed for good.
    pub async fn webhook_backlog(&self) -> Result<(i64, i64)> {
        let row = sqlx::query!(
            r#"SELECT
                   (SELECT extract(epoch FROM now() - queued_at)::bigint FROM webhook_deliveries
                    WHERE status = 'pending' ORDER BY position LIMIT 1) AS lag,
                   (SELECT count(*) FROM webhook_deliveries WHERE status = 'failed') AS "failed!""#
        );
        let row = row.fetch_one(&self.pool).await?;
        Ok((row.lag.unwrap_or(0), row.failed))
    }
}

impl super::Transaction {
    /// Starts the attempts over for one event, or for every failed one. Returns how many are queued.
    pub async fn retry_deliveries(&mut self, position: Option<i64>) -> Result<u64> {
        let retry = sqlx::query!(
            "UPDATE webhook_deliveries SET status = 'pending', attempts = 0, next_attempt_at = now(), queued_at = now()
             WHERE position = $1 OR ($1 IS NULL AND status = 'failed')",
            position,
        );
        Ok(retry.execute(&mut *self.0).await?.rows_affected())
    }
}
