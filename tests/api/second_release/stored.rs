//! The database that the release filled, opened by this build. `make.rs` says what is in it.

use crate::support::{
    release::{fixture, replay, replay_retries, restored},
    world::serve,
    *,
};

/// When the release stopped.
pub const NOW: &str = "2025-04-16T12:00:00Z";

pub async fn upgraded() -> World {
    let database = restored(fixture("second/database.sql"), "").await;
    let server = serve(&database.url(), &[]).await;
    server.api.set_clock(NOW).await;
    World { api: server.api.clone(), server, database }
}

async fn replay_and_verify(scene: &str) {
    let world = upgraded().await;
    replay(&world.api, &format!("second/{scene}")).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn every_answer_is_still_given_whole() {
    replay_and_verify("reads").await;
}

#[tokio::test]
async fn quotes_commit_the_hold_confirms_and_a_token_works() {
    replay_and_verify("open").await;
}

#[tokio::test]
async fn changes_are_cancelled_and_reverted_and_a_displaced_one_comes_back() {
    replay_and_verify("undoing").await;
}

#[tokio::test]
async fn waiting_changes_fall_due_with_the_same_bills() {
    replay_and_verify("later").await;
}

#[tokio::test]
async fn retries_get_the_stored_bytes_and_write_nothing() {
    let world = upgraded().await;
    let before = (world.count("changes").await, world.count("bills").await, world.count("batches").await);
    replay_retries(&world.api, "second/retries").await;
    assert_eq!((world.count("changes").await, world.count("bills").await, world.count("batches").await), before);
}

#[tokio::test]
async fn the_ready_batch_commits_what_was_reviewed() {
    let world = upgraded().await;
    let api = &world.api;
    let batch = &api.all("/batches?limit=10").await[0];
    let done = json!({"committed": 2, "skipped": 0, "committed_totals": batch["totals"]});
    assert_has(&api.run_batch("commit", batch).await, done);
    // 10% on top of 10.00 a month, and of 100.00 a year.
    assert_eq!(api.ahead("cohort-1", 1).await, ["2025-05-01 11.00"]);
    assert_eq!(api.ahead("cohort-2", 1).await, ["2026-04-01 110.00"]);
    world.assert_verified().await;
}
