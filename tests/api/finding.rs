//! Searching subscriptions and changes, and editing what they are found by.

use crate::support::{cohort::rise, *};

/// One field of every item, read two at a time so that the cursor is used.
async fn listed(api: &Client, list: &str, query: &str, field: &str) -> String {
    let items = api.all(&format!("{list}?limit=2&{query}")).await;
    items.iter().map(|item| text(&item[field])).collect::<Vec<_>>().join(" ")
}

async fn found(api: &Client, query: &str) -> String {
    listed(api, "/subscriptions", query, "id").await
}

async fn edit(api: &Client, id: &str, patch: Value) -> Reply {
    api.send("PATCH", &format!("/subscriptions/{id}"), patch.to_string()).await
}

#[tokio::test]
async fn a_search_finds_any_part_of_either_id_in_any_case() {
    let world = World::new().await;
    let api = &world.api;
    for (id, plan, customer) in [
        ("ACME-eu", "basic", json!(null)),
        ("a_b", "basic", json!("Großmüller")),
        ("axb", "basic", json!("100% \\ ΟΔΟΣ")),
        ("s1", "pro", json!("the Acme group")),
        ("s2", "basic", json!("acme")),
    ] {
        api.subscribe(id, plan, json!({"customer_id": customer})).await;
    }
    for (query, expected) in [
        ("contains=cMe", "ACME-eu s1 s2"),
        ("contains=cme&plan_id=basic&status=active", "ACME-eu s2"),
        ("contains=cme&search=s", "s1 s2"),
        ("contains=SSMÜLL", "a_b"),
        ("contains=οδος", "axb"),
        ("contains=_", "a_b"),
        ("contains=%25", "axb"),
        ("contains=%5C", "axb"),
        ("contains=2%0Aa", ""),
        ("search=cme", ""),
        ("plan_id=absent", ""),
    ] {
        assert_eq!(found(api, query).await, expected, "{query}");
    }
    api.get("/subscriptions?status=lapsed").await.is_invalid("/status");
    api.get("/subscriptions?contains=%00").await.is_invalid("/contains");
}

#[tokio::test]
async fn a_search_reaches_the_end_of_a_large_book() {
    let world = World::new().await;
    world.api.import_book(5100).await;
    world.api.subscribe("z", "pro", json!({})).await;
    assert_eq!(found(&world.api, "contains=5099").await, "s05099");
    assert_eq!(found(&world.api, "contains=S0509&status=active").await.split(' ').count(), 10);
    assert_eq!(found(&world.api, "plan_id=pro").await, "z");
}

#[tokio::test]
async fn plan_and_status_are_as_of_now_whether_or_not_the_job_has_run() {
    let world = World::new().await;
    let api = &world.api;
    for (id, fields, action) in [
        ("ends", json!({}), json!({"type": "end"})),
        ("far-off", json!({"start_date": "2025-09-01"}), json!(null)),
        ("moves", json!({}), json!({"type": "change", "plan_id": "pro"})),
        ("once", json!({"billing_cadence": "ONETIME"}), json!(null)),
        ("pauses", json!({}), json!({"type": "pause"})),
        ("rests", json!({}), json!({"type": "pause", "resume_at": "2025-05-05"})),
        ("starts", json!({"start_date": "2025-04-20", "trial_end": "2025-06-01"}), json!(null)),
        ("tries", json!({"trial_end": "2025-04-20"}), json!(null)),
    ] {
        api.subscribe(id, "basic", fields).await;
        if !action.is_null() {
            let at = if id == "rests" { "immediate" } else { "end_of_period" };
            api.order(id, json!({"actions": [action], "change_at": at})).await.is(201);
        }
    }
    let check = async |expected: [&str; 7]| {
        let statuses = ["future", "trialing", "active", "paused", "ended"].map(|status| format!("status={status}"));
        let queries = statuses.iter().map(String::as_str).chain(["plan_id=pro", "plan_id=basic&status=active"]);
        for (query, expected) in queries.zip(expected) {
            assert_eq!(found(api, query).await, expected, "{query}");
        }
    };
    check(["far-off starts", "tries", "ends moves once pauses", "rests", "", "", "ends moves once pauses"]).await;

    let in_may = ["far-off", "starts", "moves rests tries", "pauses", "ends once", "moves", "rests tries"];
    let keeps_the_job_away = world.lock_subscriptions("true").await;
    api.set_clock("2025-05-10").await;
    check(in_may).await;
    drop(keeps_the_job_away);
    let due = "subscriptions WHERE next_due_at <= '2025-05-10'";
    until("the job has run", async || (world.count(due).await == 0).then_some(())).await;
    check(in_may).await;
}

#[tokio::test]
async fn changes_are_listed_by_their_status_as_of_now_their_batch_and_their_date() {
    let world = World::new().await;
    let api = &world.api;
    for id in ["a", "b", "c", "d", "e", "f", "g"] {
        api.subscribe(id, "basic", json!({})).await;
    }
    api.change("a", to("pro", json!({}))).await.is(201);
    api.change("b", to("pro", json!({"effective_date": "2025-08-01"}))).await.is(201);
    let order = rise(json!({"change_at": "end_of_period"}));
    let batch = api.priced_order(json!({"subscription_ids": ["c", "d", "e"]}), order).await;
    api.run_batch("commit", &batch).await;
    api.undo("cancel", &api.history("e").await[0]).await.is(200);
    api.change("f", to("pro", json!({"hold": true}))).await.is(201);
    api.change("g", to("pro", json!({"effective_date": "2025-04-20"}))).await.is(201);

    let check = async |cases: &[(&str, &str)]| {
        for (query, expected) in cases {
            assert_eq!(listed(api, "/changes", query, "subscription_id").await, *expected, "{query}");
        }
    };
    check(&[
        ("", "g f e d c b a"),
        ("status=scheduled", "g c d b"),
        ("status=held", "f"),
        ("status=expired", ""),
        ("status=cancelled", "e"),
        (&format!("batch_id={}", text(&batch["id"])), "e d c"),
        ("effective_from=2025-04-20&effective_before=2025-05-01", "g"),
        ("status=scheduled&effective_from=2025-05-01T00:00:01Z", "b"),
    ])
    .await;
    let _keeps_the_job_away = world.lock_subscriptions("id <> 'f'").await;
    api.set_clock("2025-05-01T00:00:00Z").await;
    check(&[("status=expired", "f"), ("status=held", ""), ("status=scheduled", "b"), ("status=applied", "g d c a")])
        .await;
    api.get(&format!("/changes?status=scheduled&cursor={}~{}", i64::MAX, text(&batch["id"])))
        .await
        .is_invalid("/cursor");
}

#[tokio::test]
async fn an_edit_alters_the_customer_and_metadata_and_nothing_else() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "basic", json!({"customer_id": "old", "metadata": {"a": "1"}})).await;
    api.set_clock("2025-05-16").await;
    let (before, preview) = (api.subscription("s").await, api.preview("s", to("pro", json!({}))).await.is(200));

    let patch = json!({"customer_id": "New Co", "metadata": {"b": "2"}});
    assert_eq!(edit(api, "s", patch.clone()).await.is(200), merged(before.clone(), patch.clone()));
    assert_eq!(api.subscription("s").await, merged(before, patch));
    assert_eq!([found(api, "contains=new").await, found(api, "contains=old").await], ["s", ""]);
    let record = api.change("s", to("pro", json!({"quote": preview["quote"]}))).await.is(201);
    assert_eq!(record["customer_id"], "New Co");
    let bills = listed(api, "/subscriptions/s/bills", "", "customer_id").await;
    assert_eq!(bills, "New Co old old");

    assert_has(&edit(api, "s", json!({"metadata": {}})).await.is(200), json!({"customer_id": "New Co"}));
    let cleared = edit(api, "s", json!({"customer_id": null})).await.is(200);
    assert_eq!([&cleared["customer_id"], &cleared["metadata"]], [&json!(null), &json!({})]);
    edit(api, "s", json!({"quantity": 2})).await.is_invalid("/quantity");
    edit(&api.with("if-match", "\"1\""), "s", json!({})).await.fails(412, "version_mismatch");
    edit(api, "absent", json!({})).await.fails(404, "not_found");
    api.subscribe("import", "basic", json!({})).await;
    assert_has(&edit(api, "import", json!({"customer_id": "c"})).await.is(200), json!({"customer_id": "c"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn an_edit_raises_the_stamp_and_keeps_the_instant_of_an_upgrade() {
    let world = release::upgraded().await;
    let untouched = "subscriptions WHERE id = 'batch-rise' AND bills_from IS NOT NULL";
    let stamp = async || -> i64 {
        let query = sqlx::query_scalar("SELECT stamp FROM subscriptions WHERE id = 'batch-rise'");
        query.fetch_one(&mut world.connect().await).await.unwrap()
    };
    world
        .sql("UPDATE subscriptions SET bills_from = created_at, next_due_at = '2199-01-01' WHERE id = 'batch-rise'")
        .await;
    let before = stamp().await;
    edit(&world.api, "batch-rise", json!({"customer_id": "c"})).await.is(200);
    assert_eq!((stamp().await, world.count(untouched).await), (before + 1, 1));
}
