//! What a plan page calls: the options, and tokens that may only preview, must hold, or may end.

use crate::support::{timeline::*, *};

async fn options(api: &Client, id: &str, query: &str) -> Vec<Value> {
    api.all(&format!("/subscriptions/{id}/options?{query}")).await
}

fn named<'a>(options: &'a [Value], plan: &str, period: &str) -> &'a Value {
    options.iter().find(|it| it["plan_id"] == plan && it["billing_period"] == period).unwrap()
}

#[tokio::test]
async fn each_option_commits_exactly_what_it_shows() {
    // From pro at 30.00 with half of April left, so 15.00 is unused. What is no step up waits for May 1.
    let expected = [
        ("basic", "DAILY", "0.00", "2025-05-01", "1.00"),
        ("basic", "MONTHLY", "0.00", "2025-05-01", "10.00"),
        ("basic", "ANNUAL", "0.00", "2025-05-01", "100.00"),
        ("pro", "DAILY", "0.00", "2025-05-01", "2.00"),
        ("pro", "ANNUAL", "285.00", "2026-04-16", "300.00"),
        ("max", "DAILY", "0.00", "2025-05-01", "3.00"),
        ("max", "MONTHLY", "30.00", "2025-05-01", "90.00"),
        ("max", "ANNUAL", "885.00", "2026-04-16", "900.00"),
    ];
    let world = World::new().await;
    let api = &world.api;
    for (plan, period, ..) in expected {
        api.subscribe(&format!("{plan}-{period}"), "pro", json!({})).await;
    }
    for (plan, period, due_now, date, amount) in expected {
        let id = format!("{plan}-{period}");
        api.set_clock("2025-04-16T12:00:00Z").await;
        let customer = api.customer(&id).await;
        let listed = options(&customer, &id, "limit=4").await;
        assert_eq!(listed.len(), expected.len() + 1);
        assert_has(named(&listed, "pro", "MONTHLY"), json!({"current": true, "order": null, "due_now": "0.00"}));
        let option = named(&listed, plan, period);
        assert_has(option, json!({"due_now": due_now, "next_billing_date": date, "next_billing_amount": amount}));

        let record = customer.order(&id, option["order"].clone()).await.is(201);
        for field in ["due_now", "effective_at", "lines"] {
            assert_eq!(record[field], option[field], "{id} {field}");
        }
        assert_eq!(api.ahead(&id, 1).await, [format!("{date} {amount}")]);
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn options_follow_the_caller_the_seats_and_the_subscription() {
    let world = World::mid_april().await;
    let (api, customer) = (&world.api, world.api.customer("s").await);
    api.edit_plan("max", json!({"archived": true})).await;
    let plans = |listed: Vec<Value>| {
        let mut plans: Vec<String> = listed.iter().map(|option| text(&option["plan_id"]).into()).collect();
        plans.dedup();
        plans
    };
    assert_eq!(plans(options(&customer, "s", "limit=50").await), ["basic", "pro"]);
    assert_eq!(plans(options(api, "s", "limit=50").await), ["basic", "pro", "extra", "late"]);

    // Half of 3 × 10.00, less half of 10.00.
    let listed = options(&customer, "s", "quantity=3").await;
    let more = named(&listed, "basic", "MONTHLY");
    assert_has(more, json!({"current": false, "period_amount": "30.00", "due_now": "10.00"}));
    api.change("s", to("pro", json!({}))).await.is(201);
    assert_eq!(customer.order("s", more["order"].clone()).await.status, 409);
    customer.get("/subscriptions/s/options?quantity=0").await.is(422);
}

#[tokio::test]
async fn a_hold_token_gets_nothing_that_costs_money_until_staff_confirm() {
    let world = World::mid_april().await;
    let (api, customer) = (&world.api, world.api.token("s", json!({"access": "hold"})).await);
    customer.change("s", to("pro", json!({}))).await.fails(403, "forbidden");
    customer.post("/flexprice/v1/subscriptions/s/change/execute", to("pro", json!({}))).await.is(403);
    let order = named(&options(&customer, "s", "limit=50").await, "pro", "MONTHLY")["order"].clone();
    customer.order("s", merged(order.clone(), json!({"hold": false}))).await.fails(403, "forbidden");

    // Half of 30.00, less half of 10.00.
    let held = customer.order("s", order).await.is(201);
    assert_has(&held, json!({"status": "held", "due_now": "10.00"}));
    customer.undo("confirm", &held).await.fails(403, "forbidden");
    assert_eq!(api.billed("s").await, ["2025-04-01 10.00"]);
    api.undo("confirm", &held).await.is(200);
    assert_eq!(api.billed("s").await, ["2025-04-01 10.00", "2025-04-16 10.00"]);

    // A downgrade costs nothing now, so it needs no hold.
    assert_has(&customer.change("s", to("basic", json!({}))).await.is(201), json!({"status": "scheduled"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn only_a_token_that_may_end_can_end_at_the_periods_end_and_take_that_back() {
    let world = World::mid_april().await;
    let (plain, leaver) = (world.api.customer("s").await, world.api.token("s", json!({"may_end": true})).await);
    let end = || act("end", json!({}));
    plain.order("s", end()).await.fails(403, "forbidden");
    leaver.order("s", at_once(end())).await.fails(403, "forbidden");
    let ending = leaver.order("s", end()).await.is(201);
    assert_has(&ending, json!({"status": "scheduled", "effective_at": "2025-05-01T00:00:00Z"}));
    plain.undo("cancel", &ending).await.fails(403, "forbidden");
    leaver.undo("cancel", &ending).await.is(200);
    assert_eq!(world.api.ahead("s", 1).await, ["2025-05-01 10.00"]);
    world.assert_verified().await;
}
