//! Retries and races, across two replicas.

use futures_util::future::join_all;

use crate::support::{world::OTHER_ADMIN_KEY, *};

/// Sends 32 requests at once, half to each replica.
async fn race(world: &World, send: impl AsyncFn(Client, usize) -> Reply) -> Vec<Reply> {
    let replica = world.replica("2025-04-16").await;
    join_all((0..32).map(|index| send([&world.api, &replica.api][index % 2].clone(), index))).await
}

#[track_caller]
fn assert_one_answer(replies: &[Reply], status: u16) -> Value {
    assert!(replies.iter().all(|reply| reply.is(status) == replies[0].is(status) && reply.text == replies[0].text));
    assert_eq!(replies.iter().filter(|reply| !reply.headers.contains_key("idempotent-replayed")).count(), 1);
    replies[0].is(status)
}

#[tokio::test]
async fn one_key_gives_one_record_and_equal_answers() {
    let world = World::mid_april().await;
    let replies =
        race(&world, async |api, _| api.with("idempotency-key", "k").change("s", to("pro", json!({}))).await).await;
    let record = assert_one_answer(&replies, 201);
    assert!(replies.iter().all(|reply| reply.header("location") == replies[0].header("location")));
    assert_eq!(world.api.history("s").await, std::slice::from_ref(&record));

    let replies = race(&world, async |api, _| api.with("idempotency-key", "undo").undo("revert", &record).await).await;
    assert_one_answer(&replies, 200);
    assert_eq!(world.count("changes").await, 2);
    world.assert_verified().await;
}

#[tokio::test]
async fn one_key_creates_one_of_anything() {
    let world = World::mid_april().await;
    let plan = json!({"name": "Plan", "prices": [{"currency": "USD", "billing_period": "DAILY", "amount": 1}]});
    for (path, body, status, rows) in [
        ("/plans", plan, 201, "plans WHERE id LIKE 'plan%'"),
        (
            "/subscriptions",
            json!({"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY"}),
            201,
            "subscriptions WHERE id <> 's'",
        ),
        ("/subscriptions/s/add-ons", json!({"plan_id": "extra"}), 201, "changes"),
        ("/batches", json!({"filter": {}, "change": to("max", json!({}))}), 202, "batches"),
    ] {
        assert_one_answer(
            &race(&world, async |api, _| api.with("idempotency-key", path).post(path, body.clone()).await).await,
            status,
        );
        assert_eq!(world.count(rows).await, 1, "{path}");
    }
}

#[tokio::test]
async fn without_a_key_there_is_one_winner() {
    let world = World::mid_april().await;
    let replies = race(&world, async |api, _| api.change("s", to("pro", json!({}))).await).await;
    let (winners, losers): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert_eq!(winners.len(), 1);
    losers.iter().for_each(|reply| drop(reply.fails(422, "no_change")));
    assert_eq!(world.count("changes").await, 1);
}

#[tokio::test]
async fn different_changes_each_build_on_the_one_before() {
    let world = World::mid_april().await;
    for reply in race(&world, async |api, index| api.change("s", to("pro", json!({"quantity": index + 1}))).await).await
    {
        reply.is(201);
    }
    // On one day, each change gets back the whole charge of the one before.
    let history = world.api.history("s").await;
    assert_eq!(history.len(), 32);
    for pair in history.windows(2) {
        assert_has(
            &pair[0],
            json!({"credit_amount": pair[1]["charge_amount"], "opening_balance": pair[1]["carry_forward"]}),
        );
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn one_key_raced_across_subscriptions_is_used_once() {
    let world = World::new().await;
    world.api.import_book(32).await;
    let replies = race(&world, async |api, index| {
        api.with("idempotency-key", "k").change(&format!("s{index:05}"), to("pro", json!({}))).await
    })
    .await;
    replies
        .iter()
        .filter(|reply| reply.status != 201)
        .for_each(|reply| drop(reply.fails(422, "idempotency_key_reused")));
    assert_eq!(world.count("changes").await, 1);
}

#[tokio::test]
async fn a_key_belongs_to_one_caller_and_one_request() {
    let world = World::mid_april().await;
    let keyed = world.api.with("idempotency-key", "k");
    // A failure stores nothing, so the key is still free.
    keyed.change("s", to("absent", json!({}))).await.fails(422, "unknown_plan");
    let first = keyed.change("s", to("pro", json!({}))).await.is(201);
    world.api.set_clock("2025-04-17").await;
    assert_eq!(
        keyed
            .with("if-match", "\"1\"")
            .change("s", to("pro", json!({"billing_period": "monthly", "quantity": null})))
            .await
            .is(201),
        first
    );
    keyed.change("s", to("max", json!({}))).await.fails(422, "idempotency_key_reused");
    keyed.undo("revert", &first).await.fails(422, "idempotency_key_reused");
    keyed
        .post("/subscriptions", json!({"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY"}))
        .await
        .fails(422, "idempotency_key_reused");
    assert_has(
        &keyed.with_key(OTHER_ADMIN_KEY).change("s", to("max", json!({}))).await.is(201),
        json!({"created_by": "billing"}),
    );
    world
        .api
        .with("idempotency-key", &"k".repeat(256))
        .change("s", to("pro", json!({})))
        .await
        .fails(422, "invalid_request");
}

#[tokio::test]
async fn only_expired_keys_are_purged() {
    let world = World::new().await;
    let insert = "INSERT INTO idempotency_keys SELECT 'ops', n, '', 201, NULL, NULL, '',
        now() - CASE n WHEN 0 THEN interval '24 hours' ELSE interval '26 hours' END FROM generate_series(0, 2500) n";
    world.sql(insert).await;
    let _replica = world.replica("2025-04-01").await;
    until("the purge is done", async || (world.count("idempotency_keys").await == 1).then_some(())).await;
    assert_eq!(world.count("idempotency_keys WHERE key = '0'").await, 1);
}

#[tokio::test]
async fn if_match_admits_one_writer_for_each_version() {
    let world = World::mid_april().await;
    assert_eq!(world.api.get("/subscriptions/s").await.header("etag"), "\"1\"");
    let replies = race(&world, async |api, index| {
        api.with("if-match", "\"1\"").change("s", to("pro", json!({"quantity": index + 1}))).await
    })
    .await;
    replies.iter().filter(|reply| reply.status != 201).for_each(|reply| drop(reply.fails(412, "version_mismatch")));
    assert_eq!(world.api.get("/subscriptions/s").await.header("etag"), "\"2\"");
    for (tag, status) in [("\"1\"", 412), ("nonsense", 412), ("\"7\", W/\"2\"", 200), ("*", 200)] {
        assert_eq!(world.api.with("if-match", tag).preview("s", to("max", json!({}))).await.status, status, "{tag}");
    }
}

#[tokio::test]
async fn a_replica_whose_clock_is_behind_never_goes_back_in_time() {
    let world = World::mid_april().await;
    let behind = world.replica("2025-04-15T23:59:59Z").await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    let record = behind.api.change("s", to("max", json!({}))).await.is(201);
    assert_has(&record, json!({"effective_at": "2025-04-16T00:00:00Z", "credit_amount": "30.00"}));
}

#[tokio::test]
async fn an_edit_on_one_replica_is_priced_at_once_on_the_other() {
    let world = World::mid_april().await;
    let replica = world.replica("2025-04-16").await;
    for amount in 31..=50 {
        world
            .api
            .edit_plan("pro", json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": amount}]}))
            .await;
        assert_has(
            &replica.api.preview("s", to("pro", json!({}))).await.is(200),
            json!({"charge_amount": format!("{amount}.00")}),
        );
    }
}

#[tokio::test]
async fn each_http_thread_reads_on_its_own_connection_and_sees_the_latest_write() {
    let world = World::on(database::TestDatabase::undistributed().await, &[("PLANSHIFT_HTTP_THREADS", "3")]).await;
    world.api.subscribe("s", "basic", json!({})).await;
    let clients: Vec<Client> = (0..6).map(|_| Client::new(&world.api.url).with_key(ADMIN_KEY)).collect();
    for (seats, writer) in (2..).zip(&clients) {
        writer.change("s", to("basic", json!({"quantity": seats}))).await.is(201);
        let price = json!({"currency": "USD", "billing_period": "MONTHLY", "amount": 100 * seats});
        writer.edit_plan("pro", json!({"prices": [price]})).await;
        // Each seat's 10.00 comes back whole on the first day.
        let expected = json!({
            "credit_amount": format!("{}.00", 10 * seats), "charge_amount": format!("{}.00", 100 * seats * seats),
        });
        for reader in &clients {
            assert_has(&reader.preview("s", to("pro", json!({}))).await.is(200), expected.clone());
        }
    }
    let reading = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
        AND query LIKE '%document AS subscription%'";
    assert_eq!(world.count(reading).await, 3);
}

#[tokio::test]
async fn a_key_is_found_by_its_index_though_the_table_was_empty_when_that_was_planned() {
    let mut world = World::undistributed().await.into_mid_april().await;
    world.sql("ALTER TABLE idempotency_keys SET (autovacuum_enabled = off); ANALYZE idempotency_keys").await;
    world.sql("VACUUM idempotency_keys").await;
    for quantity in 2..102 {
        let keyed = world.api.with("idempotency-key", &format!("key-{quantity}"));
        keyed.change("s", to("basic", json!({"quantity": quantity}))).await.is(201);
    }
    // A connection reports its counts when it ends. Each key was new; scans would have read 0 + 1 + … + 99 entries.
    world.server.kill().await;
    let index = "pg_stat_user_indexes WHERE indexrelname = 'idempotency_keys_pkey'";
    until("the counts are in", async || {
        (world.count(&format!("{index} AND idx_scan >= 100")).await == 1).then_some(())
    })
    .await;
    assert_eq!(world.count(&format!("{index} AND idx_tup_read < 100")).await, 1);
}
