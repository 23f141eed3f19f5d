//! What a customer token may do: no sequence of its requests creates credit or escapes a price that staff have set.

use crate::support::{release::upgraded, timeline::*, *};

/// With `big`, 3,000.00 a month, above the other graded plans.
async fn shop() -> World {
    let world = World::with(&[("PLANSHIFT_CUSTOMER_RATE", "10000")]).await;
    let listed = json!({"catalog_group": "core", "grade": 4, "self_serve": true});
    world.api.add_plan("big", listed, json!({"amount": "3000"})).await.is(201);
    world
}

fn seats(quantity: i64, fields: Value) -> Value {
    merged(to("pro", json!({"quantity": quantity, "anchor": "keep", "replace_pending": true})), fields)
}

#[tokio::test]
async fn seats_that_are_given_back_every_night_are_paid_for_the_whole_month() {
    let world = shop().await;
    let api = &world.api;
    api.set_clock("2025-04-01T00:00:00Z").await;
    api.subscribe("days", "pro", json!({})).await;
    for day in 1..=30 {
        api.set_clock(&format!("2025-04-{day:02}T00:00:01Z")).await;
        let raise = api.customer("days").await.change("days", seats(500, json!({}))).await;
        assert_eq!(raise.status, if day == 1 { 201 } else { 422 }, "{}", raise.text);
        api.set_clock(&format!("2025-04-{day:02}T23:59:59Z")).await;
        let customer = api.customer("days").await;
        customer.change("days", seats(1, json!({"change_at": "immediate"}))).await.fails(403, "forbidden");
        let waits = json!({"status": "scheduled", "effective_at": "2025-05-01T00:00:00Z", "credit_amount": "0.00"});
        assert_has(&customer.change("days", seats(1, json!({}))).await.is(201), waits);
    }
    assert_eq!(cents(&api.bills("days").await, "total"), 500 * 3000);
    assert_eq!(api.ahead("days", 1).await, ["2025-05-01 30.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_quote_for_a_cut_does_not_take_back_the_time_since() {
    let world = shop().await;
    let api = &world.api;
    api.set_clock("2025-04-01T00:00:00Z").await;
    api.subscribe("s", "pro", json!({"proration_unit": "second"})).await;
    for hour in 0..24 {
        api.set_clock(&format!("2025-04-01T{hour:02}:00:00Z")).await;
        let customer = api.customer("s").await;
        assert_eq!(customer.change("s", seats(500, json!({}))).await.status, if hour == 0 { 201 } else { 422 });
        let quote = customer.preview("s", seats(1, json!({}))).await.is(200)["quote"].take();
        api.set_clock(&format!("2025-04-01T{hour:02}:29:00Z")).await;
        let cut = customer.change("s", seats(1, json!({"quote": quote}))).await.is(201);
        assert_has(&cut, json!({"status": "scheduled", "credit_amount": "0.00"}));
    }
    assert_eq!(cents(&api.bills("s").await, "total"), 500 * 3000);

    // Nor does a quote that was made for staff lend their rights.
    let cut = seats(1, json!({"change_at": "immediate"}));
    let quote = api.preview("s", cut.clone()).await.is(200)["quote"].take();
    let refused = api.customer("s").await.change("s", merged(cut, json!({"quote": quote}))).await;
    assert!(matches!(refused.status, 403 | 409), "{refused:?}");
    world.assert_verified().await;
}

#[tokio::test]
async fn a_promotion_ends_and_a_price_rises_whatever_the_customer_does() {
    let world = shop().await;
    let api = &world.api;
    let ids = ["change", "order", "batch"];
    for id in ids {
        api.subscribe(id, "pro", json!({"unit_amount": "1"})).await;
    }
    let rise = to("pro", json!({"change_at": "end_of_period", "new_product_rate_plan": {"unit_amount": "30"}}));
    api.change("change", rise.clone()).await.is(201);
    api.order("order", at_period_end(change(json!({"catalog_price": true})))).await.is(201);
    let batch = api.priced_batch(json!({"subscription_ids": ["batch"]}), rise).await;
    api.run_batch("commit", &batch).await;

    api.set_clock("2025-04-16").await;
    for id in ids {
        let (customer, rise) = (api.customer(id).await, api.history(id).await.remove(0));
        customer.undo("cancel", &rise).await.fails(403, "forbidden");
        if id != "order" {
            let path = format!("/flexprice/v1/subscriptions/schedules/{}/cancel", text(&rise["id"]));
            customer.post(&path, json!({})).await.is(403);
            for timing in ["immediate", "end_of_period"] {
                customer.change(id, seats(2, json!({"change_at": timing}))).await.fails(403, "forbidden");
            }
        }
    }
    // A seat that is added meanwhile rises with the others.
    api.subscribe("grows", "pro", json!({"unit_amount": "1", "start_date": "2025-04-01"})).await;
    api.order("grows", at_period_end(change(json!({"unit_amount": "30"})))).await.is(201);
    let customer = api.customer("grows").await;
    customer.place("grows", change(json!({"quantity": 3})), json!({"due_now": "1.00"})).await;
    customer.place("grows", change(json!({"quantity": 2})), json!({"status": "scheduled"})).await;
    assert_eq!(api.ahead("grows", 2).await, ["2025-05-01 60.00", "2025-06-01 60.00"]);

    api.set_clock("2026-04-30").await;
    for id in ids {
        assert_eq!(cents(&api.bills(id).await, "total"), 100 + 12 * 3000, "{id}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn a_pilot_a_year_and_a_few_cents_cannot_be_turned_into_more() {
    let world = shop().await;
    let api = &world.api;
    for id in ["pilot", "pilot-order"] {
        api.subscribe(id, "big", json!({"billing_cadence": "ONETIME", "unit_amount": "1"})).await;
    }
    api.subscribe("annual", "pro", json!({"billing_period": "ANNUAL"})).await;
    api.subscribe("cents", "basic", json!({"unit_amount": "9.90"})).await;
    api.subscribe("add-on", "basic", json!({"add_ons": [{"plan_id": "pro", "billing_period": "ANNUAL"}]})).await;
    api.customer("pilot").await.change("pilot", to("big", json!({}))).await.is(201);
    let recurring = change(json!({"billing_cadence": "RECURRING"}));
    api.customer("pilot-order").await.order("pilot-order", recurring).await.is(201);

    api.set_clock("2025-04-30").await;
    let (customer, once) = (
        api.token("annual", json!({"may_end": true})).await,
        json!({"billing_cycle": "calendar", "billing_cadence": "ONETIME"}),
    );
    api.customer("annual").await.change("annual", to("pro", once.clone())).await.fails(403, "forbidden");
    customer.change("annual", at_once(to("pro", once.clone()))).await.fails(403, "forbidden");
    let waits = json!({"status": "scheduled", "first_interval_starts": "2026-04-01", "credit_amount": "0.00"});
    assert_has(&customer.change("annual", to("pro", once)).await.is(201), waits);

    // The last day of 9.90 is worth 0.33, and a day of big costs 100.00.
    let record = api.customer("cents").await.change("cents", to("big", json!({"prorate": "period"}))).await.is(201);
    assert_has(&record, json!({"credit_days_applied": 0, "next_interval_starts": "2025-05-30", "due_now": "2999.67"}));

    // The end of a one-time base plan would refund most of the add-on's year.
    let customer = api.token("add-on", json!({"may_end": true})).await;
    for timed in [at_once, at_period_end] {
        customer
            .change("add-on", timed(to("max", json!({"billing_cadence": "ONETIME"}))))
            .await
            .fails(403, "forbidden");
        let once = change(json!({"plan_id": "max", "billing_cadence": "ONETIME"}));
        customer.order("add-on", timed(once)).await.fails(403, "forbidden");
    }

    api.set_clock("2026-03-31").await;
    for id in ["pilot", "pilot-order"] {
        assert_has(&api.subscription(id).await, json!({"unit_amount": "3000.00", "billing_cadence": "RECURRING"}));
        assert!(cents(&api.bills(id).await, "total") >= 100 + 11 * 300_000);
    }
    assert_eq!(api.billed("annual").await, ["2025-04-01 300.00"]);
    assert_has(&api.subscription("annual").await, json!({"status": "active", "balance": "0.00"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_step_up_happens_now_and_anything_else_waits() {
    let world = shop().await;
    let api = &world.api;
    for (plan, amount) in [("cheaper", "20"), ("same", "30"), ("dearer", "40")] {
        api.add_plan(plan, json!({"self_serve": true}), json!({"amount": amount})).await.is(201);
    }
    api.set_clock("2025-04-10").await;
    api.subscribe("monthly", "pro", json!({"quantity": 2})).await;
    api.subscribe("annual", "pro", json!({"billing_period": "ANNUAL"})).await;
    api.subscribe("bargain", "pro", json!({"unit_amount": "1"})).await;
    api.subscribe("trial", "pro", json!({"quantity": 2, "trial_end": "2025-05-10"})).await;
    api.set_clock("2025-04-28").await;
    for (id, plan, fields, starts) in [
        ("monthly", "max", json!({}), None),
        ("monthly", "pro", json!({"quantity": 3}), None),
        ("monthly", "dearer", json!({}), None),
        ("monthly", "pro", json!({"billing_period": "ANNUAL"}), None),
        ("trial", "basic", json!({"quantity": 1}), None),
        ("monthly", "basic", json!({"quantity": 50}), Some("2025-05-10")),
        ("bargain", "basic", json!({}), Some("2025-05-10")),
        ("monthly", "big", json!({"quantity": 1}), Some("2025-05-10")),
        ("monthly", "max", json!({"billing_period": "DAILY"}), Some("2025-05-10")),
        ("annual", "big", json!({"billing_period": "MONTHLY"}), Some("2026-04-10")),
        // 12 days of 60.00 would come back, and 3 of 180.00 be charged.
        ("monthly", "max", json!({"billing_cycle": "calendar"}), Some("2025-05-10")),
        ("monthly", "cheaper", json!({}), Some("2025-05-10")),
        ("monthly", "same", json!({}), Some("2025-05-10")),
    ] {
        println!("{id} to {plan} with {fields}");
        let customer = api.customer(id).await;
        let (change, order) = (to(plan, fields.clone()), change(merged(json!({"plan_id": plan}), fields)));
        let expected = json!({"effective_at": format!("{}T00:00:00Z", starts.unwrap_or("2025-04-28"))});
        assert_has(&customer.preview(id, change.clone()).await.is(200), expected.clone());
        for caller in [&customer, api] {
            assert_has(&caller.preview_order(id, order.clone()).await.is(200), expected.clone());
        }
        let status = if starts.is_some() { 403 } else { 200 };
        customer.preview(id, at_once(change)).await.is(status);
        customer.preview_order(id, at_once(order.clone())).await.is(status);
        api.preview_order(id, at_once(order)).await.is(200);
    }
    // 24.00 of credit would buy 4 days of 180.00 a month, and 24.00 × 30 ÷ 270.00 is 2.67 days.
    let days = json!({"plan_id": "max", "quantity": 3, "prorate": "period", "anchor": "reset"});
    assert_has(&api.preview_order("monthly", change(days.clone())).await.is(200), json!({"credit_days_applied": 3}));
    api.customer("monthly").await.place("monthly", change(days), json!({"credit_days_applied": 2})).await;
}

#[tokio::test]
async fn a_customer_orders_only_changes_and_undoes_only_what_it_could_have_made() {
    let world = shop().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({"add_ons": [{"plan_id": "extra"}]})).await;
    api.subscribe("other", "pro", json!({})).await;
    api.set_clock("2025-04-16").await;
    let (customer, upgrade) = (api.customer("s").await, change(json!({"plan_id": "max"})));
    for order in [
        act("add", json!({"plan_id": "basic"})),
        act("remove", json!({"product_rate_plan_id": "extra"})),
        act("end", json!({})),
        act("set_terms", json!({"discount": {"percent": "100"}})),
        act("pause", json!({})),
        act("resume", json!({})),
        act("set_paid", json!({"amount": "1000"})),
        act("pay_out", json!({})),
        change(json!({"plan_id": "late"})),
        change(json!({"plan_id": "max", "unit_amount": "31"})),
        change(json!({"price_change_percent": "-50"})),
        order(json!([{"type": "change", "plan_id": "max"}, {"type": "set_paid", "amount": "1000"}]), json!({})),
        on("2025-04-02", upgrade.clone()),
        merged(upgrade.clone(), json!({"proration_behavior": "none"})),
        merged(upgrade.clone(), json!({"round": "up"})),
    ] {
        println!("{order}");
        customer.preview_order("s", order.clone()).await.fails(403, "forbidden");
        customer.order("s", order).await.fails(403, "forbidden");
    }
    customer.order("other", upgrade.clone()).await.fails(403, "forbidden");

    for (order, status) in [
        (change(json!({"plan_id": "basic"})), 200),
        (at_period_end(upgrade.clone()), 200),
        (change(json!({"plan_id": "late"})), 403),
        (on("2025-04-20", change(json!({"plan_id": "basic"}))), 403),
        (act("pause", json!({})), 403),
        (act("end", json!({})), 403),
        (at_period_end(act("set_terms", json!({"tax_percent": "20"}))), 403),
    ] {
        let waiting = api.place("s", order, json!({"status": "scheduled"})).await;
        customer.undo("cancel", &waiting).await.is(status);
        api.undo("cancel", &waiting).await.is(200);
    }
    let batch = api.priced_batch(json!({"subscription_ids": ["s"]}), to("basic", json!({}))).await;
    api.run_batch("commit", &batch).await;
    customer.undo("cancel", &api.history("s").await[0]).await.fails(403, "forbidden");

    let bill = |bills: Vec<Value>| format!("/bills/{}", text(&bills[0]["id"]));
    customer.get(&bill(customer.bills("s").await)).await.is(200);
    for path in ["/bills".into(), "/subscriptions/other/bills".into(), bill(api.bills("other").await)] {
        customer.get(&path).await.fails(403, "forbidden");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn the_same_holds_for_changes_that_the_release_left_waiting() {
    let world = upgraded().await;
    for (id, status) in
        [("waits-token", 200), ("waits-priced", 403), ("batch-risen", 403), ("waits-end", 403), ("waits-add", 403)]
    {
        println!("{id}");
        let waiting = world.api.history(id).await.remove(0);
        world.api.customer(id).await.undo("cancel", &waiting).await.is(status);
    }
}
