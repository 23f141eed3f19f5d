//! An answer kept under an idempotency key.

use sha2::{Digest, Sha256};

use crate::{
    engine::Id,
    model::{Answer, IdempotencyKey, StoredAnswer},
    store::sql::{Bindings, columns},
};

impl IdempotencyKey {
    /// The advisory lock that a write holds on the key. Without it, inserting a key would wait for whatever
    /// transaction has inserted the same, and hold up every write in its lane.
    pub(in crate::store) fn lock(&self) -> i64 {
        let bare = Self::bare(&self.key);
        let digest = Sha256::new_with_prefix(&*self.caller).chain_update([0]).chain_update(&*bare).finalize();
        i64::from_be_bytes(std::array::from_fn(|index| digest[index]))
    }
}

/// A key's row.
pub(in crate::store) struct KeptAnswer {
    caller: String,
    key: String,
    recipe: i16,
    digest: Vec<u8>,
    status: i16,
    location: Option<String>,
    etag: Option<String>,
    body: Vec<u8>,
}

columns!(KeptAnswer { caller, key, recipe, digest, status, location, etag, body });

impl KeptAnswer {
    /// What it means for this request, if it is under the request's key.
    pub fn answer_to(&self, key: &IdempotencyKey) -> Option<StoredAnswer> {
        if self.caller != *key.caller || IdempotencyKey::bare(&self.key) != IdempotencyKey::bare(&key.key) {
            return None;
        }
        let own = usize::try_from(self.recipe - 1).ok().and_then(|recipe| key.digests.get(recipe));
        if own.is_none_or(|digest| digest[..] != self.digest) {
            return Some(StoredAnswer::OtherRequest);
        }
        let (location, etag, body) = (self.location.clone(), self.etag.clone(), self.body.clone());
        Some(StoredAnswer::SameRequest(Answer { status: self.status as u16, location, etag, body, replayed: true }))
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
