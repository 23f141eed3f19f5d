//! A quote commits exactly what was previewed, or nothing.

use crate::support::*;

async fn quoted(api: &Client, id: &str, request: Value) -> (Value, Value) {
    let preview = api.preview(id, request.clone()).await.is(200);
    (merged(request, json!({"quote": preview["quote"]})), preview)
}

#[tokio::test]
async fn a_quote_survives_midnight_on_another_replica_and_applies_once() {
    let world = World::mid_april().await;
    world.api.set_clock("2025-04-16T23:50:00Z").await;
    let (request, preview) = quoted(&world.api.with_key(VIEWER_KEY), "s", to("pro", json!({}))).await;
    assert_has(&preview, json!({"credit_amount": "5.00", "quote_expires_at": "2025-04-17T00:20:00Z"}));
    world.api.edit_plan("pro", json!({"number": "renumbered"})).await;

    let replica = world.replica("2025-04-17T00:19:59Z").await;
    assert_has(&replica.api.preview("s", to("pro", json!({}))).await.is(200), json!({"credit_amount": "4.67"}));
    assert_eq!(decided(&replica.api.change("s", request.clone()).await.is(201)), decided(&preview));
    replica.api.change("s", request).await.fails(409, "quote_stale");
    assert_eq!(world.count("changes").await, 1);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_quote_pins_a_change_prorated_by_the_second() {
    let world = World::new().await;
    world.api.subscribe("s", "basic", json!({"proration_unit": "second", "quantity": 1000})).await;
    world.api.set_clock("2025-04-16").await;
    let (request, _) = quoted(&world.api, "s", to("pro", json!({}))).await;
    world.api.set_clock("2025-04-16T12:29:00Z").await;
    assert_has(
        &world.api.change("s", request).await.is(201),
        json!({"credit_amount": "5000.00", "effective_at": "2025-04-16T12:00:00Z"}),
    );
}

#[tokio::test]
async fn a_quote_fails_after_any_competing_change() {
    let world = World::new().await;
    let replica = world.replica("2025-04-01").await;
    for (id, path, body, undo) in [
        ("changed", "change", to("max", json!({})), None),
        ("scheduled", "change", to("max", json!({"change_at": "end_of_period"})), None),
        ("cancelled", "change", to("max", json!({"change_at": "end_of_period"})), Some("cancel")),
        ("reverted", "change", to("max", json!({})), Some("revert")),
        ("added", "add-ons", json!({"plan_id": "extra"}), None),
        ("ended", "end", json!({"change_at": "immediate"}), None),
    ] {
        world.api.subscribe(id, "basic", json!({})).await;
        let (request, _) = quoted(&world.api, id, to("pro", json!({}))).await;
        let competitor = replica.api.post(&format!("/subscriptions/{id}/{path}"), body).await.is(201);
        if let Some(verb) = undo {
            replica.api.undo(verb, &competitor).await.is(200);
        }
        world.api.change(id, request).await.fails(409, "quote_stale");
    }
}

#[tokio::test]
async fn a_quote_fails_when_altered_repriced_or_expired() {
    let world = World::mid_april().await;
    world.api.subscribe("twin", "basic", json!({"start_date": "2025-04-01"})).await;
    let (request, preview) = quoted(&world.api, "s", to("pro", json!({}))).await;
    let quote = text(&preview["quote"]);
    let flipped = (0..quote.len())
        .map(|at| format!("{}{}{}", &quote[..at], if &quote[at..=at] == "A" { "B" } else { "A" }, &quote[at + 1..]));
    for forged in flipped.chain(["".into(), format!("{quote}AAAA")]) {
        world.api.change("s", merged(request.clone(), json!({"quote": forged}))).await.fails(409, "quote_stale");
    }
    for fields in [json!({"quantity": 2}), json!({"target_plan_id": "max"}), json!({"billing_cadence": "ONETIME"})] {
        world.api.change("s", merged(request.clone(), fields)).await.fails(409, "quote_stale");
    }
    world.api.change("twin", request.clone()).await.fails(409, "quote_stale");
    world.api.preview("s", request.clone()).await.is(200);

    world.api.set_clock("2025-04-16T12:30:00Z").await;
    world.api.change("s", request).await.fails(409, "quote_stale");
    // Nothing is charged now, so only the price from then on has moved.
    let (request, _) =
        quoted(&world.api, "s", to("pro", json!({"proration_behavior": "none", "anchor": "keep"}))).await;
    world
        .api
        .edit_plan("pro", json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "30.01"}]}))
        .await;
    world.api.change("s", request).await.fails(409, "quote_stale");
    assert_eq!(world.count("changes").await, 0);
}

#[tokio::test]
async fn a_quote_fails_once_the_period_has_turned() {
    let world = World::mid_april().await;
    for change_at in ["immediate", "end_of_period"] {
        world.api.set_clock("2025-04-30T23:50:00Z").await;
        world.api.subscribe(change_at, "basic", json!({"start_date": "2025-04-01"})).await;
        let (request, _) = quoted(&world.api, change_at, to("pro", json!({"change_at": change_at}))).await;
        world.api.set_clock("2025-05-01T00:00:00Z").await;
        world.api.change(change_at, request).await.fails(409, "quote_stale");
    }
}

#[tokio::test]
async fn a_quote_for_tomorrow_holds_when_tomorrow_has_come() {
    let world = World::mid_april().await;
    world.api.set_clock("2025-04-15T23:50:00Z").await;
    let (request, _) = quoted(&world.api, "s", to("pro", json!({"effective_date": "2025-04-16"}))).await;
    world.api.set_clock("2025-04-16T00:05:00Z").await;
    assert_has(
        &world.api.change("s", request).await.is(201),
        json!({"status": "applied", "first_billing_amount": "25.00"}),
    );
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "pro"}));
    world.assert_verified().await;
}
