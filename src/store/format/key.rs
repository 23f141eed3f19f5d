//! An answer kept under an idempotency key.

use sha2::{Digest, Sha256};
use sqlx::{Row, postgres::PgRow};

use crate::{
    engine::Id,
    model::{Answer, IdempotencyKey, StoredAnswer},
    store::{error::Result, table::Bindings},
};

impl IdempotencyKey {
    /// The advisory lock that a write holds on the key. Without it, inserting a key would wait for whatever
    /// transaction has inserted the same, and hold up every write in its lane.
    pub(in crate::store) fn lock(&self) -> i64 {
        let digest = Sha256::new_with_prefix(&*self.caller).chain_update([0]).chain_update(&*self.key).finalize();
        i64::from_be_bytes(std::array::from_fn(|index| digest[index]))
    }

    /// What the key's stored row means for this request.
    pub(in crate::store) fn answer_in(&self, row: &PgRow) -> Result<StoredAnswer> {
        let own =
            usize::try_from(row.try_get::<i16, _>("recipe")? - 1).ok().and_then(|recipe| self.digests.get(recipe));
        if own.map(|digest| &digest[..]) != Some(row.try_get("digest")?) {
            return Ok(StoredAnswer::OtherRequest);
        }
        Ok(StoredAnswer::SameRequest(Answer {
            status: row.try_get::<i16, _>("status")? as u16,
            location: row.try_get("location")?,
            etag: row.try_get("etag")?,
            body: row.try_get("body")?,
            replayed: true,
        }))
    }
}

pub(in crate::store) struct KeyRow {
    /// The subscription whose write it answers.
    pub subscription_id: Option<Id>,
    pub key: IdempotencyKey,
    pub answer: Answer,
}

impl KeyRow {
    /// Keys age by the database's clock.
    pub fn insert<'r>(bindings: &mut Bindings, rows: impl IntoIterator<Item = &'r Self>) -> String {
        let table = bindings
            .table(rows)
            .column("subscription_id", |it| &it.subscription_id)
            .column("caller", |it| &it.key.caller)
            .column("key", |it| &*it.key.key)
            .column("recipe", |it| it.key.digests.len() as i16)
            .column("digest", |it| it.key.digests.last())
            .column("status", |it| it.answer.status as i16)
            .column("location", |it| &it.answer.location)
            .column("etag", |it| &it.answer.etag)
            .column("body", |it| &it.answer.body);
        let columns = "caller, key, recipe, digest, status, location, etag, body";
        format!(
            "INSERT INTO idempotency_keys ({columns}, created_at) SELECT {columns}, clock_timestamp() FROM {}",
            table.source()
        )
    }
}
