//! Answers kept under an idempotency key, in the transaction of the write that they describe.

use sqlx::PgConnection;

use super::{
    database::{Store, Transaction},
    error::Result,
    format::key::{KeptAnswer, KeyRow},
    sql::{Bindings, statement},
};
use crate::model::{Answer, IdempotencyKey, StoredAnswer};

statement! {
    /// `LIMIT 1` keeps each lookup an index probe, even in a plan that was made while the table was empty.
    fn find(callers: &[&str], keys: &[String]) -> KeptAnswer =
        "SELECT k.* FROM (SELECT unnest({callers}), unnest({keys})) r (caller, key), LATERAL (
             SELECT caller, key, recipe, digest, status, location, etag, body FROM idempotency_keys
             WHERE caller = r.caller AND key = r.key LIMIT 1
         ) k";

    fn lock(number: i64) -> () = "SELECT FROM pg_advisory_xact_lock({number})";

    fn purge(limit: i64) -> () =
        "DELETE FROM idempotency_keys WHERE (caller, key) IN (
             SELECT caller, key FROM idempotency_keys WHERE created_at < now() - interval '25 hours'
             ORDER BY created_at LIMIT {limit} FOR UPDATE SKIP LOCKED
         )";
}

pub(super) struct KeptAnswers(Vec<KeptAnswer>);

impl KeptAnswers {
    pub async fn under(keys: &[&IdempotencyKey], connection: &mut PgConnection) -> Result<Self> {
        if keys.is_empty() {
            return Ok(Self(Vec::new()));
        }
        let (callers, keys): (Vec<_>, Vec<_>) =
            keys.iter().flat_map(|key| key.spellings().map(|spelling| (&*key.caller, spelling))).unzip();
        find(&callers, &keys).all(connection).await.map(Self)
    }

    pub fn to(&self, key: &IdempotencyKey) -> Option<StoredAnswer> {
        self.0.iter().find_map(|kept| kept.answer_to(key))
    }
}

impl Transaction {
    /// Takes the key for this transaction, or waits for the one that holds it and returns its answer.
    pub async fn claim_key(&mut self, key: &IdempotencyKey) -> Result<Option<StoredAnswer>> {
        // The lock is a statement of its own so that the next one's snapshot sees the previous holder's answer.
        lock(key.lock()).run(&mut *self).await?;
        Ok(KeptAnswers::under(&[key], self.connection()).await?.to(key))
    }

    pub async fn store_answer(&mut self, key: &IdempotencyKey, answer: &Answer) -> Result<()> {
        let row = KeyRow { subscription_id: None, key: key.clone(), answer: answer.clone() };
        Bindings::writing(|bindings| KeyRow::insert(bindings, [&row])).run(self).await.map(drop)
    }
}

impl Store {
    /// Deletes up to `limit` keys that are over 25 hours old: the promised 24, and one to spare.
    pub async fn purge_keys(&self, limit: i64) -> Result<u64> {
        purge(limit).run(&self.pool).await
    }
}
