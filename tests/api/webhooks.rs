//! Delivery to a real receiver on loopback.

use axum::{
    body::Bytes,
    http::{HeaderMap, StatusCode, Uri},
};
use nix::sys::signal::Signal;
use tokio::sync::{mpsc, oneshot};

use crate::support::{server::run, world::serve, *};

/// 32 bytes, in base64.
const SECRET: &str = "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";

const NEXT_SECRET: &str = "whsec_ZmVkY2JhOTg3NjU0MzIxMGZlZGNiYTk4NzY1NDMyMTA=";

/// A request that the receiver holds open until the test answers it.
struct Received {
    event: Value,
    answer: oneshot::Sender<u16>,
}

struct Receiver {
    url: String,
    requests: mpsc::UnboundedReceiver<(Uri, HeaderMap, Bytes, oneshot::Sender<u16>)>,
}

impl Receiver {
    async fn start() -> Self {
        Self::answering_with(("location", "/elsewhere")).await
    }

    async fn answering_with(header: (&'static str, &'static str)) -> Self {
        let (sender, requests) = mpsc::unbounded_channel();
        let handle = async move |uri: Uri, headers: HeaderMap, body: Bytes| {
            let (answer, status) = oneshot::channel();
            sender.send((uri, headers, body, answer)).unwrap();
            (StatusCode::from_u16(status.await.unwrap_or(500)).unwrap(), [header])
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handle)).into_future());
        Self { url, requests }
    }

    fn settings<'a>(&'a self, more: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
        [&[("PLANSHIFT_WEBHOOK_URL", self.url.as_str()), ("PLANSHIFT_WEBHOOK_SECRET", SECRET)], more].concat()
    }

    async fn next(&mut self) -> Received {
        let (uri, headers, body, answer) = until("a webhook arrives", async || self.requests.try_recv().ok()).await;
        assert_eq!(uri.path(), "/hook", "a redirect was followed");
        standardwebhooks::Webhook::new(SECRET).unwrap().verify(&body, &headers).unwrap();
        let event: Value = serde_json::from_slice(&body).unwrap();
        assert_eq!(headers["webhook-id"], text(&event["id"]));
        Received { event, answer }
    }

    async fn answer_next(&mut self, status: u16) -> Value {
        let Received { event, answer } = self.next().await;
        answer.send(status).unwrap();
        event
    }
}

async fn deliveries(api: &Client, status: &str, count: usize) -> Vec<Value> {
    until(status, async || {
        Some(api.all(&format!("/webhook-deliveries?status={status}")).await).filter(|all| all.len() == count)
    })
    .await
}

#[tokio::test]
async fn two_replicas_deliver_each_event_once_when_all_goes_well() {
    let mut receiver = Receiver::start().await;
    let world = World::with(&receiver.settings(&[])).await;
    let _replica = serve(&world.database.url(), &receiver.settings(&[])).await;
    world.api.subscribe("s", "basic", json!({})).await;
    for quantity in 2..42 {
        world.api.change("s", to("basic", json!({"quantity": quantity}))).await.is(201);
    }
    let mut received = Vec::new();
    for _ in 0..40 {
        received.push(receiver.answer_next(204).await);
    }
    received.sort_by_key(|event| event["data"]["quantity"].as_i64());
    assert_eq!(received, world.api.events().await);
    assert!(deliveries(&world.api, "delivered", 40).await.iter().all(|delivery| delivery["attempts"] == 1));
}

#[tokio::test]
async fn failures_are_retried_then_shown_and_can_be_sent_again() {
    let mut receiver = Receiver::start().await;
    let world =
        World::with(&receiver.settings(&[("PLANSHIFT_WEBHOOK_DELAYS", "0,0"), ("PLANSHIFT_WEBHOOK_TIMEOUT", "2")]))
            .await;
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let event = receiver.answer_next(500).await;
    let _never_answered = receiver.next().await;
    assert_eq!(receiver.answer_next(307).await, event);
    let failed = json!({"event_id": event["id"], "attempts": 3, "last_error": "the receiver answered 307 Temporary Redirect", "next_attempt_at": null});
    assert_has(&deliveries(&world.api, "failed", 1).await[0], failed);
    assert!(world.api.get("/metrics").await.text.contains("planshift_webhook_failed_deliveries 1\n"));

    for path in ["/webhook-deliveries/retry".into(), format!("/webhook-deliveries/{}/retry", text(&event["id"]))] {
        assert_eq!(world.api.post(&path, json!({})).await.is(200), json!({"queued": 1}));
        assert_eq!(receiver.answer_next(200).await, event);
        deliveries(&world.api, "delivered", 1).await;
    }
}

#[tokio::test]
async fn an_event_of_a_later_release_is_kept_for_a_replica_that_knows_it() {
    let mut receiver = Receiver::start().await;
    let world = World::with(&receiver.settings(&[("PLANSHIFT_WEBHOOK_EVENTS", "*")])).await;
    let later = "INSERT INTO event_outbox (subscription_id, type, created_at) VALUES ('s', 'change.paid', now())";
    world.sql(later).await;
    world.api.subscribe("s", "basic", json!({})).await;
    assert_eq!(receiver.answer_next(204).await["type"], "bill.issued");
    assert_eq!(world.count("webhook_deliveries WHERE position = 1 AND status = 'pending'").await, 1);

    world.api.get("/events?types=*").await.fails(503, "unavailable");
    assert_eq!(world.api.all("/events?types=bill.issued").await.len(), 1);
}

#[tokio::test]
async fn a_failure_backs_off_with_jitter() {
    let mut receiver = Receiver::start().await;
    let world = World::with(&receiver.settings(&[("PLANSHIFT_WEBHOOK_DELAYS", "10000")])).await;
    world.api.subscribe("s", "basic", json!({})).await;
    for quantity in 2..12 {
        world.api.change("s", to("basic", json!({"quantity": quantity}))).await.is(201);
    }
    for _ in 0..10 {
        receiver.answer_next(503).await;
    }
    let waiting = "webhook_deliveries WHERE next_attempt_at - last_attempt_at BETWEEN '7500 s' AND '12600 s'";
    until("all wait", async || (world.count(waiting).await == 10).then_some(())).await;
    assert!(world.count("(SELECT DISTINCT date_trunc('minute', next_attempt_at - last_attempt_at) FROM webhook_deliveries) waits").await > 1);
}

#[tokio::test]
async fn waiting_holds_no_connection_and_a_killed_sender_is_replaced() {
    let mut receiver = Receiver::start().await;
    let mut world =
        World::with(&receiver.settings(&[("PLANSHIFT_POOL_SIZE", "1"), ("PLANSHIFT_WEBHOOK_TIMEOUT", "600")])).await;
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let held = receiver.next().await;
    world.api.get("/plans").await.is(200);

    world.server.kill().await;
    world.sql("UPDATE webhook_deliveries SET next_attempt_at = now()").await;
    let replica = serve(&world.database.url(), &receiver.settings(&[])).await;
    assert_eq!(receiver.answer_next(200).await, held.event);
    deliveries(&replica.api, "delivered", 1).await;
}

#[tokio::test]
async fn both_secrets_sign_while_one_replaces_the_other() {
    let mut receiver = Receiver::start().await;
    let secrets = format!("{NEXT_SECRET}, {SECRET}");
    let world = World::with(&receiver.settings(&[("PLANSHIFT_WEBHOOK_SECRET", &secrets)])).await;
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let (_, headers, body, _) = until("a webhook arrives", async || receiver.requests.try_recv().ok()).await;
    let verifies = |secret: &str| standardwebhooks::Webhook::new(secret).unwrap().verify(&body, &headers).is_ok();
    assert_eq!([SECRET, NEXT_SECRET, &SECRET.replace("MDEy", "AAAA")].map(verifies), [true, true, false]);

    for secrets in [format!("{SECRET},whsec_c2hvcnQ="), ",".into()] {
        let mut command = planshift(&["serve", "--database-url", &world.database.url()]);
        let (succeeded, output) = run(command.envs(receiver.settings(&[("PLANSHIFT_WEBHOOK_SECRET", &secrets)]))).await;
        assert!(!succeeded && output.contains("at least 24 bytes"), "{output}");
    }
}

#[tokio::test]
async fn a_receivers_retry_after_puts_the_next_attempt_off() {
    let mut receiver = Receiver::answering_with(("retry-after", "7200")).await;
    let world = World::with(&receiver.settings(&[("PLANSHIFT_WEBHOOK_DELAYS", "0,0")])).await;
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    receiver.answer_next(429).await;
    let waiting =
        "webhook_deliveries WHERE attempts = 1 AND next_attempt_at - last_attempt_at BETWEEN '7200 s' AND '7300 s'";
    until("it waits", async || (world.count(waiting).await == 1).then_some(())).await;
}

#[tokio::test]
async fn an_attempt_from_before_a_retry_does_not_speak_for_the_new_one() {
    let mut receiver = Receiver::start().await;
    let settings = [("PLANSHIFT_WEBHOOK_DELAYS", "0"), ("PLANSHIFT_WEBHOOK_TIMEOUT", "600")];
    let mut world = World::with(&receiver.settings(&settings)).await;
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let earlier = receiver.next().await;
    let replica = serve(&world.database.url(), &receiver.settings(&settings)).await;
    world.api.post(&format!("/webhook-deliveries/{}/retry", text(&earlier.event["id"])), json!({})).await.is(200);
    let _in_flight = receiver.next().await;

    // Both are attempt 1. A service that stops gives the earlier one time to report.
    earlier.answer.send(200).unwrap();
    world.server.signal(Signal::SIGTERM);
    world.server.exit().await;
    assert_eq!(replica.api.all("/webhook-deliveries?status=delivered").await, [] as [Value; 0]);
}

#[tokio::test]
async fn only_the_types_that_are_asked_for_are_delivered() {
    // A start bill, a hold, and on its confirmation the change with its bill.
    for (asked, expected) in [
        (None, &["change.applied"][..]),
        (Some("bill.issued"), &["bill.issued", "bill.issued"]),
        (Some("change.held, change.applied"), &["change.applied", "change.held"]),
        (Some("*"), &["bill.issued", "bill.issued", "change.applied", "change.held"]),
    ] {
        let mut receiver = Receiver::start().await;
        let setting = asked.map(|types| ("PLANSHIFT_WEBHOOK_EVENTS", types));
        let world = World::with(&receiver.settings(setting.as_slice())).await;
        world.api.subscribe("s", "basic", json!({})).await;
        let held = world.api.change("s", to("pro", json!({"hold": true}))).await.is(201);
        world.api.undo("confirm", &held).await.is(200);
        let mut types = Vec::new();
        for _ in expected {
            types.push(text(&receiver.answer_next(200).await["type"]).to_owned());
        }
        types.sort();
        assert_eq!(types, expected);
        deliveries(&world.api, "delivered", expected.len()).await;
        assert_eq!(world.count("webhook_deliveries").await, expected.len() as i64);
    }
    let (succeeded, output) = run(planshift(&["serve"]).env("PLANSHIFT_WEBHOOK_EVENTS", "bill.paid")).await;
    assert!(!succeeded && output.contains("bill.issued"), "{output}");
}

#[tokio::test]
async fn an_event_of_a_later_release_holds_up_no_other() {
    let (mut receiver, world) = (Receiver::start().await, World::new().await);
    world.api.import_book(2).await;
    for id in ["s00000", "s00001"] {
        world.api.change(id, to("pro", json!({}))).await.is(201);
    }
    let raise = "UPDATE changes SET format = format + 1 WHERE subscription_id = 's00000'";
    world.tamper(raise).await;
    until("both are published", async || (world.count("event_outbox").await == 0).then_some(())).await;

    let _sender = serve(&world.database.url(), &receiver.settings(&[])).await;
    assert_has(&receiver.answer_next(200).await, json!({"data": {"subscription_id": "s00001"}}));
    until("the other still waits", async || {
        (world.count("webhook_deliveries WHERE status = 'pending'").await == 1).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_replica_with_fewer_types_moves_no_other_past_an_event() {
    let mut receiver = Receiver::start().await;
    let world = World::with(&receiver.settings(&[])).await;
    let url = receiver.url.clone();
    let with_bills = [
        ("PLANSHIFT_WEBHOOK_URL", &*url),
        ("PLANSHIFT_WEBHOOK_SECRET", SECRET),
        ("PLANSHIFT_WEBHOOK_EVENTS", "change.applied,bill.issued"),
    ];
    let mut newer = serve(&world.database.url(), &with_bills).await;
    until("both have a cursor", async || (world.count("webhook_cursors").await == 2).then_some(())).await;
    newer.kill().await;

    // A bill, and then a change, which the older replica queues and delivers meanwhile.
    world.api.subscribe("s", "basic", json!({})).await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    assert_eq!(receiver.answer_next(204).await["type"], "change.applied");
    let _newer = serve(&world.database.url(), &with_bills).await;
    let bills = [receiver.answer_next(204).await, receiver.answer_next(204).await];
    let mut totals = bills.each_ref().map(|bill| text(&bill["data"]["total"]));
    totals.sort_unstable();
    assert_eq!(totals, ["10.00", "20.00"]);
    deliveries(&world.api, "delivered", 3).await;
}

#[tokio::test]
async fn two_urls_are_refused() {
    for separator in [",", ", ", " ", ";"] {
        let urls = ["http://127.0.0.1:1/a", "http://127.0.0.1:1/b"].join(separator);
        let settings = [("PLANSHIFT_WEBHOOK_URL", &*urls), ("PLANSHIFT_WEBHOOK_SECRET", SECRET)];
        let (succeeded, output) = run(planshift(&["serve"]).envs(settings)).await;
        assert!(!succeeded && output.contains("takes one URL"), "{output}");
    }
}
