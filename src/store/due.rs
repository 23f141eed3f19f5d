//! The queue of subscriptions that time has work for.

use super::{
    database::{Store, Transaction},
    distribution::{Layout, by_shard},
    error::Result,
    sql::{columns, statement},
};
use crate::engine::{Id, Instant};

const CHUNK_SUBSCRIPTIONS: usize = 1000;
/// Over Citus's default of 32 shards, that makes chunks of 250.
const ROUND_SUBSCRIPTIONS: usize = 8000;

/// A place in the queue.
#[derive(Clone)]
pub(crate) struct Due {
    next_due_at: Instant,
    pub id: Id,
}

columns!(Due { next_due_at, id });

statement! {
    fn oldest(now: Instant) -> Option<Instant> = "SELECT min(next_due_at) FROM subscriptions WHERE next_due_at <= {now}";

    fn lock_next(now: Instant, at: Option<Instant>, id: &str, limit: i64) -> Due =
        r#"SELECT next_due_at, id FROM subscriptions
           WHERE next_due_at <= {now} AND (next_due_at, id) > (coalesce({at}, '-infinity'), {id} COLLATE "C")
           ORDER BY next_due_at, id LIMIT {limit} FOR NO KEY UPDATE SKIP LOCKED"#;

    fn next(now: Instant, at: Option<Instant>, id: &str, limit: i64) -> Due =
        r#"SELECT next_due_at, id FROM subscriptions
           WHERE next_due_at <= {now} AND (next_due_at, id) > (coalesce({at}, '-infinity'), {id} COLLATE "C")
           ORDER BY next_due_at, id LIMIT {limit}"#;

    fn lock_in_shard(now: Instant, ids: &[Id]) -> Id =
        "SELECT id FROM subscriptions WHERE id = ANY ({ids}) AND next_due_at <= {now} FOR NO KEY UPDATE SKIP LOCKED";
}

/// The next stretch of the queue, in chunks that can be worked on at the same time.
#[derive(Default)]
pub(crate) struct Round {
    pub chunks: Vec<DueChunk>,
    /// Where it ends, unless the queue ends there too.
    pub end: Option<Due>,
}

pub(crate) enum DueChunk {
    Locked(Box<Transaction>, Vec<Id>),
    /// Of one shard, and not yet locked.
    Seen(Vec<Id>),
}

impl Store {
    /// When the longest-waiting of the subscriptions that time has work for fell due.
    pub async fn oldest_due(&self, now: Instant) -> Result<Option<Instant>> {
        oldest(now).one(&self.pool).await
    }

    pub async fn due_round(&self, now: Instant, after: Option<&Due>) -> Result<Round> {
        // Not in the middle of a run, when it would walk the index entries of every row done so far.
        if after.is_none() && self.oldest_due(now).await?.is_none() {
            return Ok(Round::default());
        }
        let (at, id) = (after.map(|after| after.next_due_at), after.map_or("", |after| &after.id));
        let mut transaction = self.begin().await?;
        transaction.plan_for_chunks().await?;
        let (statement, limit) = match self.layout {
            Layout::Single => (lock_next(now, at, id, CHUNK_SUBSCRIPTIONS as i64), CHUNK_SUBSCRIPTIONS),
            Layout::Distributed => (next(now, at, id, ROUND_SUBSCRIPTIONS as i64), ROUND_SUBSCRIPTIONS),
        };
        let due = statement.all(&mut transaction).await?;
        let (end, ids) = (due.get(limit - 1).cloned(), due.into_iter().map(|due| due.id).collect());
        if self.layout == Layout::Single {
            return Ok(Round { chunks: vec![DueChunk::Locked(Box::new(transaction), ids)], end });
        }
        let shards = by_shard(transaction.connection(), ids, |id| id).await?;
        let chunks = shards.iter().flat_map(|shard| shard.chunks(CHUNK_SUBSCRIPTIONS));
        Ok(Round { chunks: chunks.map(|ids| DueChunk::Seen(ids.to_vec())).collect(), end })
    }

    /// The chunk's subscriptions that are still due and that no other job holds, locked.
    pub async fn claim_due(&self, chunk: DueChunk, now: Instant) -> Result<(Transaction, Vec<Id>)> {
        match chunk {
            DueChunk::Locked(transaction, ids) => Ok((*transaction, ids)),
            DueChunk::Seen(ids) => {
                let mut transaction = self.begin().await?;
                transaction.plan_for_chunks().await?;
                let locked = lock_in_shard(now, &ids).all(&mut transaction).await?;
                Ok((transaction, locked))
            }
        }
    }
}
