//! Taking a committed batch back.

use crate::support::{cohort::rise, timeline::*, *};

#[tokio::test]
async fn an_undo_cancels_what_waits_reverts_what_it_can_and_reports_the_rest() {
    let world = World::new().await;
    let api = &world.api;
    for id in ["applied", "by-hand", "held", "moved-on"] {
        api.subscribe(id, "basic", json!({})).await;
    }
    api.subscribe("renewed", "basic", json!({"billing_period": "DAILY"})).await;
    api.subscribe("waits", "basic", json!({"billing_period": "ANNUAL"})).await;
    let batch = api.priced_order(json!({}), rise(json!({"not_before": "2025-05-01"}))).await;
    api.move_batch("undo", &batch).await.fails(409, "not_revertible");
    api.run_batch("commit", &batch).await;
    api.undo("cancel", &api.history("by-hand").await[0]).await.is(200);
    assert_has(&api.batch_when(&batch, "done").await, json!({"committed": 6, "cancelled_since": 1, "undone": 0}));

    api.set_clock("2025-05-10").await;
    api.order("moved-on", at_once(change(json!({"quantity": 2})))).await.is(201);
    api.change("held", to("pro", json!({"hold": true}))).await.is(201);
    let undone = api.with_key(world::OTHER_ADMIN_KEY).run_batch("undo", &batch).await;
    assert_has(
        &undone,
        json!({
            "committed": 6, "undone": 2, "cancelled_since": 3, "committed_by": "ops", "undone_by": "billing",
            "not_undone": [{"code": "not_revertible", "count": 2}, {"code": "already_undone", "count": 1}, {"code": "change_held", "count": 1}],
        }),
    );
    let rows = [
        ("reverted", None),
        ("cancelled", Some("already_undone")),
        ("applied", Some("change_held")),
        ("applied", Some("not_revertible")),
        ("applied", Some("not_revertible")),
        ("cancelled", None),
    ];
    let rows = rows.map(|(status, code)| json!({"outcome": "committed", "change_status": status, "code": code}));
    assert_has(&api.batch_rows(&batch, "").await, json!(rows));
    let report = api.get(&format!("/batches/{}/report.csv", text(&batch["id"]))).await.text;
    let fates = csv::Reader::from_reader(report.as_bytes()).into_records().map(Result::unwrap);
    assert_eq!(
        fates.map(|row| format!("{} {}", &row[2], &row[15])).collect::<Vec<_>>().join(", "),
        "undone reverted, committed cancelled, committed applied, committed applied, committed applied, undone cancelled"
    );
    // May was billed at 11.00 and now costs 10.00.
    assert_has(
        &api.history("applied").await.into(),
        json!([{"kind": "reversal", "due_now": "-1.00", "created_by": "billing"}, {"status": "reverted", "closed_by": "billing"}]),
    );
    assert_has(&api.subscription("waits").await, json!({"scheduled_change_ids": [], "next_billing_amount": "100.00"}));

    assert_eq!(api.move_batch("undo", &batch).await.is(202), undone);
    api.move_batch("commit", &batch).await.fails(409, "not_committable");
    api.move_batch("cancel", &batch).await.fails(409, "not_cancellable");
    world.assert_verified().await;
}

#[tokio::test]
async fn a_displaced_row_does_not_come_back_after_the_undo() {
    for is_undone in [false, true] {
        let world = World::new().await;
        let api = &world.api;
        api.subscribe("later", "basic", json!({})).await;
        api.subscribe("now", "basic", json!({})).await;
        let batch = api.priced_order(json!({}), rise(json!({"not_before": "2025-07-01"}))).await;
        api.run_batch("commit", &batch).await;
        let leave = change(json!({"plan_id": "pro"}));
        let waiting = api.order("later", at_period_end(leave.clone())).await.is(201);
        let applied = api.order("now", at_once(leave)).await.is(201);
        assert_has(&api.batch_when(&batch, "done").await, json!({"cancelled_since": 2}));

        if is_undone {
            assert_has(&api.run_batch("undo", &batch).await, json!({"not_undone": [{"count": 2}]}));
        }
        api.undo("cancel", &waiting).await.is(200);
        api.undo("revert", &applied).await.is(200);
        let row = json!({"change_status": if is_undone { "cancelled" } else { "scheduled" }});
        assert_has(&api.batch_rows(&batch, "").await, json!([row, row]));
        world.assert_verified().await;
    }
}

#[tokio::test]
async fn two_replicas_finish_an_undo_after_a_kill_and_revert_no_row_twice() {
    let mut world = World::new().await;
    world.api.import_book(2100).await;
    let batch = world.api.priced_batch(json!({}), to("pro", json!({}))).await;
    world.api.run_batch("commit", &batch).await;
    let last_chunk = world.sql("BEGIN; SELECT FROM subscriptions WHERE id = 's02099' FOR UPDATE").await;
    world.api.move_batch("undo", &batch).await.is(202);
    until("the rest are undone", async || (world.count("batches WHERE undone = 2000").await == 1).then_some(())).await;
    // The last chunk writes its reversals, and is killed before it can count them.
    let tally = world.sql("BEGIN; SELECT FROM batches FOR NO KEY UPDATE").await;
    drop(last_chunk);
    world.until_blocked(1, "SELECT status FROM batches").await;
    world.server.kill().await;
    assert_eq!(world.count("changes WHERE kind = 'reversal'").await, 2000);

    let (one, _other) = tokio::join!(world.replica("2025-04-01"), world.replica("2025-04-01"));
    drop(tally);
    let undone = one.api.batch_when(&batch, "undone").await;
    assert_has(&undone, json!({"undone": 2100, "not_undone": [], "cancelled_since": 2100}));
    // Each paid 30.00 less a credit of 10.00, and gets that back once.
    assert_eq!(world.count("bills WHERE reason = 'reversal' AND total = -20").await, 2100);
    assert_eq!(world.count("subscriptions WHERE plan_id = 'basic'").await, 2100);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_commit_that_was_stopped_part_way_can_be_undone() {
    let world = World::new().await;
    let api = &world.api;
    api.import_book(510).await;
    let batch = api.priced_order(json!({}), rise(json!({"change_at": "end_of_period"}))).await;
    let first_chunk = world.sql("BEGIN; SELECT FROM batch_rows WHERE subscription_id = 's00000' FOR UPDATE").await;
    api.move_batch("commit", &batch).await.is(202);
    until("one chunk is done", async || (world.count("changes").await == 10).then_some(())).await;
    api.move_batch("undo", &batch).await.fails(409, "not_revertible");
    api.move_batch("cancel", &batch).await.is(200);
    assert_has(&api.run_batch("undo", &batch).await, json!({"committed": 10, "undone": 10}));
    drop(first_chunk);
    // This waits for the held chunk's transaction to end.
    world.sql("SELECT FROM batch_chunks FOR UPDATE").await;
    assert_eq!((world.count("changes").await, world.count("changes WHERE status = 'cancelled'").await), (10, 10));
    world.assert_verified().await;
}
