//! Answers kept under an idempotency key, in the transaction of the write that they describe.

use std::sync::Arc;

use super::{Result, Store, Transaction};
use crate::engine::{Instant, Label};

/// One caller's key, and a digest of the request that came with it.
#[derive(Clone, Debug)]
pub(crate) struct IdempotencyKey {
    pub caller: Label,
    pub key: Arc<str>,
    pub digest: [u8; 32],
}

/// A successful response, exactly as it was first sent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub status: u16,
    pub location: Option<String>,
    pub etag: Option<String>,
    pub body: Vec<u8>,
    pub replayed: bool,
}

pub(crate) enum StoredAnswer {
    SameRequest(Answer),
    OtherRequest,
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "idempotency_keys")]
pub(super) struct KeyRow {
    caller: Label,
    key: String,
    digest: [u8; 32],
    status: i16,
    location: Option<String>,
    etag: Option<String>,
    body: Vec<u8>,
    /// Set by the database: keys age by its clock.
    created_at: Option<Instant>,
}

impl KeyRow {
    pub fn new(key: &IdempotencyKey, answer: &Answer) -> Self {
        let Answer { status, location, etag, body, .. } = answer.clone();
        let (caller, digest) = (key.caller.clone(), key.digest);
        Self { caller, key: key.key.to_string(), digest, status: status as i16, location, etag, body, created_at: None }
    }

    pub fn answer_for(&self, key: &IdempotencyKey) -> Option<StoredAnswer> {
        if (&self.caller, &*self.key) != (&key.caller, &*key.key) {
            return None;
        }
        if self.digest != key.digest {
            return Some(StoredAnswer::OtherRequest);
        }
        let (location, etag, body) = (self.location.clone(), self.etag.clone(), self.body.clone());
        Some(StoredAnswer::SameRequest(Answer { status: self.status as u16, location, etag, body, replayed: true }))
    }
}

impl Transaction {
    /// Takes the key for this transaction, or waits for the one that holds it and returns its answer.
    pub async fn claim_key(&mut self, key: &IdempotencyKey) -> Result<Option<StoredAnswer>> {
        // The idle update makes the statement return the row that is in the way, even one that commits meanwhile.
        let row = sqlx::query_scalar!(
            r#"INSERT INTO idempotency_keys AS k VALUES ($1, $2, $3, 0, NULL, NULL, '', now())
               ON CONFLICT (caller, key) DO UPDATE SET status = k.status RETURNING k AS "k!: KeyRow""#,
            &*key.caller,
            &*key.key,
            &key.digest,
        );
        let row = row.fetch_one(&mut *self.0).await?;
        Ok(row.answer_for(key).filter(|_| row.status != 0))
    }

    pub async fn store_answer(&mut self, key: &IdempotencyKey, answer: &Answer) -> Result<()> {
        let update = sqlx::query!(
            "UPDATE idempotency_keys SET status = $3, location = $4, etag = $5, body = $6, created_at = clock_timestamp()
             WHERE caller = $1 AND key = $2",
            &*key.caller,
            &*key.key,
            answer.status as i16,
            answer.location,
            answer.etag,
            answer.body,
        );
        update.execute(&mut *self.0).await?;
        Ok(())
    }
}

impl Store {
    /// Deletes up to `limit` keys that are over 25 hours old: the promised 24, and one to spare.
    pub async fn purge_keys(&self, limit: i64) -> Result<u64> {
        let delete = sqlx::query!(
            "DELETE FROM idempotency_keys WHERE (caller, key) IN (
                 SELECT caller, key FROM idempotency_keys WHERE created_at < now() - interval '25 hours'
                 ORDER BY created_at LIMIT $1 FOR UPDATE SKIP LOCKED
             )",
            limit,
        );
        Ok(delete.execute(&self.pool).await?.rows_affected())
    }
}
