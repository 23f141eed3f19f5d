//! Orders: each action, and what they share with any other change.

use crate::support::{timeline::*, *};

fn figures(credit: &str, charge: &str, due_now: &str, next: &str) -> Value {
    json!({"kind": "order", "credit_amount": credit, "charge_amount": charge, "due_now": due_now, "next_interval_starts": next})
}

#[tokio::test]
async fn a_change_alters_what_it_states_and_keeps_the_rest() {
    let world = World::mid_april().await;
    let to_pro = |fields| merged(change(json!({"plan_id": "pro"})), fields);
    let zuora = json!({"productRatePlanNumber": "PRP-1", "newProductRatePlan": {"productRatePlanNumber": "PRP-2"}});
    let triggers = json!([{"name": "ContractEffective", "triggerDate": "2025-04-21"}]);
    // Each subscription is on basic, 10.00 a month, since April 1 unless it says otherwise.
    let rows = [
        (json!({}), to_pro(json!({})), figures("5.00", "15.00", "10.00", "2025-05-01")),
        (json!({"quantity": 3}), to_pro(json!({})), figures("15.00", "45.00", "30.00", "2025-05-01")),
        (json!({"unit_amount": "4"}), change(json!({"quantity": 2})), figures("2.00", "4.00", "2.00", "2025-05-01")),
        (
            json!({}),
            change(json!({"plan_id": "PRP-2", "anchor": "reset"})),
            figures("5.00", "30.00", "25.00", "2025-05-16"),
        ),
        (json!({}), change(json!({"billing_period": "ANNUAL"})), figures("5.00", "100.00", "95.00", "2026-04-16")),
        (json!({}), change(json!({"billing_period_count": 3})), figures("5.00", "30.00", "25.00", "2025-07-16")),
        (json!({}), change(json!({"billing_period": "DAILY"})), figures("0.00", "1.00", "0.00", "2025-05-02")),
        // 24 days in 30 come back, and 15 in 30 are charged.
        (
            json!({"start_date": "2025-04-10"}),
            at_once(change(json!({"billing_cycle": "calendar"}))),
            figures("8.00", "5.00", "0.00", "2025-05-01"),
        ),
        // 5.00 buys 5 days.
        (
            json!({}),
            change(json!({"plan_id": "pro", "prorate": "period", "anchor": "reset"})),
            figures("5.00", "30.00", "30.00", "2025-05-21"),
        ),
        // A stub of 5 days in the 31 from March 21.
        (
            json!({}),
            at_once(change(json!({"billing_anchor": "2025-04-21"}))),
            figures("5.00", "1.61", "0.00", "2025-04-21"),
        ),
        (json!({}), change(json!({"unit_amount": 20})), figures("5.00", "10.00", "5.00", "2025-05-01")),
        // 8.765 is rounded half up.
        (json!({}), change(json!({"price_change_percent": "-12.35"})), figures("0.00", "8.77", "0.00", "2025-06-01")),
        (
            json!({"unit_amount": "4"}),
            change(json!({"price_change_percent": 150})),
            figures("2.00", "5.00", "3.00", "2025-05-01"),
        ),
        (
            json!({"unit_amount": "4"}),
            change(json!({"catalog_price": true})),
            figures("2.00", "5.00", "3.00", "2025-05-01"),
        ),
        // 4 days in 31 of 10.00 are 1.2903.
        (json!({"start_date": "2025-03-20"}), to_pro(json!({})), figures("1.29", "3.87", "2.58", "2025-04-20")),
        (
            json!({"start_date": "2025-03-20"}),
            to_pro(json!({"round": "up"})),
            figures("1.30", "3.87", "2.57", "2025-04-20"),
        ),
        (json!({}), to_pro(json!({"proration_behavior": "none"})), figures("0.00", "0.00", "0.00", "2025-05-01")),
        (json!({}), to_pro(json!({"effective_date": "2025-04-11"})), figures("6.67", "20.00", "13.33", "2025-05-01")),
        (json!({}), to_pro(json!({"effective_date": "2025-05-11"})), figures("6.77", "20.32", "0.00", "2025-06-01")),
        (json!({}), to_pro(json!({"not_before": "2025-06-01"})), figures("0.00", "30.00", "0.00", "2025-07-01")),
        (json!({}), to_pro(json!({"not_before": "2025-06-02"})), figures("0.00", "30.00", "0.00", "2025-08-01")),
        (json!({}), act("ChangePlan", json!({"changePlan": zuora})), figures("5.00", "15.00", "10.00", "2025-05-01")),
        (
            json!({}),
            act("ChangePlan", json!({"changePlan": merged(zuora.clone(), json!({"subType": "Downgrade"}))})),
            figures("0.00", "30.00", "0.00", "2025-06-01"),
        ),
        (
            json!({}),
            act(
                "ChangePlan",
                json!({"changePlan": merged(zuora.clone(), json!({"effectivePolicy": "SpecificDate"})), "triggerDates": triggers}),
            ),
            figures("3.33", "10.00", "0.00", "2025-05-01"),
        ),
    ];
    for (row, (signup, order, expected)) in rows.into_iter().enumerate() {
        let id = format!("row-{row}");
        world.api.subscribe(&id, "basic", merged(json!({"start_date": "2025-04-01"}), signup)).await;
        world.api.place(&id, order, expected).await;
    }
    world.api.place("s", at_period_end(change(json!({"billing_cadence": "ONETIME"}))), json!({})).await;
    assert_eq!(world.api.ahead("s", 3).await, ["2025-05-01 10.00"]);
    world.api.set_clock("2025-09-01").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn actions_share_one_instant_and_one_record() {
    let world = World::new().await;
    let api = &world.api;
    for id in ["several", "waits", "ends"] {
        api.subscribe(id, "basic", json!({"customer_id": "acme", "add_ons": [{"plan_id": "extra"}]})).await;
    }
    api.subscribe("yearly", "basic", json!({"add_ons": [{"plan_id": "pro", "billing_period": "ANNUAL"}]})).await;
    api.set_clock("2025-04-16").await;

    // The base plan is touched twice, but leaves once and enters once.
    let actions = json!([
        {"type": "change", "plan_id": "pro"}, {"type": "change", "quantity": 2},
        {"type": "change", "product_rate_plan_id": "extra", "quantity": 4}, {"type": "add", "plan_id": "max"},
    ]);
    let expected =
        json!({"actions": actions, "customer_id": "acme", "metadata": {"ticket": "T-1"}, "status": "applied"});
    let several = order(actions, json!({"metadata": {"ticket": "T-1"}}));
    let record = api.place("several", several, merged(expected, figures("8.00", "87.00", "79.00", "2025-05-01"))).await;
    let lines = record["lines"].as_array().unwrap().iter();
    let mut lines: Vec<_> =
        lines.map(|line| ["kind", "plan_id", "amount"].map(|key| text(&line[key])).join(" ")).collect();
    lines.sort();
    assert_eq!(
        lines,
        ["charge extra 12.00", "charge max 45.00", "charge pro 30.00", "credit basic 5.00", "credit extra 3.00"]
    );
    assert_eq!(api.ahead("several", 1).await, ["2025-05-01 174.00"]);

    // A removal waits, so all of its order does.
    let swap = json!([{"type": "add", "plan_id": "pro"}, {"type": "remove", "product_rate_plan_id": "extra"}]);
    api.place("waits", order(swap, json!({})), json!({"status": "scheduled", "effective_at": "2025-05-01T00:00:00Z"}))
        .await;
    assert_eq!(api.ahead("waits", 1).await, ["2025-05-01 40.00"]);

    // The period is that of the rate plan which the first action names.
    let actions = json!([{"type": "remove", "product_rate_plan_id": "pro"}, {"type": "change", "quantity": 2}]);
    api.place("yearly", order(actions, json!({})), json!({"effective_at": "2026-04-01T00:00:00Z"})).await;

    let ending = api.place("ends", act("end", json!({})), json!({"effective_at": "2025-05-01T00:00:00Z"})).await;
    assert_eq!(api.ahead("ends", 1).await, [""; 0]);
    api.undo("cancel", &ending).await.is(200);
    let removal = at_once(act("remove", json!({"product_rate_plan_number": "PRP-X"})));
    api.place("ends", removal, json!({"credit_amount": "3.00", "carry_forward": "-3.00", "due_now": "0.00"})).await;
    let leaving = at_once(order(json!([{"type": "end"}, {"type": "pay_out"}]), json!({})));
    api.place("ends", leaving, json!({"credit_amount": "5.00", "due_now": "-8.00"})).await;
    assert_has(&api.subscription("ends").await, json!({"status": "ended", "balance": "0.00"}));
    api.order("ends", change(json!({"quantity": 2}))).await.fails(409, "subscription_ended");
    assert_eq!(cents(&api.bills("ends").await, "total"), 800);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_bad_order_is_refused_whole_and_by_name() {
    let world = World::mid_april().await;
    let (api, seats) = (&world.api, |quantity: i64| json!({"type": "change", "quantity": quantity}));
    let before = api.subscription("s").await;
    let after_a_good_one = |action: Value| order(json!([seats(2), action]), json!({}));
    let invalid = "invalid_request";
    for (order, code, pointer) in [
        (json!({}), invalid, ""),
        (json!({"actions": []}), invalid, "/actions"),
        (json!({"actions": (1..=51).map(seats).collect::<Vec<_>>()}), invalid, "/actions"),
        (after_a_good_one(json!({"type": "explode"})), invalid, "/actions/1"),
        (after_a_good_one(json!({"quantity": 3})), invalid, "/actions/1"),
        (after_a_good_one(json!(null)), invalid, "/actions/1"),
        (after_a_good_one(json!({"type": "change", "qantity": 3})), invalid, "/actions/1"),
        (after_a_good_one(seats(0)), invalid, "/actions/1/quantity"),
        (after_a_good_one(json!({"type": "change", "unit_amount": "1.001"})), invalid, "/actions/1/unit_amount"),
        (after_a_good_one(json!({"type": "change", "unit_amount": 1, "catalog_price": true})), invalid, "/actions/1"),
        (after_a_good_one(json!({"type": "change", "price_change_percent": "-101"})), invalid, "/actions/1"),
        (after_a_good_one(json!({"type": "change", "price_change_percent": "1e20"})), invalid, ""),
        (after_a_good_one(json!({"type": "change", "unit_amount": "9e12"})), invalid, ""),
        (after_a_good_one(json!({"type": "add", "plan_id": "absent"})), "unknown_plan", "/actions/1/plan_id"),
        (after_a_good_one(json!({"type": "change", "billing_period": "WEEKLY"})), "no_matching_price", "/actions/1"),
        (after_a_good_one(json!({"type": "remove", "product_rate_plan_id": "extra"})), invalid, "/actions/1"),
        (after_a_good_one(json!({"type": "remove", "product_rate_plan_id": "basic"})), invalid, "/actions/1"),
        (after_a_good_one(json!({"type": "set_terms", "trial_end": "2025-06-01"})), invalid, "/actions/1/trial_end"),
        (after_a_good_one(json!({"type": "set_terms", "tax_percent": 101})), invalid, "/actions/1/tax_percent"),
        (after_a_good_one(json!({"type": "set_paid", "amount": "-1"})), invalid, "/actions/1/amount"),
        (act("pause", json!({"resume_at": "2025-04-20"})), invalid, "/actions/0/resume_at"),
        (order(json!([seats(2)]), json!({"dry_run": true})), invalid, ""),
        (order(json!([seats(2)]), json!({"effective_date": "2025-03-31"})), invalid, "/effective_date"),
        (at_once(order(json!([seats(2)]), json!({"not_before": "2025-06-01"}))), invalid, ""),
        (at_once(order(json!([seats(2)]), json!({"effective_date": "2025-06-01"}))), invalid, ""),
        (change(json!({})), "no_change", ""),
        (change(json!({"catalog_price": true})), "no_change", ""),
        (act("set_terms", json!({"tax_percent": "0", "discount": null})), "no_change", ""),
        (act("pay_out", json!({})), "no_change", ""),
        (after_a_good_one(seats(1)), "no_change", ""),
    ] {
        println!("{order}");
        api.preview_order("s", order.clone()).await.fails(422, code);
        let problem = api.order("s", order).await.fails(422, code);
        assert!(problem["errors"][0]["pointer"].as_str().unwrap_or("").starts_with(pointer), "{problem}");
    }
    let viewer = api.with_key(VIEWER_KEY);
    viewer.preview_order("s", order(json!([seats(2)]), json!({}))).await.is(200);
    viewer.order("s", order(json!([seats(2)]), json!({}))).await.fails(403, "forbidden");
    api.order("absent", order(json!([seats(2)]), json!({}))).await.fails(404, "not_found");
    assert_eq!(api.subscription("s").await, before);
    assert_eq!(api.billed("s").await, ["2025-04-01 10.00"]);

    api.place("s", json!({"actions": (1..=50).map(seats).collect::<Vec<_>>()}), json!({"due_now": "245.00"})).await;
    let camel = json!({"actions": [{"planId": "pro", "type": "CHANGE", "unitAmount": 30.10}], "changeAt": "Immediate"});
    api.place("s", camel, json!({"charge_amount": "752.50"})).await;
}

#[tokio::test]
async fn terms_are_set_and_a_payment_is_corrected() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("terms", "pro", json!({"tax_percent": "10", "add_ons": [{"plan_id": "extra"}]})).await;
    api.subscribe("paid", "pro", json!({"add_ons": [{"plan_id": "extra"}]})).await;
    api.subscribe("trial", "pro", json!({"trial_end": "2025-04-20", "add_ons": [{"plan_id": "extra"}]})).await;
    api.subscribe("anchored", "pro", json!({"trial_end": "2025-04-20", "billing_anchor": "2025-05-01"})).await;
    api.set_clock("2025-04-16").await;

    // Half of 36.00 is credited at 10% and charged at 20%.
    let taxes =
        json!({"credit_amount": "18.00", "credit_tax_amount": "1.80", "charge_tax_amount": "3.60", "due_now": "1.80"});
    api.place("terms", act("set_terms", json!({"tax_percent": 20})), taxes).await;
    let halved =
        json!({"credit_amount": "18.00", "charge_amount": "9.00", "carry_forward": "-9.00", "due_now": "0.00"});
    api.place("terms", act("set_terms", json!({"discount": {"percent": "50"}})), halved).await;
    let expected = json!({"tax_percent": "20", "discount_percent": "50", "balance": "-9.00", "tax_balance": "-1.80"});
    assert_has(&api.subscription("terms").await, expected);
    api.place("terms", at_period_end(act("set_terms", json!({"discount": null}))), json!({"status": "scheduled"}))
        .await;
    assert_eq!(api.ahead("terms", 2).await, ["2025-05-01 32.40", "2025-06-01 43.20"]);

    let paid = json!([{"type": "set_paid", "amount": "20"}, {"type": "set_paid", "product_rate_plan_id": "extra", "amount": 0}]);
    api.place("paid", order(paid, json!({})), json!({"lines": [], "due_now": "0.00"})).await;
    assert_eq!(api.billed("paid").await, ["2025-04-01 36.00"]);
    assert_eq!(api.ahead("paid", 1).await, ["2025-05-01 36.00"]);
    api.place("paid", at_once(act("end", json!({}))), json!({"credit_amount": "10.00"})).await;
    api.place("paid", act("pay_out", json!({})), json!({"due_now": "-10.00", "paid_out_amount": "10.00"})).await;
    assert_has(&api.bills("paid").await[2], json!({"reason": "pay_out", "total": "-10.00"}));

    for id in ["trial", "anchored"] {
        api.place(id, act("set_terms", json!({"trial_end": "2025-04-26"})), json!({"due_now": "0.00"})).await;
    }
    api.set_clock("2025-05-27").await;
    assert_eq!(api.billed("trial").await, ["2025-04-26 36.00", "2025-05-26 36.00"]);
    assert_eq!(api.billed("anchored").await, ["2025-04-26 5.00", "2025-05-01 30.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_pause_settles_bills_nothing_and_holds_the_prices() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("now", "pro", json!({"add_ons": [{"plan_id": "extra"}]})).await;
    for (id, plan) in [("dated", "pro"), ("early", "pro"), ("arrears", "late"), ("undone", "pro")] {
        api.subscribe(id, plan, json!({})).await;
    }
    api.set_clock("2025-04-16").await;
    let settled = json!({"credit_amount": "18.00", "carry_forward": "-18.00", "due_now": "0.00"});
    api.place("now", at_once(act("pause", json!({}))), settled).await;
    assert_has(&api.subscription("now").await, json!({"status": "paused", "next_billing_date": null}));
    api.place("arrears", at_once(act("pause", json!({}))), json!({"arrears_amount": "15.00", "due_now": "15.00"}))
        .await;
    for id in ["dated", "early"] {
        api.place(id, act("pause", json!({"resume_at": "2025-06-20"})), json!({"status": "scheduled"})).await;
    }
    let pause = api.place("undone", at_once(act("pause", json!({}))), json!({})).await;
    api.undo("revert", &pause).await.is(200);
    api.edit_plan("pro", json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "99"}]})).await;

    api.set_clock("2025-06-10").await;
    assert_has(&api.subscription("dated").await, json!({"status": "paused", "next_billing_date": "2025-06-20"}));
    api.place("now", act("resume", json!({})), figures("0.00", "36.00", "18.00", "2025-07-10")).await;
    api.place("early", act("resume", json!({})), json!({"due_now": "30.00"})).await;
    api.place("arrears", act("resume", json!({})), json!({"due_now": "0.00"})).await;
    api.order("now", act("resume", json!({}))).await.is(422);

    api.set_clock("2025-07-21").await;
    assert_eq!(
        api.billed("now").await,
        ["2025-04-01 36.00", "2025-04-16 0.00", "2025-06-10 18.00", "2025-07-10 36.00"]
    );
    assert_eq!(api.billed("dated").await, ["2025-04-01 30.00", "2025-06-20 30.00", "2025-07-20 30.00"]);
    assert_eq!(api.billed("early").await, ["2025-04-01 30.00", "2025-06-10 30.00", "2025-07-10 30.00"]);
    assert_eq!(cents(&api.bills("arrears").await, "total"), 1500 + 3000);
    assert_eq!(cents(&api.bills("undone").await, "total"), 4 * 3000);
    world.assert_verified().await;
}

#[tokio::test]
async fn quotes_keys_versions_and_reverts_work_as_for_any_change() {
    let world = World::mid_april().await;
    let api = &world.api;
    let before = api.subscription("s").await;
    let body = order(json!([{"type": "change", "plan_id": "pro"}, {"type": "add", "plan_id": "extra"}]), json!({}));
    api.set_clock("2025-04-16T23:50:00Z").await;
    let preview = api.preview_order("s", body.clone()).await.is(200);
    assert_has(&preview, json!({"id": null, "status": "preview", "due_now": "13.00"}));
    let quoted = merged(body.clone(), json!({"quote": preview["quote"]}));

    api.set_clock("2025-04-17T00:10:00Z").await;
    let other = merged(change(json!({"plan_id": "pro"})), json!({"quote": preview["quote"]}));
    api.order("s", other).await.fails(409, "quote_stale");
    api.with("if-match", "\"2\"").order("s", quoted.clone()).await.fails(412, "version_mismatch");
    let keyed = api.with("idempotency-key", "k").with("if-match", "\"1\"");
    let first = keyed.order("s", quoted.clone()).await;
    let record = first.is(201);
    assert_eq!(decided(&record), decided(&preview));
    assert_eq!(first.header("location"), format!("/changes/{}", text(&record["id"])));
    let again = keyed.order("s", quoted.clone()).await;
    assert_eq!((again.status, &again.text, again.header("idempotent-replayed")), (201, &first.text, "true"));
    keyed.order("s", body).await.fails(422, "idempotency_key_reused");
    api.order("s", quoted).await.fails(409, "quote_stale");

    api.undo("cancel", &record).await.fails(409, "not_cancellable");
    let reverted = api.undo("revert", &record).await.is(200);
    assert_eq!(api.subscription("s").await, merged(before, json!({"version": 3})));
    let events = json!([{"type": "change.applied", "data": record}, {"type": "change.reverted", "data": reverted}]);
    assert_has(&api.events().await.into(), events);
    let bills = json!([
        {"reason": "start", "total": "10.00"}, {"reason": "change", "total": "13.00", "change_id": record["id"]},
        {"reason": "reversal", "total": "-13.00", "change_id": reverted["reversal_id"]},
    ]);
    assert_has(&api.bills("s").await.into(), bills);
    world.assert_verified().await;
}
