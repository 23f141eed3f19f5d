//! Bills: one for every movement of money, each issued once.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use tokio::sync::mpsc;

use crate::support::{release::*, timeline::*, *};

/// The whole log, once the job has brought it to this length.
async fn log_of(api: &Client, length: usize) -> Vec<Value> {
    let log =
        until("bills are issued", async || Some(api.all("/bills?limit=1000").await).filter(|all| all.len() >= length));
    let log = log.await;
    let ids: BTreeSet<_> = log.iter().map(|bill| text(&bill["id"])).collect();
    assert_eq!((log.len(), ids.len()), (length, length));
    log
}

#[tokio::test]
async fn the_log_pages_filters_and_agrees_with_what_was_upcoming() {
    let world = World::new().await;
    let api = &world.api;
    let terms =
        json!({"customer_id": "acme", "tax_percent": "20", "add_ons": [{"plan_id": "extra"}, {"plan_id": "late"}]});
    api.subscribe("s", "basic", terms).await;
    api.set_clock("2025-04-16").await;
    let upgrade = api.place("s", change(json!({"plan_id": "pro"})), json!({"due_now": "12.00"})).await;
    let seats = api.place("s", on("2025-06-01", change(json!({"quantity": 2}))), json!({"due_now": "0.00"})).await;
    let upcoming = api.upcoming("s", 3).await;
    api.set_clock("2025-07-01T00:00:00Z").await;

    let bills = api.bills("s").await;
    let expected = json!([
        {"reason": "start", "due_at": "2025-04-01T00:00:00Z", "amount_due": "16.00", "net_tax_amount": "3.20", "total": "19.20"},
        {"reason": "change", "date": "2025-04-16", "change_id": upgrade["id"], "lines": upgrade["lines"], "total": "12.00"},
        {"reason": "renewal", "date": "2025-05-01", "change_id": null, "lines": [{}, {}, {}], "total": "79.20"},
        {"date": "2025-06-01", "change_id": seats["id"], "lines": [{}, {}, {}], "total": "115.20"},
        {"reason": "renewal", "subscription_id": "s", "customer_id": "acme", "currency": "USD", "total": "115.20"},
    ]);
    assert_has(&bills.clone().into(), expected);
    for (bill, foreseen) in bills[2..].iter().zip(&upcoming) {
        assert_has(bill, without(foreseen, &["includes_pending_change"]));
    }
    assert_eq!(log_of(api, 5).await, bills);
    assert_eq!(api.all("/bills?limit=2").await, bills);
    assert!(api.all("/subscriptions/s/bills?limit=2").await.iter().eq(bills.iter().rev()));
    for bill in &bills {
        assert_eq!(api.get(&format!("/bills/{}", text(&bill["id"]))).await.is(200), *bill);
    }
    let (from, before) = ("due_from=2025-04-16T00:00:00Z", "due_before=2025-06-01T00:00:00Z");
    assert_eq!(api.all(&format!("/bills?limit=1&{from}")).await, bills[1..]);
    assert_eq!(api.all(&format!("/bills?limit=1&{before}")).await, bills[..3]);
    assert_eq!(api.all(&format!("/bills?limit=1&{from}&{before}")).await, bills[1..3]);
    for query in ["due_from=soon", "cursor=nonsense", "due=2025-04-01", "limit=0"] {
        api.get(&format!("/bills?{query}")).await.fails(422, "invalid_request");
    }
    for path in ["/bills/absent", "/bills/%00", "/subscriptions/absent/bills"] {
        api.get(path).await.fails(404, "not_found");
    }

    // A reader that keeps its last cursor gets just what is new.
    let cursor = api.get("/bills").await.is(200)["next_cursor"].take();
    api.set_clock("2025-08-01").await;
    log_of(api, 6).await;
    let unread = api.get(&format!("/bills?cursor={}", text(&cursor))).await.is(200);
    assert_has(&unread["data"], json!([{"date": "2025-08-01"}]));
    world.assert_verified().await;
}

#[tokio::test]
async fn billing_starts_with_a_bill_unless_it_started_before_the_subscription_was_made() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("past", "basic", json!({"start_date": "2023-01-10"})).await;
    api.subscribe("future", "basic", json!({"start_date": "2025-04-21", "billing_cycle": "calendar"})).await;
    api.subscribe("trial", "basic", json!({"start_date": "2025-03-01", "trial_end": "2025-04-21"})).await;
    api.subscribe("cut-short", "basic", json!({"trial_end": "2025-04-21"})).await;
    api.subscribe("arrears", "late", json!({})).await;
    api.subscribe("yen", "basic", json!({"currency": "JPY", "timezone": "Asia/Tokyo", "tax_percent": "10"})).await;
    api.import("", "id,plan_id,currency,billing_period,start_date\nimported,pro,USD,MONTHLY,2020-02-20").await.is(200);
    api.set_clock("2025-04-16").await;
    api.place("trial", change(json!({"plan_id": "pro"})), json!({"due_now": "0.00"})).await;
    assert_has(
        &api.change("cut-short", to("pro", json!({"end_trial": true}))).await.is(201),
        json!({"due_now": "30.00"}),
    );
    api.set_clock("2025-05-02").await;
    for (id, expected) in [
        ("past", json!([{"reason": "renewal", "date": "2025-04-10", "total": "10.00"}])),
        ("imported", json!([{"reason": "renewal", "date": "2025-04-20", "total": "30.00"}])),
        (
            "future",
            json!([{"reason": "start", "date": "2025-04-21", "total": "3.33"}, {"reason": "renewal", "total": "10.00"}]),
        ),
        ("trial", json!([{"reason": "start", "date": "2025-04-21", "total": "30.00"}])),
        ("cut-short", json!([{"date": "2025-04-16", "total": "30.00"}])),
        ("arrears", json!([{"date": "2025-05-01", "total": "30.00", "lines": [{"kind": "arrears"}]}])),
        ("yen", json!([{"date": "2025-04-01", "total": "1100"}, {"due_at": "2025-04-30T15:00:00Z", "total": "1100"}])),
    ] {
        assert_has(&api.bills(id).await.into(), expected);
    }
    log_of(api, 9).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn an_upgraded_database_bills_nothing_past_and_then_what_the_release_foresaw() {
    let world = upgraded().await;
    let api = &world.api;
    assert_eq!(api.bills("whole").await, [Value::Null; 0]);
    assert_eq!(api.all("/bills?limit=100").await, [Value::Null; 0]);
    api.set_clock("2027-03-20").await;
    let mut checked = 0;
    for exchange in exchanges("reads") {
        let path = exchange.path.strip_prefix("/subscriptions/");
        let Some(id) = path.and_then(|path| path.strip_suffix("/upcoming?limit=3")) else { continue };
        let foreseen =
            exchange.answer["data"].as_array().unwrap().iter().filter(|bill| text(&bill["date"]) < "2027-03-20");
        let foreseen: Vec<_> =
            foreseen.map(|bill| without(bill, &["due_at", "lines", "includes_pending_change"])).collect();
        println!("{id}");
        checked += foreseen.len();
        assert_has(&api.bills(id).await.into_iter().take(3).collect(), foreseen.into());
    }
    assert!(checked > 100);
    world.assert_verified().await;
}

#[tokio::test]
async fn replicas_catch_up_after_downtime_while_changes_arrive() {
    let mut world = World::new().await;
    let ids: Vec<_> = (0..20).map(|index| format!("s{index}")).collect();
    for id in &ids {
        world.api.subscribe(id, "basic", json!({"billing_period": "DAILY"})).await;
    }
    world.server.kill().await;
    let replicas = [world.replica("2025-04-01").await, world.replica("2025-04-01").await];
    join_all(replicas.iter().map(|replica| replica.api.set_clock("2025-04-30"))).await;
    // Half of them change at once, on a day whose bill may not have been issued.
    join_all(ids[..10].iter().zip(replicas.iter().cycle()).map(async |(id, replica)| {
        let record = replica.api.order(id, change(json!({"quantity": 3}))).await.is(201);
        assert_has(&record, json!({"credit_amount": "1.00", "due_now": "2.00"}));
    }))
    .await;
    let log = log_of(&replicas[0].api, 20 * 30 + 10).await;
    for (index, id) in ids.iter().enumerate() {
        let days = (1..=30).map(|day| format!("2025-04-{day:02} 1.00"));
        let expected: Vec<_> = days.chain((index < 10).then(|| "2025-04-30 2.00".into())).collect();
        let own: Vec<_> = log.iter().filter(|bill| bill["subscription_id"] == *id).cloned().collect();
        assert_eq!(totals(&own), expected);
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_metric_shows_how_late_the_oldest_bill_is() {
    let world = World::mid_april().await;
    let lag_is = async |seconds: u32| {
        world.api.get("/metrics").await.text.contains(&format!("planshift_bill_lag_seconds {seconds}\n"))
    };
    assert!(lag_is(0).await);
    let held = world.lock_subscriptions("true").await;
    world.api.set_clock("2025-05-01T01:00:00Z").await;
    assert!(lag_is(3600).await);
    drop(held);
    until("the lag is gone", async || lag_is(0).await.then_some(())).await;
    log_of(&world.api, 2).await;
}

/// A world whose webhooks go to the channel, and in which events of six types have happened.
async fn eventful(settings: &[(&str, &str)]) -> (World, mpsc::UnboundedReceiver<Value>) {
    let (sender, received) = mpsc::unbounded_channel();
    let receive = async move |body: String| drop(sender.send(serde_json::from_str(&body).unwrap()));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(receive)).into_future());
    let hook =
        [("PLANSHIFT_WEBHOOK_URL", &*url), ("PLANSHIFT_WEBHOOK_SECRET", "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlh")];
    let world = World::with(&[&hook, settings].concat()).await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({})).await;
    let downgrade = api.order("s", change(json!({"plan_id": "basic"}))).await.is(201);
    let seats = api.order("s", change(json!({"quantity": 2}))).await.is(201);
    api.undo("cancel", &downgrade).await.is(200);
    api.undo("revert", &seats).await.is(200);
    (world, received)
}

async fn assert_delivered(api: &Client, mut received: mpsc::UnboundedReceiver<Value>, events: &[Value]) {
    until("all are delivered", async || {
        (api.all("/webhook-deliveries?status=delivered").await.len() >= events.len()).then_some(())
    })
    .await;
    assert_eq!(api.all("/webhook-deliveries?limit=100").await.len(), events.len());
    let received: Vec<_> = std::iter::from_fn(|| received.try_recv().ok()).collect();
    assert!(received.len() == events.len() && events.iter().all(|event| received.contains(event)), "{received:?}");
}

fn types(events: &[Value]) -> Vec<&str> {
    events.iter().map(|event| text(&event["type"])).collect()
}

#[tokio::test]
async fn a_reader_who_does_not_ask_sees_only_the_released_types() {
    let (world, received) = eventful(&[]).await;
    let api = &world.api;
    let events = api.all("/events?limit=1").await;
    assert_eq!(types(&events), ["change.scheduled", "change.applied", "change.cancelled", "change.reverted"]);
    assert_delivered(api, received, &events).await;

    let every = api.all("/events?types=*&limit=3").await;
    let (old, new): (Vec<_>, Vec<_>) = every.into_iter().partition(|event| events.contains(event));
    assert_eq!((old, new.len()), (events, 4));
    assert_eq!(api.all("/events?types=bill.issued,change.repriced&limit=1").await, new);
    let issued: Vec<_> = api.all("/events?types=bill.issued").await.iter().map(|event| event["data"].clone()).collect();
    assert_eq!(issued, api.bills("s").await);
    api.get("/events?types=bill.paid").await.fails(422, "invalid_request");
}

#[tokio::test]
async fn a_receiver_gets_the_types_that_it_asks_for() {
    for (asked, count) in [("*", 8), ("bill.issued,change.cancelled", 4)] {
        let (world, received) = eventful(&[("PLANSHIFT_WEBHOOK_EVENTS", asked)]).await;
        let events = world.api.all(&format!("/events?types={asked}")).await;
        assert_eq!(events.len(), count);
        assert_delivered(&world.api, received, &events).await;
    }
}
