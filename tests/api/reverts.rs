//! Undoing the latest change.

use crate::support::{timeline::*, world::OTHER_ADMIN_KEY, *};

#[tokio::test]
async fn a_revert_keeps_the_record_and_adds_a_compensating_one() {
    let world = World::mid_april().await;
    let before = world.api.subscription("s").await;
    let record = world.api.change("s", to("pro", json!({}))).await.is(201);
    world.api.set_clock("2025-04-20").await;
    let reverted = world.api.with_key(OTHER_ADMIN_KEY).undo("revert", &record).await.is(200);
    assert_has(
        &reverted,
        json!({"status": "reverted", "first_billing_amount": "25.00", "created_by": "ops", "closed_by": "billing"}),
    );
    assert_eq!(world.api.subscription("s").await, merged(before, json!({"version": 3})));

    let history = world.api.history("s").await;
    assert_eq!(history[1], reverted);
    assert_has(
        &history[0],
        json!({
            "id": reverted["reversal_id"], "kind": "reversal", "reverts_change_id": record["id"], "created_by": "billing",
            "from_plan_id": "pro", "to_plan_id": "basic", "refund_amount": "25.00", "first_billing_amount": "0.00", "carry_forward": "0.00",
            "lines": [{"kind": "charge", "amount": "5.00"}, {"kind": "credit", "amount": "30.00"}],
        }),
    );
    for again in &history {
        world.api.undo("revert", again).await.fails(409, "not_revertible");
    }
    let events = json!([{"type": "change.applied", "data": record}, {"type": "change.reverted", "data": reverted}]);
    assert_has(&world.api.events().await.into(), events);
}

#[tokio::test]
async fn changes_are_reverted_latest_first_and_never_under_a_pending_one() {
    let world = World::mid_april().await;
    let first = world.api.change("s", to("max", json!({}))).await.is(201);
    let second = world.api.change("s", to("pro", json!({"change_at": "immediate"}))).await.is(201);
    let pending = world.api.change("s", to("basic", json!({}))).await.is(201);
    for record in [&first, &second, &pending] {
        world.api.undo("revert", record).await.fails(409, "not_revertible");
    }
    world.api.undo("cancel", &pending).await.is(200);
    world.api.undo("revert", &first).await.fails(409, "not_revertible");
    assert_has(&world.api.subscription("s").await, json!({"balance": "-60.00"}));
    world.api.undo("revert", &second).await.is(200);
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "max", "balance": "0.00"}));
    world.api.undo("revert", &first).await.is(200);
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "basic", "next_billing_date": "2025-05-01"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_renewal_of_either_plan_ends_the_chance() {
    let world = World::mid_april().await;
    world.api.subscribe("daily", "basic", json!({})).await;
    let monthly = world.api.change("s", to("pro", json!({}))).await.is(201);
    let daily = world.api.change("daily", to("pro", json!({"billing_period": "DAILY"}))).await.is(201);
    for (now, record) in [("2025-04-17T00:00:00Z", daily), ("2025-05-01T00:00:00Z", monthly)] {
        world.api.set_clock(now).await;
        world.api.undo("revert", &record).await.fails(409, "not_revertible");
    }
}

#[tokio::test]
async fn reverting_a_change_on_a_boundary_bills_the_renewal_that_it_replaced() {
    let world = World::new().await;
    world.api.subscribe("s", "pro", json!({})).await;
    let downgrade = world.api.change("s", to("basic", json!({}))).await.is(201);
    world.api.set_clock("2025-05-03").await;
    world.api.undo("revert", &downgrade).await.is(200);
    assert_has(
        &world.api.history("s").await[0],
        json!({
            "refund_amount": "10.00", "first_billing_amount": "30.00", "next_interval_starts": "2025-06-01",
            "lines": [{"kind": "credit", "amount": "10.00"}, {"description": "Charge for pro from 2025-05-01 until 2025-06-01: 30.00 USD."}],
        }),
    );
    assert_has(
        &world.api.subscription("s").await,
        json!({"plan_id": "pro", "current_period_paid": "30.00", "next_billing_date": "2025-06-01"}),
    );
    world.assert_verified().await;
}

fn to_max_at_period_end() -> Value {
    to("max", json!({"change_at": "end_of_period"}))
}

#[tokio::test]
async fn a_change_that_was_replaced_and_then_cancelled_does_not_come_back() {
    let world = World::mid_april().await;
    let api = &world.api;
    for (id, maker, canceller, returns) in [
        ("a", "staff", "staff", false),
        ("b", "token", "staff", false),
        ("c", "token", "token", false),
        // Or a token could rid itself of a price that staff have set, by displacing it first.
        ("d", "staff", "token", true),
    ] {
        api.subscribe(id, "basic", json!({})).await;
        let token = api.customer(id).await;
        let client = |name| if name == "token" { &token } else { api };
        let waiting = client(maker).change(id, to_max_at_period_end()).await.is(201);
        let upgrade = api.change(id, to("pro", json!({"replace_pending": true}))).await.is(201);
        let replaced = api.reread(&waiting).await;
        assert_eq!(client(canceller).undo("cancel", &waiting).await.is(200), replaced);
        assert_eq!(api.reread(&waiting).await, replaced);

        api.undo("revert", &upgrade).await.is(200);
        assert_eq!(api.reread(&waiting).await["status"], if returns { "scheduled" } else { "cancelled" }, "{id}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn nor_does_one_that_came_back_and_was_cancelled_then() {
    let world = World::mid_april().await;
    let api = &world.api;
    let seats = api.order("s", on("2025-07-01", change(json!({"quantity": 5})))).await.is(201);
    // The ending leaves the seats nothing to do. Replacing the ending brings them back.
    let ending = api.post("/subscriptions/s/end", json!({})).await.is(201);
    let upgrade = api.change("s", to("pro", json!({"replace_pending": true}))).await.is(201);
    assert_has(&api.reread(&seats).await, json!({"status": "scheduled"}));
    api.undo("cancel", &seats).await.is(200);

    api.undo("revert", &upgrade).await.is(200);
    api.set_clock("2025-05-02").await;
    api.undo("revert", &ending).await.is(200);
    assert_has(&api.reread(&seats).await, json!({"status": "cancelled"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_cancel_that_races_the_revert_wins_either_way() {
    let world = World::mid_april().await;
    let api = &world.api;
    for round in 0..20 {
        let id = &format!("s{round}");
        api.subscribe(id, "basic", json!({})).await;
        let waiting = api.change(id, to_max_at_period_end()).await.is(201);
        let upgrade = api.change(id, to("pro", json!({"replace_pending": true}))).await.is(201);
        let (reverted, cancelled) = tokio::join!(api.undo("revert", &upgrade), api.undo("cancel", &waiting));
        reverted.is(200);
        cancelled.is(200);
        assert_has(&api.reread(&waiting).await, json!({"status": "cancelled"}));
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_repeated_cancel_or_confirmation_keeps_its_answer_under_its_key() {
    let world = World::mid_april().await;
    let api = &world.api;
    for (verb, fields) in [("cancel", json!({"change_at": "end_of_period"})), ("confirm", json!({"hold": true}))] {
        let record = api.order("s", merged(change(json!({"plan_id": "pro"})), fields)).await.is(201);
        api.undo(verb, &record).await.is(200);
        let version = api.subscription("s").await["version"].clone();
        let keyed = api.with("idempotency-key", verb).with("if-match", "\"1\"");
        let answer = keyed.undo(verb, &record).await.is(200);
        assert_eq!(api.subscription("s").await["version"], version);

        if verb == "confirm" {
            api.undo("revert", &record).await.is(200);
        }
        let again = keyed.undo(verb, &record).await;
        assert_eq!((again.is(200), again.header("idempotent-replayed")), (answer, "true"));
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_displaced_change_comes_back_only_with_the_one_that_displaced_it() {
    let world = World::mid_april().await;
    let api = &world.api;
    let annual = api.order("s", on("2025-04-20", change(json!({"billing_period": "ANNUAL"})))).await.is(201);
    let seats = api.order("s", at_period_end(change(json!({"quantity": 5})))).await.is(201);
    // The ending cancels the seats, which wait for 2026. Without the year they would come before it.
    let ending = api.order("s", on("2025-06-10", act("end", json!({})))).await.is(201);
    api.undo("cancel", &annual).await.is(200);
    assert_has(&api.reread(&seats).await, json!({"status": "cancelled"}));

    api.set_clock("2025-06-11").await;
    api.undo("revert", &ending).await.is(200);
    assert_has(&api.reread(&seats).await, json!({"status": "scheduled", "effective_at": "2025-07-01T00:00:00Z"}));
    assert_eq!(api.ahead("s", 1).await, ["2025-07-01 50.00"]);
    world.assert_verified().await;
}

async fn preview_revert(api: &Client, record: &Value, query: &str) -> Reply {
    api.send("POST", &format!("/changes/{}/revert?dry_run=true{query}", text(&record["id"])), "").await
}

#[tokio::test]
async fn a_dry_run_shows_the_reversal_and_writes_nothing() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "basic", json!({"tax_percent": "20"})).await;
    api.set_clock("2025-04-16").await;
    let later = api.order("s", on("2025-07-01", change(json!({"quantity": 2})))).await.is(201);
    let record = api.change("s", to("pro", json!({}))).await.is(201);
    let (before, keyed) = (api.subscription("s").await, api.with("idempotency-key", "undo"));

    // 30.00 less a credit of 5.00 was paid, with 20% tax.
    let preview = preview_revert(&keyed, &record, "&upcoming=1").await.is(200);
    assert_has(
        &preview,
        json!({
            "id": null, "kind": "reversal", "status": "preview", "reverts_change_id": record["id"], "due_now": "-30.00",
            "displaces": [{"change_id": later["id"]}], "upcoming": [{"total": "12.00"}],
        }),
    );
    assert_has(&preview_revert(&api.with_key(VIEWER_KEY), &record, "").await.is(200), json!({"due_now": "-30.00"}));
    preview_revert(&api.customer("s").await, &record, "").await.fails(403, "forbidden");
    preview_revert(&api.with("if-match", "\"1\""), &record, "").await.fails(412, "version_mismatch");
    preview_revert(api, &record, "&upcoming=0").await.is_invalid("/upcoming");
    preview_revert(api, &later, "").await.fails(409, "not_revertible");
    assert_eq!((api.subscription("s").await, world.count("idempotency_keys").await), (before, 0));

    let reverted = keyed.send("POST", &format!("/changes/{}/revert?upcoming=1", text(&record["id"])), "").await.is(200);
    assert_has(&reverted, json!({"status": "reverted", "upcoming": preview["upcoming"]}));
    assert_eq!(decided(&api.history("s").await[0]), decided(&merged(preview, json!({"upcoming": null}))));
    preview_revert(&keyed, &record, "").await.fails(409, "not_revertible");
}

#[tokio::test]
async fn a_dry_run_prices_a_change_that_fell_due_before_any_job_has_stored_that() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({})).await;
    let downgrade = api.change("s", to("basic", json!({}))).await.is(201);
    let lock = world.lock_subscriptions("true").await;
    api.set_clock("2025-05-02").await;
    // May was billed at 10.00, and costs 30.00 again.
    let preview = preview_revert(api, &downgrade, "").await.is(200);
    assert_has(&preview, json!({"due_now": "20.00"}));
    assert_eq!(world.count("changes WHERE status = 'scheduled'").await, 1);
    drop(lock);
    api.undo("revert", &downgrade).await.is(200);
    assert_eq!(decided(&api.history("s").await[0]), decided(&preview));
}
