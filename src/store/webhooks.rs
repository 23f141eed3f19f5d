//! The queue of webhook deliveries. It runs on the database's clock.

use std::time::Duration;

use chrono::{DateTime, Utc};

use super::{
    database::{Store, Transaction},
    error::Result,
    events::places_after,
    sql::{columns, spelled, statement},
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

struct Cursor {
    position: i64,
    is_fresh: bool,
}

struct Backlog {
    lag: Option<i64>,
    failed: i64,
}

columns!(Delivery { position, status, attempts, next_attempt_at, last_attempt_at, last_error });
columns!(Attempt { position, number, claimed_at });
columns!(Cursor { position, is_fresh });
columns!(Backlog { lag, failed });

statement! {
    /// A list of types that is new, or that no replica has had for a day, starts after the last event that was queued.
    fn cursor(types: &str) -> Cursor =
        "SELECT coalesce(max(position), (SELECT max(position) FROM webhook_deliveries), 0) AS position,
             coalesce(max(used_at) > now() - interval '1 hour', false) AS is_fresh
         FROM webhook_cursors WHERE types = {types} AND used_at > now() - interval '1 day'";

    fn queue(types: &str, positions: &[i64], last: i64) -> () =
        "WITH queued AS (INSERT INTO webhook_deliveries (position) SELECT unnest({positions}) ON CONFLICT DO NOTHING)
         INSERT INTO webhook_cursors AS c (types, position, used_at) VALUES ({types}, {last}, now())
         ON CONFLICT (types) DO UPDATE SET position = greatest(c.position, excluded.position), used_at = now()";

    fn claim(limit: i64, lease: f64) -> Attempt =
        "UPDATE webhook_deliveries
         SET attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = now() + make_interval(secs => {lease})
         WHERE position = ANY (ARRAY(
             SELECT position FROM webhook_deliveries WHERE status = 'pending' AND next_attempt_at <= now()
             ORDER BY next_attempt_at LIMIT {limit} FOR UPDATE SKIP LOCKED
         ))
         RETURNING position, attempts AS number, last_attempt_at AS claimed_at";

    fn finish(position: i64, number: i32, claimed_at: DateTime<Utc>, status: DeliveryStatus, error: Option<&str>, wait: f64) -> () =
        "UPDATE webhook_deliveries
         SET status = {status}, last_error = {error}, next_attempt_at = now() + make_interval(secs => {wait})
         WHERE position = {position} AND attempts = {number} AND last_attempt_at = {claimed_at} AND status = 'pending'";

    fn page(status: Option<DeliveryStatus>, after: i64, limit: i64) -> Delivery =
        "SELECT position, status, attempts, next_attempt_at, last_attempt_at, last_error FROM webhook_deliveries
         WHERE position > {after} AND ({status} IS NULL OR status = {status}) ORDER BY position LIMIT {limit}";

    fn backlog() -> Backlog =
        "SELECT
             (SELECT extract(epoch FROM now() - queued_at)::bigint FROM webhook_deliveries
              WHERE status = 'pending' ORDER BY position LIMIT 1) AS lag,
             (SELECT count(*) FROM webhook_deliveries WHERE status = 'failed') AS failed";

    fn retry(position: Option<i64>) -> () =
        "UPDATE webhook_deliveries SET status = 'pending', attempts = 0, next_attempt_at = now(), queued_at = now()
         WHERE position = {position} OR ({position} IS NULL AND status = 'failed')";
}

impl Store {
    /// Each list of types has a cursor of its own, so a replica with a shorter list moves no other past an event.
    pub async fn queue_deliveries(&self, types: &EventTypes, limit: i64) -> Result<u64> {
        let list = types.to_string();
        let cursor = cursor(&list).one(&self.pool).await?;
        let places = places_after(cursor.position, &types.patterns(), limit).all(&self.pool).await?;
        if !places.is_empty() || !cursor.is_fresh {
            queue(&list, &places, places.last().copied().unwrap_or(cursor.position)).run(&self.pool).await?;
        }
        Ok(places.len() as u64)
    }

    /// Leases due deliveries instead of locking them, so no connection is held while a receiver is waited for.
    pub async fn claim_deliveries(&self, limit: i64, lease: Duration) -> Result<Vec<Attempt>> {
        claim(limit, lease.as_secs_f64()).all(&self.pool).await
    }

    /// A late report from an attempt that has been superseded changes nothing.
    pub async fn finish_attempt(
        &self,
        attempt: Attempt,
        status: DeliveryStatus,
        error: Option<&str>,
        wait: Duration,
    ) -> Result<()> {
        let Attempt { position, number, claimed_at } = attempt;
        finish(position, number, claimed_at, status, error, wait.as_secs_f64()).run(&self.pool).await.map(drop)
    }

    pub async fn deliveries(&self, status: Option<DeliveryStatus>, after: i64, limit: i64) -> Result<Vec<Delivery>> {
        page(status, after, limit).all(&self.pool).await
    }

    /// Seconds for which the oldest pending delivery has waited, and how many have failed for good.
    pub async fn webhook_backlog(&self) -> Result<(i64, i64)> {
        let Backlog { lag, failed } = backlog().one(&self.pool).await?;
        Ok((lag.unwrap_or(0), failed))
    }
}

impl Transaction {
    /// Starts the attempts over for one event, or for every failed one. Returns how many are queued.
    pub async fn retry_deliveries(&mut self, position: Option<i64>) -> Result<u64> {
        retry(position).run(self).await
    }
}
