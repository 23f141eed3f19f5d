//! A later order withdraws what it states from the wishes that wait. `basic` is 10.00 a month, `pro` 30.00, `max` 90.00.

use crate::support::{timeline::*, *};

async fn on_pro(seats: i64) -> World {
    let world = World::new().await;
    world.api.subscribe("s", "pro", json!({"quantity": seats})).await;
    world.api.set_clock("2025-04-16").await;
    world
}

fn withdraws(record: &Value, outcome: &str, statements: &[&str]) -> Value {
    json!({"displaces": [{"change_id": record["id"], "outcome": outcome, "withdrawn": statements}]})
}

async fn option(api: &Client, plan: &str, query: &str) -> Value {
    let options = api.all(&format!("/subscriptions/s/options?{query}")).await;
    options.into_iter().find(|it| it["plan_id"] == plan && it["billing_period"] == "MONTHLY").unwrap()
}

#[tokio::test]
async fn a_single_route_withdraws_only_what_it_alters() {
    let world = on_pro(5).await;
    let api = &world.api;
    let wish = api.place("s", change(json!({"plan_id": "basic", "quantity": 4})), json!({})).await;
    let seats = api.change("s", to("pro", json!({"quantity": 6, "anchor": "keep"}))).await.is(201);
    assert_has(&seats, withdraws(&wish, "repriced", &["seats"]));
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 60.00"]);
    api.change("s", to("max", json!({"anchor": "keep", "keep_pending": true}))).await.is(201);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 60.00"]);
    let upgrade = api.change("s", to("max", json!({"billing_period": "ANNUAL"}))).await.is(201);
    assert_has(&upgrade["displaces"][0], json!({"withdrawn": []}));

    // And an order withdraws from a single route's wish, which had to state everything.
    api.subscribe("t", "pro", json!({"quantity": 5})).await;
    let pending = api.change("t", to("pro", json!({"quantity": 4, "change_at": "end_of_period"}))).await.is(201);
    api.change("t", to("max", json!({}))).await.fails(409, "change_pending");
    api.place("t", change(json!({"plan_id": "max"})), withdraws(&pending, "repriced", &["plan"])).await;
    assert_eq!(api.ahead("t", 1).await, ["2025-05-16 360.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn options_state_seats_alone_and_offer_the_way_back() {
    let world = on_pro(5).await;
    let (api, customer) = (&world.api, world.api.customer("s").await);
    let downgrade = customer.order("s", option(&customer, "basic", "limit=50").await["order"].take()).await.is(201);
    let cut = option(&customer, "pro", "quantity=4").await;
    assert_has(&cut["order"]["actions"][0], json!({"plan_id": null, "billing_period": null, "quantity": 4}));
    customer.order("s", cut["order"].clone()).await.is(201);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 40.00"]);

    let back = option(&customer, "pro", "limit=50").await;
    let displaces = json!([{"change_id": downgrade["id"], "withdrawn": ["plan"]}, {"withdrawn": ["seats"]}]);
    assert_has(&back, json!({"current": true, "displaces": displaces}));
    let record = customer.order("s", back["order"].clone()).await.is(201);
    assert_has(&record, json!({"status": "applied", "lines": [], "due_now": "0.00"}));
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 150.00"]);
    assert_has(&option(&customer, "pro", "limit=50").await, json!({"current": true, "order": null}));

    customer.order("s", option(&customer, "max", "limit=50").await["order"].take()).await.is(201);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 450.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_revert_brings_back_exactly_what_its_order_withdrew() {
    let world = on_pro(5).await;
    let api = &world.api;
    let wish = api.place("s", change(json!({"plan_id": "basic", "quantity": 4})), json!({})).await;
    let upgrade = api.place("s", change(json!({"plan_id": "max"})), withdraws(&wish, "repriced", &["plan"])).await;
    api.undo("revert", &upgrade).await.is(200);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 40.00"]);

    // Another order withdraws the seats, and is cancelled. The plan comes back, and the seats do not.
    let upgrade = api.place("s", change(json!({"plan_id": "max"})), json!({})).await;
    let three = api.place("s", change(json!({"quantity": 3})), withdraws(&wish, "cancelled", &["seats"])).await;
    api.undo("cancel", &three).await.is(200);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 450.00"]);
    api.undo("revert", &upgrade).await.is(200);
    assert_has(&api.reread(&wish).await, json!({"status": "scheduled", "to_plan_id": "basic", "quantity": 5}));
    api.set_clock("2025-05-02").await;
    assert_eq!(api.billed("s").await.last().unwrap(), "2025-05-01 50.00");
    world.assert_verified().await;
}

#[tokio::test]
async fn a_hold_withdraws_when_it_is_confirmed_and_not_when_it_is_released() {
    let world = on_pro(1).await;
    let api = &world.api;
    let wish = api.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    for (verb, renewal) in [("cancel", "2025-05-01 10.00"), ("confirm", "2025-05-01 90.00")] {
        let held = merged(change(json!({"plan_id": "max"})), json!({"hold": true}));
        let held = api.place("s", held, withdraws(&wish, "cancelled", &["plan"])).await;
        api.undo(verb, &held).await.is(200);
        assert_eq!(api.ahead("s", 1).await, [renewal]);
    }
    api.undo("revert", &api.history("s").await[0]).await.is(200);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 10.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_wish_that_is_displaced_is_withdrawn_too() {
    let world = on_pro(1).await;
    let api = &world.api;
    api.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    let ending = api.place("s", on("2025-04-25", act("end", json!({}))), json!({})).await;
    api.place("s", change(json!({"plan_id": "max"})), json!({})).await;
    api.undo("cancel", &ending).await.is(200);
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 90.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_batch_and_an_order_for_a_later_day_leave_a_wish_alone() {
    let world = on_pro(1).await;
    let api = &world.api;
    api.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    api.place("s", on("2025-07-01", change(json!({"plan_id": "pro"}))), json!({"displaces": []})).await;
    let batch = api.priced_batch(json!({}), to("max", json!({"anchor": "keep"}))).await;
    api.run_batch("commit", &batch).await;
    assert_eq!(api.ahead("s", 3).await, ["2025-05-01 10.00", "2025-06-01 10.00", "2025-07-01 30.00"]);

    // A day that comes before the wish does withdraw it.
    api.place("s", on("2025-04-21", change(json!({"plan_id": "pro"}))), json!({})).await;
    assert_has(&api.upcoming("s", 2).await[1], json!({"date": "2025-05-01", "lines": [{"plan_id": "pro"}]}));
    world.assert_verified().await;
}

#[tokio::test]
async fn the_day_of_resuming_moves_either_way_and_uses_up_no_discount() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({"discount": {"percent": "50", "periods": 3}})).await;
    let pause = api.place("s", act("pause", json!({})), json!({})).await;
    let resume = api.place("s", act("resume", json!({})), withdraws(&pause, "cancelled", &["pause"])).await;
    api.undo("revert", &resume).await.is(200);

    api.set_clock("2025-05-20").await;
    api.place("s", act("pause", json!({"resume_at": "2025-07-01"})), json!({})).await;
    for day in ["06-10", "09-01", "08-05", "08-20"] {
        api.place("s", on(&format!("2025-{day}"), act("resume", json!({}))), json!({"due_now": "0.00"})).await;
        assert_has(&api.subscription("s").await, json!({"resume_at": format!("2025-{day}T00:00:00Z")}));
        assert_eq!(api.ahead("s", 1).await, [format!("2025-{day} 15.00")]);
    }
    api.set_clock("2025-10-21").await;
    assert_eq!(api.billed("s").await, ["2025-04-01 15.00", "2025-08-20 15.00", "2025-09-20 15.00", "2025-10-20 30.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn an_order_that_alters_no_figure_of_a_waiting_change_raises_no_event() {
    let world = on_pro(1).await;
    let api = &world.api;
    let planned = api.place("s", on("2025-06-16", change(json!({"plan_id": "max"}))), json!({})).await;
    let added = api.place("s", act("add", json!({"plan_id": "extra"})), json!({"displaces": []})).await;
    api.undo("revert", &added).await.is(200);
    api.place("s", act("add", json!({"plan_id": "extra", "quantity": 2})), json!({"displaces": []})).await;
    api.set_clock("2025-06-17").await;
    assert_eq!(api.billed("s").await.last().unwrap(), "2025-06-16 30.00");
    assert_has(
        &api.events_of(&planned).await.into(),
        json!([{"type": "change.scheduled", "data": planned}, {"type": "change.applied"}]),
    );
    // The state that it left has the add-on, so its revert keeps that.
    api.undo("revert", &planned).await.is(200);
    assert_has(&api.subscription("s").await, json!({"plan_id": "pro", "add_ons": [{"quantity": 2}]}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_price_behind_a_wish_holds_when_the_wish_is_taken_back() {
    let world = World::new().await;
    let api = &world.api;
    // 10% more on 20.00, and the catalog's 30.00 in place of it.
    for (id, price, june) in
        [("rise", json!({"price_change_percent": "10"}), "22.00"), ("list", json!({"catalog_price": true}), "30.00")]
    {
        api.subscribe(id, "pro", json!({"unit_amount": "20"})).await;
        let customer = api.customer(id).await;
        let wish = customer.place(id, change(json!({"plan_id": "basic"})), json!({})).await;
        api.place(id, merged(change(price), json!({"not_before": "2025-06-01"})), json!({"status": "scheduled"})).await;
        customer.undo("cancel", &wish).await.is(200);
        assert_eq!(api.ahead(id, 2).await, ["2025-05-01 20.00".into(), format!("2025-06-01 {june}")]);
    }
    api.place("rise", change(json!({"plan_id": "basic"})), json!({})).await;
    let offer = api.place("rise", change(json!({"unit_amount": "15"})), json!({})).await;
    assert!(offer["warnings"].to_string().contains("The price is for basic, which a waiting change brings"), "{offer}");
    api.set_clock("2025-06-02").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn a_pause_does_not_put_off_a_wish_and_a_longer_period_says_that_it_does() {
    let world = on_pro(5).await;
    let api = &world.api;
    api.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    let annual = api.preview_order("s", change(json!({"billing_period": "ANNUAL"}))).await.is(200);
    assert!(annual["warnings"].to_string().contains("waited for 2025-05-01 now waits for 2026-04-16"), "{annual}");
    api.place("s", at_once(act("pause", json!({"resume_at": "2025-07-01"}))), json!({"credit_amount": "75.00"})).await;
    api.place("s", on("2025-06-01", act("resume", json!({}))), json!({"charge_amount": "50.00"})).await;
    api.set_clock("2025-07-02").await;
    // 75.00 of credit pays for June, and half of July.
    assert_eq!(api.billed("s").await[2..], ["2025-06-01 0.00", "2025-07-01 25.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_displaced_price_comes_back_once_the_last_wish_in_its_way_is_gone() {
    let world = on_pro(1).await;
    let api = &world.api;
    api.place("s", on("2025-06-01", change(json!({"quantity": 2}))), json!({})).await;
    api.place("s", on("2025-06-01", change(json!({"unit_amount": "40"}))), json!({})).await;
    let mut wishes = Vec::new();
    for plan in ["max", "basic"] {
        let wish = merged(at_period_end(change(json!({"plan_id": plan}))), json!({"keep_pending": true}));
        wishes.push(api.place("s", wish, json!({})).await);
    }
    for wish in &wishes {
        api.undo("cancel", wish).await.is(200);
    }
    assert_eq!(api.ahead("s", 2).await, ["2025-05-01 30.00", "2025-06-01 80.00"]);
    world.assert_verified().await;
}
