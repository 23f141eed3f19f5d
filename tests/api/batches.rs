//! Whole-cohort dry runs and their commits.

use crate::support::*;

async fn report(api: &Client, batch: &Value) -> Vec<Value> {
    let reply = api.get(&format!("/batches/{}/report.csv", text(&batch["id"]))).await;
    assert_eq!(reply.header("content-type"), "text/csv; charset=utf-8");
    let rows = csv::Reader::from_reader(reply.text.as_bytes())
        .into_deserialize::<std::collections::BTreeMap<String, String>>();
    rows.map(|row| json!(row.unwrap())).collect()
}

#[tokio::test]
async fn a_batch_prices_a_cohort_and_commits_what_was_reviewed() {
    let world = World::new().await;
    let api = &world.api;
    for (id, fields) in [
        ("a", json!({"customer_id": "=HYPERLINK(\"x\");@SUM(1)"})),
        ("b", json!({"quantity": 3})),
        ("moved", json!({})),
        ("pending", json!({})),
        ("unpriced", json!({"currency": "EUR", "unit_amount": "9"})),
        ("yearly", json!({"billing_period": "ANNUAL"})),
        ("yen", json!({"currency": "JPY"})),
    ] {
        api.subscribe(id, "basic", fields).await;
    }
    api.subscribe("other", "max", json!({})).await;
    api.change("pending", to("max", json!({"change_at": "end_of_period"}))).await.is(201);
    api.set_clock("2025-04-16").await;

    let batch = api.priced_batch(json!({"plan_id": "basic"}), to("pro", json!({"metadata": {"why": "uplift"}}))).await;
    // Five monthly seats get 5.00 back each. The yearly one gets 350 of 365 days of 100.00, and its 8.33 a month becomes 30.00.
    assert_has(
        &batch,
        json!({
            "total": 7, "priced": 5, "refused": 2, "committed": 0, "expires_at": "2025-04-17T12:00:00Z",
            "totals": {
                "USD": {"subscriptions": 4, "credit_amount": "120.90", "charge_amount": "180.00", "amount_due": "125.00", "mrr_change": "121.67"},
                "JPY": {"credit_amount": "500", "charge_amount": "3000", "amount_due": "2500", "mrr_change": "2000"},
            },
            "refusals": [{"code": "change_pending", "count": 1}, {"code": "no_matching_price", "count": 1}],
        }),
    );
    assert_eq!(world.count("changes").await, 1);
    let histogram = api.get(&format!("/batches/{}/histogram", text(&batch["id"]))).await.is(200);
    let filled: Vec<_> = histogram["amount_due"]["USD"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|bucket| bucket["count"] != 0)
        .cloned()
        .collect();
    assert_has(
        &filled.into(),
        json!([{"from": "0.00", "to": "3.75", "count": 1}, {"from": "22.56", "count": 2}, {"to": "75.19", "count": 1}]),
    );

    // The next morning, after one subscription has moved on its own.
    api.set_clock("2025-04-17T08:00:00Z").await;
    api.change("moved", to("basic", json!({"quantity": 2}))).await.is(201);
    let done = api.run_batch("commit", &batch).await;
    assert_has(
        &done,
        json!({"committed": 4, "skipped": 1, "totals": batch["totals"], "committed_totals": {"USD": {"amount_due": "100.00"}}, "skips": [{"code": "quote_stale", "count": 1}]}),
    );
    let record = api.history("b").await.remove(0);
    assert_has(
        &record,
        json!({"first_billing_amount": "75.00", "effective_at": "2025-04-16T00:00:00Z", "batch_id": batch["id"], "metadata": {"why": "uplift"}}),
    );
    assert_has(
        &report(api, &batch).await.into(),
        json!([
            {"subscription_id": "a", "customer_id": "'=HYPERLINK(\"x\");'@SUM(1)", "outcome": "committed"},
            {"subscription_id": "b", "first_billing_amount": "75.00", "change_id": record["id"]},
            {"subscription_id": "moved", "outcome": "skipped", "code": "quote_stale", "change_id": ""},
            {"subscription_id": "pending", "outcome": "refused", "code": "change_pending", "credit_amount": ""},
            {"subscription_id": "unpriced", "code": "no_matching_price"},
            {"subscription_id": "yearly", "carry_forward": "-65.90", "first_billing_amount": "0.00"},
            {"subscription_id": "yen", "charge_amount": "3000"},
        ]),
    );
    assert_eq!(api.move_batch("commit", &batch).await.is(202), done);
    api.move_batch("cancel", &batch).await.fails(409, "not_cancellable");
    world.assert_verified().await;
}

/// Batches read subscriptions through a statement of their own, so every stored field is drawn here.
#[tokio::test]
async fn a_batch_commits_what_the_single_route_previews() {
    let world = World::new().await;
    let api = &world.api;
    let cohort = [
        ("add-ons", "basic", json!({"add_ons": [{"plan_id": "extra", "quantity": 2}, {"plan_id": "late"}]})),
        ("arrears", "late", json!({"discount_percent": 10, "tax_percent": "8.875", "quantity": 2})),
        ("calendar", "basic", json!({"billing_cycle": "calendar", "billing_period_count": 3})),
        ("credit", "max", json!({"customer_id": "c-1", "metadata": {"team": "a"}})),
        ("due", "basic", json!({})),
        ("month-end", "basic", json!({"start_date": "2025-01-31", "unit_amount": "7.77"})),
        ("seconds", "basic", json!({"timezone": "America/New_York", "proration_unit": "second", "currency": "KWD"})),
        ("trial", "basic", json!({"trial_end": "2025-06-15"})),
    ];
    for (id, plan, fields) in &cohort {
        api.subscribe(id, plan, fields.clone()).await;
    }
    api.change("due", to("max", json!({"change_at": "end_of_period"}))).await.is(201);
    api.set_clock("2025-04-10").await;
    api.change("credit", to("basic", json!({"change_at": "immediate", "anchor": "keep"}))).await.is(201);
    api.set_clock("2025-05-16T09:30:00Z").await;

    let change = to("pro", json!({"change_at": "immediate"}));
    let mut previews = Vec::new();
    for (id, ..) in &cohort {
        previews.push(decided(&api.preview(id, change.clone()).await.is(200)));
    }
    let batch = api.priced_batch(json!({}), change).await;
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": cohort.len()}));
    for ((id, ..), preview) in cohort.iter().zip(previews) {
        let record = api.history(id).await.into_iter().find(|record| record["batch_id"] == batch["id"]).unwrap();
        assert_eq!(without(&decided(&record), &["batch_id"]), without(&preview, &["batch_id"]), "{id}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn each_filter_narrows_the_cohort() {
    let world = World::mid_april().await;
    world.api.subscribe("yen", "basic", json!({"currency": "JPY"})).await;
    world.api.subscribe("quarter", "pro", json!({"billing_period_count": 3, "add_ons": [{"plan_id": "extra"}]})).await;
    world.api.subscribe("year", "basic", json!({"billing_period": "ANNUAL"})).await;
    world.api.subscribe("over", "basic", json!({})).await;
    world.api.post("/subscriptions/over/end", json!({"change_at": "immediate"})).await.is(201);
    for (filter, change, expected) in [
        (json!({}), json!({}), "quarter s year yen"),
        (json!({"plan_id": "PRP-1", "currency": "usd"}), json!({}), "s year"),
        (json!({"billing_period": "MONTHLY", "billing_period_count": 3}), json!({}), "quarter"),
        (json!({"plan_id": "extra"}), json!({}), ""),
        (json!({"plan_id": "extra"}), json!({"product_rate_plan_id": "extra"}), "quarter"),
        (
            json!({"subscription_ids": ["s", "s", "over", "-absent", "-absent"]}),
            json!({}),
            "'-absent:not_found over:subscription_ended s",
        ),
    ] {
        let rows = report(&world.api, &world.api.priced_batch(filter, to("max", change)).await).await;
        let rows: Vec<_> = rows
            .iter()
            .map(|row| {
                format!("{}:{}", text(&row["subscription_id"]), text(&row["code"])).trim_end_matches(':').to_owned()
            })
            .collect();
        assert_eq!(rows.join(" "), expected);
    }
    assert_eq!(world.api.all("/batches?limit=4").await.len(), 6);
    let refused = |filter, change| world.api.post("/batches", json!({"filter": filter, "change": change}));
    refused(json!({"plan_id": "absent"}), to("max", json!({}))).await.fails(422, "unknown_plan");
    refused(json!({}), to("absent", json!({}))).await.fails(422, "unknown_plan");
    refused(json!({"plan": "basic"}), to("max", json!({}))).await.is_invalid("/filter/plan");
    refused(json!({}), to("max", json!({"prorate": "period", "anchor": "keep"}))).await.is_invalid("/change/prorate");
}

#[tokio::test]
async fn only_a_batch_with_immediate_changes_expires() {
    let world = World::mid_april().await;
    let immediate = world.api.priced_batch(json!({}), to("pro", json!({}))).await;
    let scheduled = world.api.priced_batch(json!({}), to("pro", json!({"change_at": "end_of_period"}))).await;
    world.api.set_clock("2025-04-17").await;
    world.api.move_batch("commit", &immediate).await.fails(409, "quote_stale");
    assert_has(
        &world.api.run_batch("commit", &scheduled).await,
        json!({"committed": 1, "expires_at": null, "change": to("pro", json!({"change_at": "end_of_period"}))}),
    );
}

#[tokio::test]
async fn a_row_is_skipped_when_its_price_or_period_has_moved() {
    let world = World::mid_april().await;
    world.api.set_clock("2025-04-30").await;
    let repriced = world.api.priced_batch(json!({}), to("max", json!({}))).await;
    let renewed = world.api.priced_batch(json!({}), to("pro", json!({}))).await;
    world
        .api
        .edit_plan("max", json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "91"}]}))
        .await;
    for (batch, now) in [(repriced, "2025-04-30"), (renewed, "2025-05-01T00:00:00Z")] {
        world.api.set_clock(now).await;
        assert_has(&world.api.run_batch("commit", &batch).await, json!({"committed": 0, "skipped": 1}));
    }
    assert_eq!(world.count("changes").await, 0);
}

/// Commits a batch of 2,500 until its last chunk has written its changes and cannot yet finish.
async fn held_on_its_last_chunk(world: &World) -> (Value, sqlx::PgConnection) {
    world.api.import_book(2500).await;
    let batch = world.api.priced_batch(json!({}), to("pro", json!({}))).await;
    let lock = world.sql("BEGIN; SELECT FROM batch_rows WHERE subscription_id = 's02499' FOR UPDATE").await;
    world.api.move_batch("commit", &batch).await.is(202);
    until("the rest are done", async || (world.count("changes").await == 2000).then_some(())).await;
    world.until_blocked(1, "UPDATE batch_rows").await;
    (batch, lock)
}

#[tokio::test]
async fn other_replicas_finish_a_batch_after_a_kill_and_apply_no_row_twice() {
    let mut world = World::new().await;
    let (batch, lock) = held_on_its_last_chunk(&world).await;
    world.server.kill().await;
    let (one, _other) = tokio::join!(world.replica("2025-04-01"), world.replica("2025-04-01"));
    drop(lock);
    let done = one.api.batch_when(&batch, "done").await;
    assert_has(
        &done,
        json!({"committed": 2500, "skipped": 0, "committed_totals": {"USD": {"amount_due": "50000.00"}}}),
    );
    assert_eq!((world.count("changes").await, report(&one.api, &batch).await.len()), (2500, 2500));
    world.assert_verified().await;
}

#[tokio::test]
async fn replicas_share_the_pricing() {
    let mut world = World::new().await;
    world.api.import_book(3500).await;
    let replica = world.replica("2025-04-01").await;
    // Each process has three workers, so four chunks at once take both.
    let lock = world.sql("BEGIN; LOCK batch_rows").await;
    let batch = world.api.post("/batches", json!({"filter": {}, "change": to("pro", json!({}))})).await.is(202);
    world.until_blocked(4, "COPY batch_rows").await;
    world.api.move_batch("commit", &batch).await.fails(409, "not_committable");
    world.server.kill().await;
    drop(lock);
    assert_has(
        &replica.api.batch_when(&batch, "ready").await,
        json!({"priced": 3500, "totals": {"USD": {"amount_due": "70000.00"}}}),
    );
}

#[tokio::test]
async fn cancelling_stops_a_commit_where_it_is() {
    let world = World::new().await;
    let (batch, lock) = held_on_its_last_chunk(&world).await;
    assert_has(
        &world.api.move_batch("cancel", &batch).await.is(200),
        json!({"status": "cancelled", "committed": 2000}),
    );
    drop(lock);
    // This waits for the held chunk's transaction to end.
    world.sql("SELECT FROM batch_chunks FOR UPDATE").await;
    assert_eq!(world.count("changes").await, 2000);
    world.api.move_batch("commit", &batch).await.fails(409, "not_committable");
    world.assert_verified().await;
}

#[tokio::test]
async fn a_batch_never_overrides_what_was_decided_after_its_review() {
    let world = World::mid_april().await;
    let batch = world.api.priced_batch(json!({}), to("pro", json!({"replace_pending": true}))).await;
    let ending = world.api.post("/subscriptions/s/end", json!({})).await.is(201);
    assert_has(&world.api.run_batch("commit", &batch).await, json!({"committed": 0, "skipped": 1}));
    assert_eq!(world.api.history("s").await, [ending]);
}

#[tokio::test]
async fn overlapping_batches_change_each_subscription_once() {
    let world = World::new().await;
    world.api.import_book(900).await;
    let one = world.api.priced_batch(json!({}), to("pro", json!({}))).await;
    let other = world.api.priced_batch(json!({}), to("max", json!({}))).await;
    tokio::join!(world.api.move_batch("commit", &one), world.api.move_batch("commit", &other));
    let (one, other) = (world.api.batch_when(&one, "done").await, world.api.batch_when(&other, "done").await);
    assert_eq!((&one["committed"], world.count("changes").await), (&other["skipped"], 900));
}
