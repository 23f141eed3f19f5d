//! The event log.

use std::{cell::Cell, collections::HashSet};

use futures_util::future::join_all;

use crate::support::*;

fn changes_of(events: &[Value], kind: &str) -> Vec<String> {
    events.iter().filter(|event| event["type"] == kind).map(|event| text(&event["data"]["id"]).to_owned()).collect()
}

#[tokio::test]
async fn a_reader_paging_during_concurrent_commits_misses_none() {
    let world = World::new().await;
    let replica = world.replica("2025-04-01").await;
    world.api.import_book(16).await;
    let (apis, writing) = ([&world.api, &replica.api], Cell::new(true));
    let writers = async {
        let records = join_all((0..16).map(async |writer| {
            let mut ids = Vec::new();
            for quantity in 2..17 {
                let record = apis[writer % 2]
                    .change(&format!("s{writer:05}"), to("basic", json!({"quantity": quantity})))
                    .await
                    .is(201);
                ids.push(text(&record["id"]).to_owned());
            }
            ids
        }));
        let records = records.await;
        writing.set(false);
        records
    };
    let reader = async {
        let (mut events, mut cursor) = (Vec::new(), String::new());
        for api in apis.iter().cycle() {
            let was_writing = writing.get();
            let page = api.get(&format!("/events?limit=7&cursor={cursor}")).await.is(200);
            events.extend(page["data"].as_array().unwrap().iter().cloned());
            match page["next_cursor"].as_str() {
                Some(next) => cursor = next.into(),
                None if was_writing => {}
                None => break,
            }
        }
        changes_of(&events, "change.applied")
    };
    let (written, read) = tokio::join!(writers, reader);
    assert_eq!(read.len(), 16 * 15);
    for ids in written {
        assert_eq!(read.iter().filter(|id| ids.contains(id)).collect::<Vec<_>>(), ids.iter().collect::<Vec<_>>());
    }
}

#[tokio::test]
async fn a_slow_transaction_is_not_skipped() {
    let world = World::mid_april().await;
    world.api.subscribe("fast", "basic", json!({})).await;
    let batch = world.api.priced_batch(json!({"subscription_ids": ["s"]}), to("pro", json!({}))).await;
    // The batch writes its event, and is then held up before it commits.
    let lock = world.sql("BEGIN; SELECT FROM batch_rows FOR UPDATE").await;
    world.api.move_batch("commit", &batch).await.is(202);
    world.until_blocked(1, "UPDATE batch_rows").await;
    world.api.change("fast", to("pro", json!({}))).await.is(201);
    let page = world.api.get("/events").await.is(200);
    assert_has(&page["data"], json!([{"data": {"subscription_id": "fast"}}]));

    drop(lock);
    world.api.batch_when(&batch, "done").await;
    let next = world.api.get(&format!("/events?cursor={}", text(&page["next_cursor"]))).await.is(200);
    assert_has(&next["data"], json!([{"data": {"subscription_id": "s"}}]));
}

#[tokio::test]
async fn a_due_change_is_announced_once_after_downtime_and_with_two_replicas() {
    let mut world = World::new().await;
    world.api.import_book(1200).await;
    let batch = world.api.priced_batch(json!({}), to("pro", json!({"change_at": "end_of_period"}))).await;
    world.api.run_batch("commit", &batch).await;
    world.server.kill().await;

    let (one, other) = tokio::join!(world.replica("2025-05-03"), world.replica("2025-05-03"));
    // A further change races the jobs to record the one that fell due.
    join_all(
        (0..20).map(async |index| other.api.change(&format!("s{:05}", index * 60), to("max", json!({}))).await.is(201)),
    )
    .await;
    until("all are recorded", async || (world.count("changes WHERE status = 'scheduled'").await == 0).then_some(()))
        .await;
    let events = one.api.events().await;
    let applied = changes_of(&events, "change.applied");
    assert_eq!((applied.len(), applied.iter().collect::<HashSet<_>>().len()), (1220, 1220));
    assert_has(&events[0], json!({"type": "change.scheduled", "data": {"status": "scheduled"}}));
    world.assert_verified().await;
}
