//! The job that issues what time brings. `basic` is 10.00 a month, and the book starts on April 1.

use std::collections::BTreeMap;

use crate::support::*;

async fn until_lag(api: &Client, seconds: i64) {
    let line = format!("planshift_bill_lag_seconds {seconds}\n");
    until(&line, async || api.get("/metrics").await.text.contains(&line).then_some(())).await;
}

/// The dates and totals in `GET /bills`, by subscription.
async fn logged(api: &Client) -> BTreeMap<String, Vec<String>> {
    let mut logged = BTreeMap::<_, Vec<_>>::new();
    for bill in api.all("/bills?limit=1000").await {
        let entry = format!("{} {}", text(&bill["date"]), text(&bill["total"]));
        logged.entry(text(&bill["subscription_id"]).into()).or_default().push(entry);
    }
    logged
}

#[tokio::test]
async fn two_replicas_catch_up_after_downtime_on_more_than_a_chunk() {
    let mut world = World::new().await;
    world.api.import_book(1100).await;
    world.server.kill().await;

    let (one, _other) = tokio::join!(world.replica("2025-06-03"), world.replica("2025-06-03"));
    until_lag(&one.api, 0).await;
    let logged = logged(&one.api).await;
    assert_eq!(logged.len(), 1100);
    for (id, bills) in logged {
        assert_eq!(bills, ["2025-04-01 10.00", "2025-05-01 10.00", "2025-06-01 10.00"], "{id}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_change_that_comes_before_the_job_neither_skips_nor_repeats_a_bill() {
    let world = World::with(&[("PLANSHIFT_POOL_SIZE", "1")]).await;
    world.api.subscribe("s", "basic", json!({})).await;
    // The job has no connection while this edit waits with the pool's only one.
    let lock = world.sql("BEGIN; SELECT FROM plans WHERE id = 'extra' FOR UPDATE").await;
    let changing = async {
        world.until_blocked(1, "plans").await;
        world.api.set_clock("2025-06-16").await;
        let record = world.api.change("s", to("pro", json!({"anchor": "keep"}))).await.is(201);
        drop(lock);
        record
    };
    let (_, record) = tokio::join!(world.api.send("PATCH", "/plans/extra", r#"{"name": "later"}"#), changing);

    // Half of June: 15.00 of pro, less 5.00 of basic.
    assert_has(&record, json!({"due_now": "10.00"}));
    world.api.set_clock("2025-07-02").await;
    until_lag(&world.api, 0).await;
    let expected = ["2025-04-01 10.00", "2025-05-01 10.00", "2025-06-01 10.00", "2025-06-16 10.00", "2025-07-01 30.00"];
    assert_eq!(logged(&world.api).await["s"], expected);
    world.assert_verified().await;
}

#[tokio::test]
async fn locked_and_unreadable_rows_hold_up_no_other_and_show_as_lag() {
    let world = World::new().await;
    // A whole chunk of unreadable rows comes first.
    world.api.import_book(1002).await;
    until_lag(&world.api, 0).await;
    world.sql("UPDATE subscriptions SET format = format + 1 WHERE id < 's01000'").await;
    let lock = world.sql("BEGIN; SELECT FROM subscriptions WHERE id = 's01000' FOR UPDATE").await;
    world.api.set_clock("2025-05-01T01:00:00Z").await;

    let renewals = "bills WHERE reason = 'renewal'";
    until("the free one renews", async || (world.count(renewals).await == 1).then_some(())).await;
    until_lag(&world.api, 3600).await;
    drop(lock);
    world.sql("UPDATE subscriptions SET format = format - 1 WHERE id < 's01000'").await;
    until_lag(&world.api, 0).await;
    assert_eq!(world.count(renewals).await, 1002);
}
