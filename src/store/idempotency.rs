//! Answers kept under an idempotency key, in the transaction of the write that they describe.

use super::{
    database::{Store, Transaction},
    error::Result,
    format::key::KeyRow,
    table::Bindings,
};
use crate::model::{Answer, IdempotencyKey, StoredAnswer};

impl Transaction {
    /// Takes the key for this transaction, or waits for the one that holds it and returns its answer.
    pub async fn claim_key(&mut self, key: &IdempotencyKey) -> Result<Option<StoredAnswer>> {
        // The lock is a statement of its own so that the next one's snapshot sees the previous holder's answer.
        sqlx::query("SELECT FROM pg_advisory_xact_lock($1)").bind(key.lock()).execute(&mut *self.0).await?;
        let find = sqlx::query(
            "SELECT recipe, digest, status, location, etag, body FROM idempotency_keys WHERE caller = $1 AND key = $2",
        );
        let row = find.bind(&key.caller).bind(&*key.key).fetch_optional(&mut *self.0).await?;
        row.map(|row| key.answer_in(&row)).transpose()
    }

    pub async fn store_answer(&mut self, key: &IdempotencyKey, answer: &Answer) -> Result<()> {
        let (mut bindings, row) =
            (Bindings::default(), KeyRow { subscription_id: None, key: key.clone(), answer: answer.clone() });
        let insert = KeyRow::insert(&mut bindings, [&row]);
        bindings.query(insert)?.execute(&mut *self.0).await?;
        Ok(())
    }
}

impl Store {
    /// Deletes up to `limit` keys that are over 25 hours old: the promised 24, and one to spare.
    pub async fn purge_keys(&self, limit: i64) -> Result<u64> {
        let delete = sqlx::query(
            "DELETE FROM idempotency_keys WHERE (caller, key) IN (
                 SELECT caller, key FROM idempotency_keys WHERE created_at < now() - interval '25 hours'
                 ORDER BY created_at LIMIT $1 FOR UPDATE SKIP LOCKED
             )",
        );
        Ok(delete.bind(limit).execute(&self.pool).await?.rows_affected())
    }
}
