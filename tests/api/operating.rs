//! What the service tells an operator: of a bad row, a full disk, a wrong clock and a restored backup.

use crate::support::{
    database::TestDatabase,
    timeline::*,
    world::{add_catalog, serve, serve_by},
    *,
};

/// Subscriptions `a`, `b` and `c`, each with one bill and then one change, and a bill for that.
async fn three_customers(settings: &[(&str, &str)]) -> World {
    let world = World::with(settings).await;
    for id in ["a", "b", "c"] {
        world.api.subscribe(id, "basic", json!({})).await;
    }
    for id in ["a", "b", "c"] {
        world.api.order(id, change(json!({"plan_id": "pro"}))).await.is(201);
    }
    world
}

/// Rewrites a row of history in a later format, past what protects it.
async fn damage(world: &World, table: &str, condition: &str) {
    world.tamper(&format!("UPDATE {table} SET format = format + 1 WHERE subscription_id = 'b' AND {condition}")).await;
}

fn ids(page: &Value, field: &str) -> String {
    page["data"].as_array().unwrap().iter().map(|item| text(item.pointer(field).unwrap())).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn a_list_names_a_row_that_it_cannot_read_and_goes_on() {
    let world = three_customers(&[]).await;
    let api = &world.api;
    let batch = api.priced_order(json!({}), change(json!({"quantity": 2}))).await;
    assert!(api.get("/subscriptions").await.is(200).get("unreadable").is_none());
    damage(&world, "changes", "true").await;
    damage(&world, "bills", "number = 1").await;
    let (change, bill) = (
        json!({"kind": "change", "subscription_id": "b", "version": 2}),
        json!({"kind": "bill", "subscription_id": "b", "number": 1}),
    );
    for (path, field, shown, named) in [
        ("/changes", "/subscription_id", "c a", &change),
        ("/subscriptions/b/changes", "/subscription_id", "", &change),
        ("/subscriptions/b/bills", "/total", "20.00", &bill),
        ("/bills?order=newest", "/subscription_id", "c b a c a", &bill),
    ] {
        let page = api.get(path).await.is(200);
        assert_eq!((&*ids(&page, field), &page["unreadable"]), (shown, &json!([named])), "{path}");
    }
    // A page may hold nothing else, and its cursor still leads on.
    assert_eq!(api.all("/changes?limit=1").await.len(), 2);
    assert_eq!(api.all("/bills?order=newest&limit=1").await.len(), 5);

    world.sql("UPDATE subscriptions SET format = 9 WHERE id = 'b'").await;
    world.sql("UPDATE plans SET format = 9 WHERE id = 'late'; UPDATE batches SET format = 9").await;
    for (path, shown, named) in [
        ("/subscriptions", "a c", json!({"kind": "subscription", "id": "b"})),
        ("/plans", "basic extra max pro", json!({"kind": "plan", "id": "late"})),
        ("/batches", "", json!({"kind": "batch", "id": batch["id"]})),
    ] {
        let page = api.get(path).await.is(200);
        assert_eq!((&*ids(&page, "/id"), &page["unreadable"]), (shown, &json!([named])), "{path}");
    }
    assert_eq!(api.all("/subscriptions?limit=1").await.len(), 2);
    api.preview_order("a", act("add", json!({"plan_id": "late"}))).await.fails(503, "unavailable");
    api.preview_order("a", act("add", json!({"plan_id": "extra"}))).await.is(200);
    world.server.log_with("subscription b").await;
}

#[tokio::test]
async fn a_feed_stops_at_a_row_that_it_cannot_read_and_names_it() {
    let world = three_customers(&[
        ("PLANSHIFT_WEBHOOK_URL", "http://127.0.0.1:1/hook"),
        ("PLANSHIFT_WEBHOOK_SECRET", "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlh"),
        ("PLANSHIFT_WEBHOOK_EVENTS", "bill.issued"),
    ])
    .await;
    let api = &world.api;
    damage(&world, "bills", "number = 1").await;
    let named = json!([{"kind": "bill", "subscription_id": "b", "number": 1}]);
    for (feed, field) in
        [("/bills?limit=9", "/subscription_id"), ("/events?types=bill.issued", "/data/subscription_id")]
    {
        let page = api.get(feed).await.is(200);
        assert_eq!((&*ids(&page, field), &page["unreadable"]), ("a", &named));
        let stopped = api.get(&format!("{feed}&cursor={}", text(&page["next_cursor"]))).await.fails(503, "unavailable");
        let (why, past_it) = text(&stopped["detail"]).rsplit_once(' ').unwrap();
        assert!(why.contains("bill 1 of subscription b"), "{why}");
        assert_eq!(ids(&api.get(&format!("{feed}&cursor={past_it}")).await.is(200), field), "c a b c");
    }
    until("all are queued", async || (world.count("webhook_deliveries").await == 6).then_some(())).await;
    assert_eq!(api.get("/webhook-deliveries").await.is(200)["unreadable"], named);
    assert_eq!(api.all("/webhook-deliveries?limit=1").await.len(), 5);
}

#[tokio::test]
async fn a_cursor_from_a_future_that_a_restore_lost_is_refused() {
    let world = World::mid_april().await;
    let api = &world.api;
    let cursor = async |feed: &str| api.get(feed).await.is(200)["next_cursor"].as_str().unwrap().to_owned();
    let kept = cursor("/bills").await;
    api.order("s", change(json!({"plan_id": "pro"}))).await.is(201);
    let lost = [("/bills", cursor("/bills").await), ("/events", cursor("/events").await)];
    // The log as a backup from before that order has it.
    world.sql("DELETE FROM events WHERE position > 1").await;
    // First its places are empty, and then other events have them.
    for _ in 0..2 {
        for (feed, cursor) in &lost {
            api.get(&format!("{feed}?cursor={cursor}")).await.fails(409, "cursor_lost");
        }
        api.order("s", act("add", json!({"plan_id": "extra"}))).await.is(201);
    }
    // Half a month of 6.00, twice.
    assert_eq!(ids(&api.get(&format!("/bills?cursor={kept}")).await.is(200), "/total"), "3.00 3.00");
}

#[tokio::test]
async fn a_database_that_cannot_write_a_new_file_is_not_ready() {
    let database = TestDatabase::create().await;
    let roomy = serve(&database.url(), &[]).await;
    roomy.api.get("/readyz").await.is(200);
    // A limit stands in for the full disk, which a test cannot make without root.
    let full = serve(&database.url(), &[("PGOPTIONS", "-c temp_file_limit=0")]).await;
    full.api.get("/readyz").await.fails(503, "unavailable");
}

#[tokio::test]
async fn a_replica_far_from_the_databases_clock_is_not_ready_and_writes_nothing() {
    let database = TestDatabase::create().await;
    let world = World { server: serve(&database.url(), &[]).await, api: Client::new(""), database };
    // The database's clock, as this replica sees it, is off by what the table says.
    world
        .sql(
            "CREATE SCHEMA skewed; CREATE TABLE skewed.skew AS SELECT interval '4 minutes' AS ahead;
             CREATE FUNCTION skewed.clock_timestamp() RETURNS timestamptz LANGUAGE plpgsql AS
                 'BEGIN RETURN pg_catalog.clock_timestamp() + (SELECT ahead FROM skewed.skew); END'",
        )
        .await;
    let skewed = [("PGOPTIONS", "-c search_path=public,skewed,pg_catalog")];
    let replica = serve_by(planshift(&["serve"]), &world.database.url(), &skewed).await;
    let api = &replica.api;
    add_catalog(api).await;
    api.subscribe("s", "basic", json!({})).await;
    let until_ready_is = async |status| {
        until("the clock is noticed", async || (api.get("/readyz").await.status == status).then_some(())).await;
    };
    let upgrade = async || api.order("s", change(json!({"plan_id": "pro"}))).await;
    for skew in ["-1 year", "6 minutes"] {
        world.sql(&format!("UPDATE skewed.skew SET ahead = '{skew}'")).await;
        until_ready_is(503).await;
        assert!(text(&upgrade().await.fails(503, "unavailable")["detail"]).contains("clock"));
        api.add_plan("new", json!({}), json!({"amount": "1"})).await.fails(503, "unavailable");
        api.subscription("s").await;
        world.sql("UPDATE skewed.skew SET ahead = '0'").await;
        until_ready_is(200).await;
    }
    assert_eq!((world.count("changes").await, world.count("plans WHERE id = 'new'").await), (0, 0));
    upgrade().await.is(201);
}

#[tokio::test]
async fn a_key_in_quotes_is_the_same_key() {
    let world = World::mid_april().await;
    let add =
        async |key| world.api.with("idempotency-key", key).order("s", act("add", json!({"plan_id": "extra"}))).await;
    for (first, again) in [(r#""k1""#, "k1"), ("k2", r#""k2""#), (r#"a"b\"#, r#""a\"b\\""#)] {
        let (record, replay) = (add(first).await.is(201), add(again).await);
        assert_eq!((replay.is(201), replay.header("idempotent-replayed")), (record, "true"));
    }
    let (one, other) = tokio::join!(add("k3"), add(r#""k3""#));
    assert_eq!(one.is(201), other.is(201));
    assert_eq!(world.count("changes").await, 4);
    let plan =
        async |key| world.api.with("idempotency-key", key).add_plan("new", json!({}), json!({"amount": "1"})).await;
    assert_eq!(plan(r#""k4""#).await.is(201), plan("k4").await.is(201));
}

#[tokio::test]
async fn a_page_of_options_ends_early_under_a_long_timeline_and_the_pages_hold_them_all() {
    let world = World::mid_april().await;
    let api = &world.api;
    let price =
        |count| json!({"currency": "USD", "billing_period": "DAILY", "billing_period_count": count, "amount": 99});
    for plan in 0..4 {
        let prices: Vec<_> = (1..=50).map(price).collect();
        api.post("/plans", json!({"id": format!("wide-{plan}"), "name": "wide", "prices": prices})).await.is(201);
    }
    let path = "/subscriptions/s/options?limit=1000";
    let all = api.get(path).await.is(200);
    assert!(all["next_cursor"].is_null() && all["data"].as_array().unwrap().len() > 200);
    for year in 2030..2041 {
        let tax = act("set_terms", json!({"tax_percent": year - 2029}));
        api.order("s", on(&format!("{year}-01-01"), tax)).await.is(201);
    }
    // Each option now prices 12 orders, and a page prices 2,000.
    let first = api.get(path).await.is(200);
    assert!(first["next_cursor"].is_string() && first["data"].as_array().unwrap().len() <= 2000 / 12);
    assert_eq!(ids(&json!({"data": api.all(path).await}), "/plan_id"), ids(&all, "/plan_id"));
}
