//! Real processes under real faults. In each, nothing acknowledged is lost, nothing is doubled or half written, and
//! `planshift verify` finds no difference.

use std::cell::{Cell, RefCell};

use futures_util::future::join_all;
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use planshift::internal::Cluster;
use tokio::{io::AsyncWriteExt, net::TcpStream};

use crate::support::{
    proxy::{Link, Proxy},
    world::{add_catalog, assert_verified, serve},
    *,
};

const WRITERS: usize = 8;

/// Writers that each change a subscription of their own, and retry under the same key until they are answered.
struct Load {
    api: RefCell<Client>,
    acknowledged: Cell<usize>,
    failures: Cell<usize>,
    stopping: Cell<bool>,
}

impl Load {
    /// Runs `fault` once writes are flowing, goes on until they flow again, and checks every history.
    async fn through(api: &Client, fault: impl AsyncFnOnce(&Self)) {
        api.import_book(WRITERS).await;
        let load = Self { api: api.clone().into(), acknowledged: 0.into(), failures: 0.into(), stopping: false.into() };
        let trouble = async {
            load.until_more_are_acknowledged().await;
            fault(&load).await;
            until("the fault is felt", async || (load.failures.get() > 0).then_some(())).await;
            load.until_more_are_acknowledged().await;
            load.stopping.set(true);
        };
        let (written, ()) =
            tokio::join!(join_all((0..WRITERS).map(|writer| load.write(format!("s{writer:05}")))), trouble);
        let api = load.api.into_inner();
        for (writer, mut records) in written.into_iter().enumerate() {
            records.reverse();
            assert_eq!(api.history(&format!("s{writer:05}")).await, records);
        }
    }

    async fn until_more_are_acknowledged(&self) {
        let goal = self.acknowledged.get() + 50;
        until("writes flow", async || (self.acknowledged.get() >= goal).then_some(())).await;
    }

    async fn write(&self, id: String) -> Vec<Value> {
        let mut records = Vec::new();
        while !self.stopping.get() {
            let request = to("basic", json!({"quantity": records.len() + 2})).to_string();
            let attempt = async || {
                let api = self.api.borrow().with("idempotency-key", &format!("{id}-{}", records.len()));
                let reply = api.try_send("POST", &format!("/subscriptions/{id}/change"), request.clone()).await;
                let answered = reply.ok().filter(|reply| reply.status != 503);
                self.failures.set(self.failures.get() + usize::from(answered.is_none()));
                answered.map(|reply| reply.is(201))
            };
            let record = until("the change is answered", attempt).await;
            records.push(record);
            self.acknowledged.set(self.acknowledged.get() + 1);
        }
        records
    }
}

#[track_caller]
fn assert_unavailable(reply: &Reply) {
    reply.fails(503, "unavailable");
    assert_eq!(reply.header("retry-after"), "1");
}

#[tokio::test]
async fn the_service_is_killed_under_writes() {
    let world = World::new().await;
    let mut restarted = None;
    Load::through(&world.api, async |load| {
        world.server.signal(Signal::SIGKILL);
        load.api.replace(restarted.insert(world.replica("2025-04-01").await).api.clone());
    })
    .await;
    world.assert_verified().await;
}

#[tokio::test]
async fn postgresql_is_killed_under_writes() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path()).unwrap();
    let server = serve(&cluster.url(), &[]).await;
    add_catalog(&server.api).await;
    Load::through(&server.api, async |_| {
        let pid_file = std::fs::read_to_string(folder.path().join("cluster/data/postmaster.pid")).unwrap();
        kill(Pid::from_raw(pid_file.lines().next().unwrap().parse().unwrap()), Signal::SIGKILL).unwrap();
    })
    .await;
    assert!(
        std::fs::read_to_string(folder.path().join("cluster/postgres.log"))
            .unwrap()
            .contains("automatic recovery in progress")
    );
    assert_verified(&cluster.url()).await;
}

#[tokio::test]
async fn the_database_goes_away_or_goes_silent() {
    let world = World::mid_april().await;
    let proxy = Proxy::to(&world.database).await;
    let server = serve(&proxy.url, &[]).await;
    for (link, plan) in [(Link::Down, "pro"), (Link::Silent, "max")] {
        server.api.subscription("s").await;
        proxy.set(link);
        let (change, list, ready) = tokio::join!(
            server.api.change("s", to(plan, json!({}))),
            server.api.get("/plans"),
            server.api.get("/readyz")
        );
        [change, list, ready].iter().for_each(assert_unavailable);
        server.api.get("/healthz").await.is(200);
        assert_eq!(server.api.get("/metrics").await.status, 200);
        proxy.set(Link::Up);
        until("it recovers", async || (server.api.change("s", to(plan, json!({}))).await.status == 201).then_some(()))
            .await;
    }
    assert_eq!(world.count("changes").await, 2);
    world.assert_verified().await;
}

#[tokio::test]
async fn the_databases_answer_is_lost_after_the_commit() {
    let world = World::mid_april().await;
    let proxy = Proxy::to(&world.database).await;
    let server = serve(&proxy.url, &[]).await;
    let add = async || {
        server
            .api
            .with("idempotency-key", "k")
            .post("/subscriptions/s/add-ons", json!({"plan_id": "extra", "metadata": {"cut": "right here"}}))
            .await
    };
    proxy.set(Link::CutAfter("right here"));
    assert_unavailable(&add().await);
    assert_eq!(world.count("changes").await, 1);
    assert_eq!([add().await.is(201)], *world.api.history("s").await);
    world.assert_verified().await;
}

#[tokio::test]
async fn the_client_is_cut_off_before_the_answer() {
    // Only a lane finishes a write whose request has gone. On distributed tables it is rolled back.
    let world = World::undistributed().await.into_mid_april().await;
    let lock = world.sql("BEGIN; LOCK changes IN SHARE MODE").await;
    let body = json!({"plan_id": "extra"}).to_string();
    let head = format!(
        "x-api-key: {ADMIN_KEY}\r\nidempotency-key: k\r\ncontent-type: application/json\r\ncontent-length: {}",
        body.len()
    );
    let mut stream = TcpStream::connect(world.server.address()).await.unwrap();
    stream
        .write_all(format!("POST /subscriptions/s/add-ons HTTP/1.1\r\n{head}\r\n\r\n{body}").as_bytes())
        .await
        .unwrap();
    world.until_blocked(1, "").await;
    drop((stream, lock));
    until("it commits", async || (world.count("changes").await == 1).then_some(())).await;

    let retried = world.api.with("idempotency-key", "k").send("POST", "/subscriptions/s/add-ons", body).await;
    assert_eq!([retried.is(201)], *world.api.history("s").await);
    world.assert_verified().await;
}

#[tokio::test]
async fn the_pool_is_exhausted() {
    let world = World::with(&[("PLANSHIFT_POOL_SIZE", "2")]).await;
    world.api.subscribe("s", "basic", json!({})).await;
    let lock = world.sql("BEGIN; SELECT FROM plans WHERE id = 'extra' FOR UPDATE").await;
    let stuck = join_all((0..6).map(|_| world.api.send("PATCH", "/plans/extra", r#"{"name": "never"}"#)));
    let meanwhile = async {
        world.until_blocked(2, "FROM plans").await;
        // Changes have connections of their own.
        world.api.change("s", to("pro", json!({}))).await.is(201);
    };
    tokio::join!(stuck, meanwhile).0.iter().for_each(assert_unavailable);
    drop(lock);
    assert_has(&world.api.get("/plans/extra").await.is(200), json!({"name": "extra"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_locked_subscription_holds_up_no_other() {
    let world = World::mid_april().await;
    world.api.subscribe("free", "basic", json!({})).await;
    let lock = world.sql("BEGIN; SELECT FROM subscriptions WHERE id = 's' FOR UPDATE").await;
    let (held, free) =
        tokio::join!(world.api.change("s", to("pro", json!({}))), world.api.change("free", to("pro", json!({}))));
    assert_unavailable(&held);
    free.is(201);
    drop(lock);
    world.api.change("s", to("pro", json!({}))).await.is(201);
    world.assert_verified().await;
}

#[tokio::test]
async fn slow_and_idle_clients_are_let_go() {
    let world = World::mid_april().await;
    let server = serve(&world.database.url(), &[("PLANSHIFT_CLIENT_TIMEOUT", "1")]).await;
    let half_sent = |path, media_type| {
        format!(
            "POST {path} HTTP/1.1\r\nx-api-key: {ADMIN_KEY}\r\ncontent-type: {media_type}\r\ncontent-length: 99\r\n\r\n{{"
        )
    };
    let clients = [
        (String::new(), ""),
        ("GET /plans HTTP/1.1\r\nx-api-".into(), ""),
        ("GET /healthz HTTP/1.1\r\n\r\n".into(), "HTTP/1.1 200"),
        (half_sent("/subscriptions/s/end", "application/json"), "HTTP/1.1 408"),
        (half_sent("/subscriptions/import", "text/csv"), "HTTP/1.1 408"),
    ];
    let slow = join_all(clients.iter().cycle().take(100).map(async |(sent, expected)| {
        let answer = server.exchange(sent).await;
        assert!(
            answer.starts_with(expected) && (!expected.ends_with("408") || answer.contains("request_timeout")),
            "{answer}"
        );
    }));
    tokio::join!(slow, server.api.change("s", to("pro", json!({})))).1.is(201);
    assert_eq!(world.count("changes").await, 1);
    world.assert_verified().await;
}

#[tokio::test]
async fn sigterm_lets_requests_in_flight_finish() {
    let mut world = World::mid_april().await;
    let lock = world.sql("BEGIN; LOCK changes IN SHARE MODE").await;
    let _idle = TcpStream::connect(world.server.address()).await.unwrap();
    let stopping = async {
        world.until_blocked(1, "").await;
        world.server.signal(Signal::SIGTERM);
        world.server.log_with("no new connections").await;
        drop(lock);
    };
    tokio::join!(world.api.change("s", to("pro", json!({}))), stopping).0.is(201);
    assert!(world.server.exit().await.success());
    assert!(!world.server.log().contains("still open"));
    assert_eq!(world.count("changes").await, 1);
    world.assert_verified().await;
}

#[tokio::test]
async fn the_key_of_a_running_import_holds_up_only_the_request_that_reuses_it() {
    let world = World::mid_april().await;
    world.api.subscribe("free", "basic", json!({})).await;
    let keyed = world.api.with("idempotency-key", "k");
    let lock = world.sql("BEGIN; LOCK origins IN SHARE MODE").await;
    let importing = keyed.import("", "id,plan_id,currency,billing_period\nnew,basic,USD,MONTHLY\n");
    let meanwhile = async {
        world.until_blocked(1, "origins").await;
        let others = async {
            for quantity in 2..12 {
                world.api.change("free", to("basic", json!({"quantity": quantity}))).await.is(201);
                // Only the import waits in the database, so the connection that commits is free.
                assert_eq!(
                    world
                        .count("pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
                        .await,
                    1
                );
            }
            drop(lock);
        };
        tokio::join!(keyed.change("s", to("pro", json!({}))), others).0
    };
    let (imported, reused) = tokio::join!(importing, meanwhile);
    assert_has(&imported.is(200), json!({"created": 1}));
    // On a slow machine it runs out of patience first.
    let reused = if reused.status == 503 { keyed.change("s", to("pro", json!({}))).await } else { reused };
    reused.fails(422, "idempotency_key_reused");
    world.assert_verified().await;
}
