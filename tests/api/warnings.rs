//! Answers that say what may surprise their reader. `basic` is 10.00 a month, and half of April is left.

use crate::support::{timeline::*, *};

async fn assert_warns(api: &Client, order: Value, words: &str) {
    let record = api.place("s", order, json!({})).await;
    assert!(record["warnings"].to_string().contains(words), "{}", record["warnings"]);
}

#[tokio::test]
async fn an_order_says_which_planned_change_will_undo_it() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.place("s", on("2025-06-01", change(json!({"plan_id": "pro", "quantity": 2}))), json!({})).await;
    let moves = "A change that waits for 2025-06-01 still goes ahead, and moves max to pro.";
    assert_warns(api, change(json!({"plan_id": "max"})), moves).await;
    assert_warns(api, change(json!({"quantity": 5})), "sets the seats of pro to 2.").await;
    api.place("s", act("add", json!({"plan_id": "extra"})), json!({"warnings": []})).await;
    api.place("s", act("end", json!({})), json!({"warnings": []})).await;
    assert_warns(api, change(json!({"quantity": 6})), "2025-05-01 still goes ahead, and ends the subscription.").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn value_that_is_given_or_lost_is_named_with_its_amounts() {
    let world = World::mid_april().await;
    let api = &world.api;
    assert_warns(api, act("set_paid", json!({"amount": "25"})), "25.00 USD is more than the 10.00 USD").await;
    api.place("s", act("set_paid", json!({"amount": "10"})), json!({"warnings": []})).await;
    api.place("s", act("set_terms", json!({"discount": {"amount": "2"}})), json!({"warnings": []})).await;
    let half = act("set_terms", json!({"discount": {"percent": "50", "periods": 3}}));
    assert_warns(api, half, "replaces the one of 2.00 USD: a period of basic costs 5.00 USD in place of 8.00 USD")
        .await;
    let annual = change(json!({"billing_period": "ANNUAL"}));
    assert_warns(api, annual, "takes 50.00 USD off a period of ANNUAL where it took 5.00 USD").await;
    let add = json!({"type": "add", "plan_id": "extra", "billing_period": "MONTHLY", "billing_cadence": "ONETIME"});
    let both = at_once(order(json!([add, {"type": "end"}]), json!({})));
    assert_warns(api, both, "extra is not added, and its 6.00 USD is not charged").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn errors_name_the_true_cause() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.place("s", change(json!({"quantity": 2})), json!({})).await;
    let started = json!({"period_started_at": "2025-04-01T00:00:00Z", "current_period_start": "2025-04-16T00:00:00Z"});
    assert_has(&api.subscription("s").await, started);
    for (order, code, words) in [
        (on("2025-04-10", change(json!({"quantity": 3}))), "invalid_request", "before the last change, 2025-04-16"),
        (change(json!({"quantity": 0})), "invalid_request", "`remove`"),
        (act("pay_out", json!({})), "no_change", "there is no credit"),
    ] {
        let reply = api.order("s", order).await;
        reply.fails(422, code);
        assert!(reply.text.contains(words), "{}", reply.text);
    }
}
