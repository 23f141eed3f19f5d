//! Has the release fill a database, and writes `tests/released/second`: that database, and the release's answers in
//! each scene, which is played on a fresh copy of it.
//!
//! Ids and the signing secret are drawn afresh, so the files belong together. Make them again only to pin more:
//! `cargo test --test api second_release::make -- --ignored`.

use tokio::process::Command;
use uuid::Uuid;

use super::{binary::serve_release, stored::NOW};
use crate::support::{
    database::{TestDatabase, shared_cluster},
    release::{ANY, Exchange, fixture_path, restored},
    timeline::*,
    world::add_catalog,
    *,
};

const SUBSCRIPTIONS: [&str; 10] =
    ["cancelled", "carried", "cohort-1", "cohort-2", "displaced", "held", "paused", "plain", "slot", "waiting"];

/// A client that notes what it is told.
struct Recorder {
    api: Client,
    exchanges: Vec<Exchange>,
}

impl Recorder {
    fn of(server: &Server) -> Self {
        Self { api: server.api.clone(), exchanges: Vec::new() }
    }

    async fn note(&mut self, request: Exchange) -> Value {
        let reply = request.send(&self.api).await;
        assert!(reply.status < 300, "{} {}: {}", request.path, request.body, reply.text);
        let header = |name| reply.headers.get(name).map(|value| value.to_str().unwrap().to_owned());
        let (status, location, etag, answer) =
            (reply.status, header("location"), header("etag"), reply.is(reply.status));
        self.exchanges.push(Exchange { status, location, etag, text: Some(reply.text), ..request });
        answer
    }

    async fn get(&mut self, path: &str) -> Value {
        self.note(request("GET", path, "")).await
    }

    async fn post(&mut self, path: &str, body: Value) -> Value {
        self.note(request("POST", path, body)).await
    }

    async fn keyed(&mut self, path: &str, body: impl ToString) -> Value {
        self.note(Exchange { key: Some(format!("key-{}", self.exchanges.len())), ..request("POST", path, body) }).await
    }

    async fn order(&mut self, id: &str, order: Value) -> Value {
        self.keyed(&format!("/subscriptions/{id}/orders"), order).await
    }

    async fn clock(&mut self, now: &str) {
        self.note(request("PUT", "/test-clock", json!({"now": now}))).await;
    }

    async fn close(&mut self, verb: &str, record: &Value) {
        self.post(&format!("/changes/{}/{verb}", text(&record["id"])), json!({})).await;
    }

    /// The bills come first, since reading them stores all that time has brought.
    async fn read_all_of(&mut self, id: &str) {
        for part in ["/bills", "", "/changes", "/upcoming?limit=2"] {
            self.get(&format!("/subscriptions/{id}{part}")).await;
        }
    }

    fn save(self, scene: &str) {
        let line = |exchange| {
            let mut line = json!(exchange);
            line.as_object_mut().unwrap().retain(|_, value| !value.is_null());
            format!("{line}\n")
        };
        let lines: String = self.exchanges.iter().map(line).collect();
        std::fs::write(fixture_path(&format!("second/{scene}.jsonl")), lines).unwrap();
    }

    /// Without what no second run would repeat.
    fn save_repeatable(mut self, scene: &str, dump: &str) {
        for exchange in &mut self.exchanges {
            exchange.answer = serde_json::from_str(&exchange.text.take().unwrap()).unwrap();
            exchange.location = None;
            mask(&mut exchange.answer, dump);
        }
        self.save(scene);
    }
}

fn request(method: &str, path: &str, body: impl ToString) -> Exchange {
    Exchange { method: method.into(), path: path.into(), body: body.to_string(), ..Exchange::default() }
}

/// Hides the ids of new records, and of their bills.
fn mask(value: &mut Value, dump: &str) {
    match value {
        Value::Object(fields) => {
            fields.values_mut().for_each(|field| mask(field, dump));
            if fields.get("change_id").is_some_and(|change| change == ANY) {
                fields["id"] = ANY.into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| mask(item, dump)),
        Value::String(id) if Uuid::parse_str(id).is_ok() && !dump.contains(id.as_str()) => *id = ANY.into(),
        _ => {}
    }
}

/// What the scenes need of the history.
struct Handles {
    hold: Value,
    displacer: Value,
    upgrade: Value,
    waiting: Value,
    token: String,
    quoted: Vec<(String, Value)>,
}

async fn fill(history: &mut Recorder) -> Handles {
    let api = history.api.clone();
    add_catalog(&api).await;
    let tiers = json!([{"up_to": 5, "unit_amount": "4"}, {"up_to": null, "unit_amount": "3"}]);
    let price = json!({"currency": "USD", "billing_period": "MONTHLY", "tiers_mode": "graduated", "tiers": tiers});
    history.keyed("/plans", json!({"id": "tiered", "name": "Tiered", "prices": [price]})).await;
    for id in SUBSCRIPTIONS.into_iter().filter(|id| !id.starts_with("cohort")) {
        let terms = match id {
            "plain" => json!({"customer_id": "globex", "metadata": {"crm": "it's \"ü\""}, "timezone": "Europe/Berlin"}),
            "carried" => json!({"tax_percent": "20", "add_ons": [{"plan_id": "tiered", "quantity": 7}]}),
            "waiting" => json!({"quantity": 3, "discount": {"percent": "10"}, "proration_unit": "second"}),
            _ => json!({}),
        };
        let signup = json!({"id": id, "plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY"});
        history.keyed("/subscriptions", merged(signup, terms)).await;
    }
    let book = "id,plan_id,currency,billing_period\ncohort-1,basic,USD,MONTHLY\ncohort-2,basic,USD,ANNUAL\n";
    history.keyed("/subscriptions/import", book).await;

    api.set_clock(NOW).await;
    let upgrade = history.order("plain", change(json!({"plan_id": "max"}))).await;
    history.order("carried", at_once(change(json!({"plan_id": "basic"})))).await;
    history.order("paused", act("pause", json!({"resume_at": "2025-07-01"}))).await;
    history.order("waiting", on("2025-06-01", change(json!({"price_change_percent": "10"})))).await;
    let waiting = history.order("waiting", on("2025-05-11", act("add", json!({"plan_id": "extra"})))).await;
    history.order("waiting", on("2025-07-16", act("end", json!({})))).await;
    // This one prices the three again.
    history.order("waiting", change(json!({"quantity": 4}))).await;
    let unwanted = history.order("cancelled", change(json!({"plan_id": "basic"}))).await;
    history.keyed(&format!("/changes/{}/cancel", text(&unwanted["id"])), json!({})).await;
    history.keyed("/subscriptions/displaced/change", to("basic", json!({}))).await;
    let displacer = history.keyed("/subscriptions/displaced/change", to("max", json!({"replace_pending": true}))).await;
    let hold = history.order("held", merged(change(json!({"plan_id": "max"})), json!({"hold": true}))).await;
    let token: String = text(&api.post("/subscriptions/slot/tokens", json!({})).await.is(201)["token"]).into();
    let downgrade = request("POST", "/subscriptions/slot/change", to("basic", json!({})));
    history.note(Exchange { key: Some("by-token".into()), token: Some(token.clone()), ..downgrade }).await;
    let rise = json!({"filter": {"subscription_ids": ["cohort-1", "cohort-2"]}, "order": cohort::rise(at_period_end(json!({})))});
    api.batch_when(&history.keyed("/batches", rise).await, "ready").await;

    let mut quoted = Vec::new();
    for (route, body) in [
        ("cancelled/orders", change(json!({"plan_id": "max", "quantity": 2}))),
        ("waiting/orders", act("set_terms", json!({"tax_percent": "19"}))),
        ("carried/orders", act("pay_out", json!({}))),
        ("plain/add-ons", json!({"plan_id": "extra"})),
    ] {
        let path = format!("/subscriptions/{route}");
        let quote = api.post(&format!("{path}?dry_run=true"), body.clone()).await.is(200)["quote"].take();
        quoted.push((path, merged(body, json!({"quote": quote}))));
    }
    // Moves every event into the log.
    api.events().await;
    Handles { hold, displacer, upgrade, waiting, token, quoted }
}

async fn play(scene: &str, api: &mut Recorder, handles: &Handles) {
    match scene {
        "reads" => {
            for path in ["/plans", "/batches", "/bills?limit=2", "/events?types=change.repriced,change.held"] {
                api.get(path).await;
            }
            for id in SUBSCRIPTIONS {
                api.read_all_of(id).await;
            }
        }
        "open" => {
            api.clock("2025-04-16T12:29:00Z").await;
            for (path, body) in &handles.quoted {
                api.post(path, body.clone()).await;
            }
            api.close("confirm", &handles.hold).await;
            api.read_all_of("held").await;
            let own = request("GET", "/subscriptions/slot", "");
            api.note(Exchange { token: Some(handles.token.clone()), ..own }).await;
        }
        "undoing" => {
            api.close("revert", &handles.upgrade).await;
            api.close("revert", &handles.displacer).await;
            api.close("cancel", &handles.waiting).await;
            api.close("cancel", &handles.hold).await;
            api.clock("2025-06-02T12:00:00Z").await;
            for id in ["plain", "displaced", "waiting", "held"] {
                api.get(&format!("/subscriptions/{id}/bills")).await;
            }
        }
        _ => {
            api.clock("2025-07-20T12:00:00Z").await;
            for id in ["carried", "held", "paused", "slot", "waiting"] {
                api.read_all_of(id).await;
            }
        }
    }
}

async fn dump(database: &TestDatabase) -> String {
    let mut command = Command::new(shared_cluster().programs().join("pg_dump"));
    let (succeeded, whole) =
        server::run(command.args(["--no-owner", "--no-privileges", "--rows-per-insert=1000", &database.url()])).await;
    assert!(succeeded, "{whole}");
    let is_noise = |line: &str| {
        let noise = ["--", "\\", "SET ", "SELECT pg_catalog.set_config"].iter().any(|start| line.starts_with(start));
        line.is_empty() || (noise && !line.contains("check_function_bodies"))
    };
    whole.lines().filter(|line| !is_noise(line)).flat_map(|line| [line, "\n"]).collect()
}

#[tokio::test]
#[ignore = "rewrites tests/released/second"]
async fn the_fixture() {
    let database = TestDatabase::create().await;
    let server = serve_release(&database.url(), "2025-04-01").await;
    let mut history = Recorder::of(&server);
    let handles = fill(&mut history).await;
    history.save("retries");
    let dump = dump(&database).await;
    std::fs::write(fixture_path("second/database.sql"), &dump).unwrap();
    for scene in ["reads", "open", "undoing", "later"] {
        let copy = restored(dump.clone(), "").await;
        let server = serve_release(&copy.url(), NOW).await;
        let mut recorder = Recorder::of(&server);
        play(scene, &mut recorder, &handles).await;
        recorder.save_repeatable(scene, &dump);
    }
}
