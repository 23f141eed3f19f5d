//! Several changes that wait at once, and what they do to each other.

use crate::support::{timeline::*, *};

fn displaces(others: &[(&Value, &str)]) -> Value {
    let others = others.iter().map(|(record, outcome)| json!({"change_id": record["id"], "outcome": outcome}));
    json!({"displaces": others.collect::<Vec<_>>()})
}

#[tokio::test]
async fn twelve_wait_and_take_effect_by_instant_then_as_accepted() {
    let world = World::mid_april().await;
    let api = &world.api;
    // Accepted latest first: from the nth month on, there are n seats.
    let mut ids = Vec::new();
    for month in (6..=12).rev() {
        let seats = on(&format!("2025-{month:02}-01"), change(json!({"quantity": month})));
        ids.insert(0, api.place("s", seats, json!({"charge_amount": format!("{month}0.00")})).await["id"].take());
    }
    // On May 1 the price becomes 20.00, rises by half, and falls by a tenth; then come 3 seats, and 2.
    let in_may = [
        json!({"unit_amount": "20"}),
        json!({"price_change_percent": "50"}),
        json!({"price_change_percent": "-10"}),
        json!({"quantity": 3}),
        json!({"quantity": 2}),
    ];
    for (place, fields) in in_may.into_iter().enumerate() {
        let order = merged(at_period_end(change(fields)), json!({"keep_pending": true}));
        ids.insert(place, api.place("s", order, json!({})).await["id"].take());
    }
    assert_has(&api.subscription("s").await, json!({"scheduled_change_ids": ids, "pending_change_id": null}));
    let thirteenth = api.order("s", on("2026-01-01", change(json!({"quantity": 13})))).await;
    assert!(matches!(thirteenth.status, 409 | 422) && thirteenth.text.contains("12"), "{thirteenth:?}");
    api.place("s", act("add", json!({"plan_id": "extra"})), json!({"due_now": "3.00"})).await;

    let seats = [(5, 2), (6, 6), (7, 7), (8, 8), (9, 9), (10, 10), (11, 11), (12, 12)];
    let expected = seats.map(|(month, seats)| format!("2025-{month:02}-01 {}.00", 27 * seats + 6));
    assert_eq!(api.ahead("s", 8).await, expected);
    api.set_clock("2025-12-02").await;
    assert_eq!(api.billed("s").await[2..], expected);
    assert_has(
        &api.subscription("s").await,
        json!({"quantity": 12, "unit_amount": "27.00", "scheduled_change_ids": []}),
    );
    let applied = until("all have applied", async || {
        let events = api.all("/events?types=change.applied").await;
        (events.len() > 12).then(|| events.iter().map(|event| event["data"]["id"].clone()).collect::<Vec<_>>())
    })
    .await;
    assert_eq!(applied[1..], ids);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_waiting_change_is_priced_again_and_the_log_keeps_its_earlier_figures() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({"quantity": 5})).await;
    let downgrade = merged(change(json!({"plan_id": "basic"})), json!({"not_before": "2025-06-01"}));
    let downgrade = api.place("s", downgrade, json!({"first_billing_amount": "50.00", "displaces": []})).await;
    api.edit_plan("basic", json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "99"}]})).await;
    let repriced = displaces(&[(&downgrade, "repriced")]);

    api.set_clock("2025-04-16").await;
    let seven = api.place("s", change(json!({"quantity": 7})), repriced.clone()).await;
    let three = api.place("s", change(json!({"quantity": 3})), repriced.clone()).await;
    api.undo("cancel", &three).await.is(200);
    api.undo("revert", &seven).await.is(200);
    let eight = api.place("s", change(json!({"quantity": 8})), repriced).await;
    // What comes after it leaves it alone.
    api.place("s", on("2025-07-01", change(json!({"quantity": 9}))), displaces(&[])).await;

    api.set_clock("2025-06-02").await;
    let events =
        until("it has applied", async || Some(api.events_of(&downgrade).await).filter(|all| all.len() > 6)).await;
    let steps = ["scheduled", "repriced", "repriced", "repriced", "repriced", "repriced", "applied"];
    let log = steps.into_iter().zip([5, 7, 3, 7, 5, 8, 8]).map(|(step, seats)| {
        json!({"type": format!("change.{step}"), "data": {"quantity": seats, "first_billing_amount": format!("{seats}0.00")}})
    });
    assert_eq!(events[0]["data"], downgrade);
    assert_eq!(events[6]["data"], api.reread(&downgrade).await);
    assert_has(&events.into(), log.collect());
    assert_eq!(api.reread(&eight).await, eight);
    assert_eq!(api.billed("s").await[4..], ["2025-05-01 240.00", "2025-06-01 80.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_periods_end_is_followed_and_a_date_is_not() {
    let world = World::mid_april().await;
    let api = &world.api;
    let at_end = api.place("s", at_period_end(change(json!({"quantity": 2}))), json!({})).await;
    let dated = api.place("s", on("2025-05-01", act("add", json!({"plan_id": "extra"}))), json!({})).await;
    let not_before = merged(change(json!({"quantity": 3})), json!({"not_before": "2025-06-20"}));
    let not_before = api.place("s", not_before, json!({"first_interval_starts": "2025-07-01"})).await;
    let starts = async || {
        let records = [api.reread(&at_end).await, api.reread(&dated).await, api.reread(&not_before).await];
        records.map(|record| text(&record["first_interval_starts"]).to_owned())
    };
    let reset = api.place("s", change(json!({"plan_id": "pro", "anchor": "reset"})), json!({})).await;
    assert_eq!(starts().await, ["2025-05-16", "2025-05-01", "2025-07-16"]);
    assert_has(
        &api.subscription("s").await,
        json!({"scheduled_change_ids": [dated["id"], at_end["id"], not_before["id"]]}),
    );
    // The add-on starts with 15 days in 30.
    let bills = ["2025-05-01 3.00", "2025-05-16 66.00", "2025-06-16 66.00", "2025-07-16 96.00"];
    assert_eq!(api.ahead("s", 4).await, bills);

    api.undo("revert", &reset).await.is(200);
    assert_eq!(starts().await, ["2025-05-01", "2025-05-01", "2025-07-01"]);
    assert_eq!(api.ahead("s", 3).await, ["2025-05-01 26.00", "2025-06-01 26.00", "2025-07-01 36.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn what_no_longer_applies_is_dropped_and_a_revert_brings_it_back() {
    let world = World::new().await;
    let api = &world.api;
    for id in ["gone", "ended", "interval", "too-late"] {
        api.subscribe(id, "basic", json!({"add_ons": [{"plan_id": "extra"}]})).await;
    }
    api.set_clock("2025-04-16").await;
    let extras = json!({"type": "change", "product_rate_plan_id": "extra", "quantity": 3});
    let removal = at_once(act("remove", json!({"product_rate_plan_id": "extra"})));

    let both = at_period_end(order(json!([{"type": "change", "quantity": 2}, extras]), json!({})));
    let both = api.place("gone", both, json!({"charge_amount": "38.00"})).await;
    let only =
        api.place("gone", on("2025-06-01", act("remove", json!({"product_rate_plan_id": "extra"}))), json!({})).await;
    let removed = api.place("gone", removal.clone(), displaces(&[(&both, "repriced"), (&only, "cancelled")])).await;
    assert_has(&api.reread(&both).await, json!({"charge_amount": "20.00", "actions": [{"quantity": 2}]}));
    assert_has(&api.reread(&only).await, json!({"status": "cancelled"}));
    assert_eq!(api.ahead("gone", 1).await, ["2025-05-01 17.00"]);
    api.undo("revert", &removed).await.is(200);
    assert_has(&api.subscription("gone").await, json!({"scheduled_change_ids": [both["id"], only["id"]]}));
    assert_eq!(api.ahead("gone", 2).await, ["2025-05-01 38.00", "2025-06-01 20.00"]);

    let seats = api.place("ended", on("2025-06-01", change(json!({"quantity": 2}))), json!({})).await;
    let ending = api.place("ended", at_once(act("end", json!({}))), displaces(&[(&seats, "cancelled")])).await;
    assert_has(
        &api.events_of(&seats).await.into(),
        json!([{"type": "change.scheduled"}, {"type": "change.cancelled"}]),
    );
    api.undo("revert", &ending).await.is(200);
    assert_eq!(api.ahead("ended", 2).await, ["2025-05-01 16.00", "2025-06-01 26.00"]);

    let rise = api.place("interval", at_period_end(change(json!({"price_change_percent": "20"}))), json!({})).await;
    api.place("interval", change(json!({"billing_period": "ANNUAL"})), displaces(&[(&rise, "cancelled")])).await;

    let soon = api.place("too-late", on("2025-04-18", order(json!([extras]), json!({}))), json!({})).await;
    let removed = api.place("too-late", removal, displaces(&[(&soon, "cancelled")])).await;
    api.set_clock("2025-04-20").await;
    api.undo("revert", &removed).await.is(200);
    assert_has(&api.reread(&soon).await, json!({"status": "cancelled"}));
    assert_eq!(api.ahead("too-late", 1).await, ["2025-05-01 16.00"]);
    api.set_clock("2026-05-01").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn the_released_routes_share_one_slot_that_orders_do_not_see() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "max", json!({})).await;
    api.set_clock("2025-04-16").await;
    let ordered = api.place("s", on("2025-07-01", change(json!({"quantity": 4}))), json!({})).await;
    let first = api.change("s", to("basic", json!({}))).await.is(201);
    let waiting = json!({"pending_change_id": first["id"], "scheduled_change_ids": [first["id"], ordered["id"]]});
    assert_has(&api.subscription("s").await, waiting.clone());
    api.change("s", to("pro", json!({}))).await.fails(409, "change_pending");
    api.post("/subscriptions/s/add-ons", json!({"plan_id": "extra"})).await.fails(409, "change_pending");
    assert_has(
        &api.priced_batch(json!({}), to("pro", json!({}))).await,
        json!({"refusals": [{"code": "change_pending"}]}),
    );

    api.place("s", change(json!({"quantity": 2})), json!({"due_now": "45.00"})).await;
    let added = api.post("/subscriptions/s/add-ons", json!({"plan_id": "extra", "keep_pending": true})).await.is(201);
    assert_has(&added, json!({"due_now": "3.00"}));
    assert_has(&api.subscription("s").await, waiting);
    assert_eq!(api.ahead("s", 3).await, ["2025-05-01 26.00", "2025-06-01 26.00", "2025-07-01 46.00"]);

    let second = api.change("s", to("pro", json!({"replace_pending": true}))).await.is(201);
    assert_has(&second, displaces(&[(&first, "cancelled"), (&ordered, "repriced")]));
    let removal = json!({"product_rate_plan_id": "extra", "keep_pending": true});
    let removal = api.post("/subscriptions/s/add-ons/remove", removal).await.is(201);
    let ids = json!([second["id"], removal["id"], ordered["id"]]);
    assert_has(&api.subscription("s").await, json!({"pending_change_id": second["id"], "scheduled_change_ids": ids}));
    assert_eq!(api.ahead("s", 3).await, ["2025-05-01 60.00", "2025-06-01 60.00", "2025-07-01 120.00"]);
    world.assert_verified().await;
}
