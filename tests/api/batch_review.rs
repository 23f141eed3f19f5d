//! What a batch's review counts, which rows its commit keeps, and retrying the rest.

use crate::support::{cohort::rise, timeline::*, *};

fn from(date: &str) -> Value {
    rise(json!({"not_before": date}))
}

#[tokio::test]
async fn the_totals_count_only_what_is_billed() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.subscribe("paused", "basic", json!({})).await;
    api.order("paused", at_once(act("pause", json!({})))).await.is(201);
    api.subscribe("trial", "basic", json!({"trial_end": "2025-05-10"})).await;
    // Only `s` pays: half a month of 11.00, less half a month of 10.00. The trial's later months bring 1.00 more too.
    let batch = api.priced_order(json!({}), at_once(rise(json!({})))).await;
    let totals = json!({"USD": {"subscriptions": 3, "charge_amount": "5.50", "credit_amount": "5.00", "amount_due": "0.50", "mrr_change": "2.00"}});
    let warning = "The totals leave out 2 paused or not yet billed subscriptions.";
    assert_has(&batch, json!({"totals": totals, "not_billed": 2, "warnings": [warning]}));
    assert_has(&api.batch_rows(&batch, "").await, json!([true, false, true].map(|it| json!({"not_billed": it}))));
    let spread = api.get(&format!("/batches/{}/histogram", text(&batch["id"]))).await.is(200);
    assert_has(&spread["amount_due"]["USD"][0], json!({"from": "0.00", "count": 2}));

    assert_has(&api.run_batch("commit", &batch).await, json!({"committed_totals": totals}));
    assert_eq!(world.count("bills WHERE total = 0.50").await, 1);
}

#[tokio::test]
async fn the_review_counts_what_it_stacks_on_and_displaces() {
    let world = World::mid_april().await;
    let api = &world.api;
    for (id, order) in [
        ("earlier", from("2025-05-01")),
        ("later", from("2025-08-01")),
        ("seats", on("2025-05-01", change(json!({"quantity": 2})))),
    ] {
        api.subscribe(id, "basic", json!({})).await;
        api.order(id, order).await.is(201);
    }
    let batch = api.priced_order(json!({}), from("2025-06-01")).await;
    let warning = "This comes on top of a waiting change of price for 2 subscriptions.";
    assert_has(&batch, json!({"stacked": 2, "displaced": 0, "warnings": [warning]}));
    assert_has(&api.batch_rows(&batch, "").await, json!([true, true, false, false].map(|it| json!({"stacked": it}))));

    let batch = api.priced_order(json!({}), at_once(change(json!({"plan_id": "pro"})))).await;
    assert_has(&batch, json!({"stacked": 0, "displaced": 2, "warnings": ["This cancels 2 waiting changes."]}));
    assert_has(&api.batch_rows(&batch, "").await, json!([1, 1, 0, 0].map(|it| json!({"displaced": it}))));
}

#[tokio::test]
async fn a_row_that_comes_out_as_reviewed_is_committed_whatever_came_between() {
    for order in [from("2025-06-01"), at_once(rise(json!({})))] {
        let world = World::new().await;
        let api = &world.api;
        for id in ["cancelled", "released"] {
            api.subscribe(id, "pro", json!({})).await;
        }
        let batch = api.priced_order(json!({}), order).await;
        for (id, order) in [
            ("cancelled", change(json!({"plan_id": "basic"}))),
            ("released", merged(change(json!({"plan_id": "max"})), json!({"hold": true}))),
        ] {
            let customer = api.customer(id).await;
            let record = customer.order(id, order).await.is(201);
            customer.undo("cancel", &record).await.is(200);
        }
        assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 2, "skipped": 0}));
        for id in ["cancelled", "released"] {
            assert_has(&api.upcoming(id, 2).await[1], json!({"total": "33.00"}));
        }
        world.assert_verified().await;
    }
}

#[tokio::test]
async fn a_hold_that_is_left_open_keeps_no_waiting_row_from_being_committed() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.subscribe("early", "basic", json!({})).await;
    let seats = merged(change(json!({"quantity": 2})), json!({"hold": true}));
    let early = api.customer("early").await.order("early", seats.clone()).await.is(201);
    let batch = api.priced_order(json!({}), from("2025-06-01")).await;
    api.customer("s").await.order("s", seats).await.is(201);
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 2, "refused": 0, "skipped": 0}));

    // One pays for its second seat, which the rise then reaches too. The other lets its hold lapse.
    api.undo("confirm", &early).await.is(200);
    api.set_clock("2025-06-20").await;
    for (id, amount) in [("early", "22.00"), ("s", "11.00")] {
        assert_has(&api.subscription(id).await, json!({"period_amount": amount}));
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_row_is_skipped_once_another_rise_or_price_would_meet_it() {
    let world = World::mid_april().await;
    let api = &world.api;
    let (june, twin) = (api.priced_order(json!({}), from("2025-06-01")).await, from("2025-06-01"));
    let others = [api.priced_order(json!({}), twin).await, api.priced_order(json!({}), from("2025-05-01")).await];
    api.run_batch("commit", &june).await;
    for batch in &others {
        assert_has(&api.run_batch("commit", batch).await, json!({"committed": 0, "skipped": 1}));
    }
    assert_has(&api.upcoming("s", 3).await.into(), json!(["10.00", "11.00", "11.00"].map(|it| json!({"total": it}))));

    // Its own amounts are the same whatever the price before it, but the review showed that price.
    let fixed = api.priced_order(json!({}), on("2025-08-01", change(json!({"unit_amount": "12"})))).await;
    api.order("s", on("2025-07-01", change(json!({"unit_amount": "8"})))).await.is(201);
    assert_has(&api.run_batch("commit", &fixed).await, json!({"committed": 0, "skipped": 1}));
}

#[tokio::test]
async fn a_retry_prices_the_rows_that_were_left_and_applies_none_twice() {
    let world = World::mid_april().await;
    let api = &world.api;
    for id in ["grew", "held", "left"] {
        api.subscribe(id, "basic", json!({})).await;
    }
    let hold = api.change("held", to("pro", json!({"hold": true}))).await.is(201);
    let order = at_once(rise(json!({"metadata": {"why": "uplift"}})));
    let batch = api.priced_order(json!({"plan_id": "basic"}), order).await;
    api.order("grew", change(json!({"quantity": 2}))).await.is(201);
    api.change("left", to("max", json!({}))).await.is(201);
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 1, "refused": 1, "skipped": 2}));
    api.undo("cancel", &hold).await.is(200);

    let keyed = api.with_key(VIEWER_KEY).with("idempotency-key", "again");
    let (retry, twin) =
        (keyed.move_batch("retry", &batch).await.is(202), api.move_batch("retry", &batch).await.is(202));
    assert_eq!(keyed.move_batch("retry", &batch).await.is(202), retry);
    let ready = json!({"retry_of": batch["id"], "order": batch["order"], "total": 2, "totals": {"USD": {"mrr_change": "3.00"}}});
    assert_has(&api.batch_when(&retry, "ready").await, ready);
    api.batch_when(&twin, "ready").await;
    assert_has(&api.run_batch("commit", &retry).await, json!({"committed": 2}));
    assert_has(&api.run_batch("commit", &twin).await, json!({"skipped": 2}));
    for spent in [&retry, &twin] {
        api.move_batch("retry", spent).await.fails(409, "not_retryable");
    }
    let last = api.move_batch("retry", &batch).await.is(202);
    assert_has(&api.batch_when(&last, "ready").await, json!({"listed_ids": 1, "total": 0}));
    for (id, amount) in [("s", "11.00"), ("grew", "22.00"), ("held", "11.00"), ("left", "90.00")] {
        assert_has(&api.subscription(id).await, json!({"period_amount": amount}));
    }
    world.assert_verified().await;
}

/// The second release claims a chunk whose stage is its batch's status, and would price it by its own rules.
#[tokio::test]
async fn no_chunk_is_offered_to_a_replica_of_the_second_release() {
    let world = World::mid_april().await;
    let offered = async || world.count("batch_chunks c JOIN batches b ON b.id = batch_id WHERE stage = status").await;
    let lock = world.sql("BEGIN; LOCK batch_rows").await;
    let batch = world.api.post("/batches", json!({"filter": {}, "order": from("2025-06-01")})).await.is(202);
    assert_eq!(offered().await, 0);
    world.api.move_batch("retry", &batch).await.fails(409, "not_retryable");
    drop(lock);
    world.api.batch_when(&batch, "ready").await;
    let _lock = world.sql("BEGIN; LOCK batch_rows").await;
    assert_has(&world.api.move_batch("commit", &batch).await.is(202), json!({"status": "committing"}));
    assert_eq!(offered().await, 0);
}
