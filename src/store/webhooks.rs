//! The queue of webhook deliveries. It runs on the database's clock.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::{Row, postgres::PgRow};

use super::{
    columns::spelled,
    database::{Store, Transaction},
    error::Result,
    events::places_after,
};
use crate::model::{Delivery, DeliveryStatus, EventTypes};

spelled!(DeliveryStatus);

/// One claimed try at one event.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub position: i64,
    pub number: i32,
    /// Tells it from an attempt of the same number after the count was started over.
    claimed_at: DateTime<Utc>,
}

impl Store {
    /// Replicas that queue together insert the same places in the same order, so neither leaves a gap.
    pub async fn queue_deliveries(&self, types: &EventTypes, limit: i64) -> Result<u64> {
        let queue = sqlx::query(concat!(
            "INSERT INTO webhook_deliveries (position) ",
            places_after!("(SELECT coalesce(max(position), 0) FROM webhook_deliveries)"),
            " ON CONFLICT DO NOTHING"
        ));
        Ok(queue.bind(types.patterns()).bind(limit).execute(&self.pool).await?.rows_affected())
    }

    /// Leases due deliveries instead of locking them, so no connection is held while a receiver is waited for.
    pub async fn claim_deliveries(&self, limit: i64, lease: Duration) -> Result<Vec<Attempt>> {
        let claim = sqlx::query(
            "UPDATE webhook_deliveries
             SET attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = now() + make_interval(secs => $2)
             WHERE position = ANY (ARRAY(
                 SELECT position FROM webhook_deliveries WHERE status = 'pending' AND next_attempt_at <= now()
                 ORDER BY next_attempt_at LIMIT $1 FOR UPDATE SKIP LOCKED
             ))
             RETURNING position, attempts, last_attempt_at",
        );
        let rows = claim.bind(limit).bind(lease.as_secs_f64()).fetch_all(&self.pool).await?;
        rows.iter().map(read_attempt).collect()
    }

    /// A late report from an attempt that has been superseded changes nothing.
    pub async fn finish_attempt(
        &self,
        attempt: Attempt,
        status: DeliveryStatus,
        error: Option<&str>,
        wait: Duration,
    ) -> Result<()> {
        let finish = sqlx::query(
            "UPDATE webhook_deliveries
             SET status = $4, last_error = $5, next_attempt_at = now() + make_interval(secs => $6)
             WHERE position = $1 AND attempts = $2 AND last_attempt_at = $3 AND status = 'pending'",
        );
        let finish = finish.bind(attempt.position).bind(attempt.number).bind(attempt.claimed_at);
        finish.bind(status).bind(error).bind(wait.as_secs_f64()).execute(&self.pool).await?;
        Ok(())
    }

    pub async fn deliveries(&self, status: Option<DeliveryStatus>, after: i64, limit: i64) -> Result<Vec<Delivery>> {
        let list = sqlx::query(
            "SELECT position, status, attempts, next_attempt_at, last_attempt_at, last_error
             FROM webhook_deliveries WHERE position > $1 AND ($2 IS NULL OR status = $2)
             ORDER BY position LIMIT $3",
        );
        let rows = list.bind(after).bind(status).bind(limit).fetch_all(&self.pool).await?;
        rows.iter().map(read_delivery).collect()
    }

    /// Seconds for which the oldest pending delivery has waited, and how many have failed for good.
    pub async fn webhook_backlog(&self) -> Result<(i64, i64)> {
        let backlog = sqlx::query(
            "SELECT
                 (SELECT extract(epoch FROM now() - queued_at)::bigint FROM webhook_deliveries
                  WHERE status = 'pending' ORDER BY position LIMIT 1) AS lag,
                 (SELECT count(*) FROM webhook_deliveries WHERE status = 'failed') AS failed",
        );
        let row = backlog.fetch_one(&self.pool).await?;
        Ok((row.try_get::<Option<i64>, _>("lag")?.unwrap_or(0), row.try_get("failed")?))
    }
}

impl Transaction {
    /// Starts the attempts over for one event, or for every failed one. Returns how many are queued.
    pub async fn retry_deliveries(&mut self, position: Option<i64>) -> Result<u64> {
        let retry = sqlx::query(
            "UPDATE webhook_deliveries SET status = 'pending', attempts = 0, next_attempt_at = now(), queued_at = now()
             WHERE position = $1 OR ($1 IS NULL AND status = 'failed')",
        );
        Ok(retry.bind(position).execute(&mut *self.0).await?.rows_affected())
    }
}

fn read_attempt(row: &PgRow) -> Result<Attempt> {
    Ok(Attempt {
        position: row.try_get("position")?,
        number: row.try_get("attempts")?,
        claimed_at: row.try_get("last_attempt_at")?,
    })
}

fn read_delivery(row: &PgRow) -> Result<Delivery> {
    Ok(Delivery {
        position: row.try_get("position")?,
        status: row.try_get("status")?,
        attempts: row.try_get("attempts")?,
        next_attempt_at: row.try_get("next_attempt_at")?,
        last_attempt_at: row.try_get("last_attempt_at")?,
        last_error: row.try_get("last_error")?,
    })
}
