//! Trials, discounts, tax, arrears, add-ons, endings and the bills to come.

use crate::support::*;

async fn with_add_ons(add_ons: Value) -> World {
    let world = World::new().await;
    world.api.subscribe("s", "basic", json!({"add_ons": add_ons})).await;
    world.api.set_clock("2025-04-16").await;
    world
}

#[tokio::test]
async fn ending_a_trial_starts_billing_for_every_rate_plan() {
    let world = World::new().await;
    let created =
        world.api.subscribe("s", "pro", json!({"trial_end": "2025-04-15", "add_ons": [{"plan_id": "extra"}]})).await;
    assert_has(
        &created,
        json!({"status": "trialing", "current_period_end": "2025-04-15T00:00:00Z", "next_billing_amount": "36.00"}),
    );
    world.api.set_clock("2025-04-05").await;
    world
        .api
        .change("s", to("basic", json!({"end_trial": true, "change_at": "end_of_period"})))
        .await
        .is_invalid("/end_trial");
    let record = world.api.change("s", to("basic", json!({"end_trial": true}))).await.is(201);
    assert_has(
        &record,
        json!({"status": "applied", "first_interval_starts": "2025-04-05", "first_billing_amount": "16.00", "billing_started": true}),
    );
    assert_has(
        &world.api.subscription("s").await,
        json!({"status": "active", "trial_end": "2025-04-05T00:00:00Z", "next_billing_date": "2025-05-05", "next_billing_amount": "16.00"}),
    );
    world.assert_verified().await;
    world.api.undo("revert", &record).await.is(200);
    assert_eq!(without(&world.api.subscription("s").await, &["version"]), without(&created, &["version"]));
}

#[tokio::test]
async fn discount_tax_and_arrears_work_together() {
    let world = World::new().await;
    world.api.subscribe("s", "late", json!({"discount_percent": 10, "tax_percent": "8.875", "quantity": 2})).await;
    world.api.set_clock("2025-04-11").await;
    // A third of 54.00 is used. The new month is 162.00. Tax: 1.5975 and 14.3775, each rounded.
    let record = world.api.change("s", to("max", json!({}))).await.is(201);
    assert_has(
        &record,
        json!({
            "credit_amount": "0.00", "arrears_amount": "18.00", "charge_amount": "162.00", "first_billing_amount": "180.00", "charge_tax_amount": "15.98",
            "lines": [{"kind": "arrears", "tax_amount": "1.60"}, {"kind": "charge", "tax_amount": "14.38"}],
        }),
    );
    // Back to arrears: the 162.00 is carried, and pays for three months at their ends.
    let back = world.api.change("s", to("late", json!({}))).await.is(201);
    assert_has(
        &back,
        json!({"charge_amount": "54.00", "deferred_amount": "54.00", "net_tax_amount": "-14.38", "first_billing_amount": "0.00", "carry_forward": "-162.00"}),
    );
    assert_has(
        &json!(world.api.upcoming("s", 4).await),
        json!([
            {"date": "2025-05-11", "amount_due": "0.00", "carry_forward": "-108.00", "lines": [{"kind": "arrears", "amount": "54.00"}]},
            {"carry_forward": "-54.00"}, {"carry_forward": "0.00"}, {"date": "2025-08-11", "amount_due": "54.00", "net_tax_amount": "4.79"},
        ]),
    );
}

#[tokio::test]
async fn each_selector_names_an_add_on() {
    let world = with_add_ons(json!([{"plan_id": "extra", "subscription_rate_plan_number": "SRP-9"}, {"plan_id": "late"}, {"plan_id": "late"}])).await;
    let before = world.api.subscription("s").await;
    let first_id = &before["add_ons"][0]["rate_plan_id"];
    for selector in [
        json!({"rate_plan_id": first_id}),
        json!({"subscription_rate_plan_number": "SRP-9"}),
        json!({"product_rate_plan_id": "extra"}),
        json!({"product_rate_plan_number": "PRP-X", "rate_plan_id": first_id}),
    ] {
        assert_has(
            &world.api.preview("s", to("pro", selector)).await.is(200),
            json!({"from_plan_id": "extra", "credit_amount": "3.00"}),
        );
    }
    world.api.change("s", to("pro", json!({"product_rate_plan_id": "late"}))).await.is_invalid("/product_rate_plan_id");
    world
        .api
        .change("s", to("pro", json!({"rate_plan_id": first_id, "product_rate_plan_id": "basic"})))
        .await
        .is_invalid("/product_rate_plan_id");
    let taken = json!({"new_product_rate_plan": {"subscription_rate_plan_number": "SRP-9"}});
    world.api.change("s", to("pro", taken)).await.is_invalid("/new_product_rate_plan/subscription_rate_plan_number");

    world.api.change("s", to("pro", json!({"rate_plan_id": first_id}))).await.is(201);
    assert_has(
        &world.api.change("s", to("max", json!({"rate_plan_id": first_id}))).await.is(201),
        json!({"from_plan_id": "pro"}),
    );
    let after = world.api.subscription("s").await;
    assert_ne!(&after["add_ons"][0]["rate_plan_id"], first_id);
    assert_has(
        &after,
        json!({"rate_plan_id": before["rate_plan_id"], "add_ons": [{"plan_id": "max", "subscription_rate_plan_number": "SRP-9"}, {}, {}]}),
    );
}

#[tokio::test]
async fn an_add_on_is_added_and_removed_with_quotes_and_events() {
    let world = World::mid_april().await;
    let request = json!({"plan_id": "extra", "quantity": 2});
    let preview = world.api.post("/subscriptions/s/add-ons?dry_run=true", request.clone()).await.is(200);
    let added =
        world.api.post("/subscriptions/s/add-ons", merged(request, json!({"quote": preview["quote"]}))).await.is(201);
    assert_eq!(decided(&preview), decided(&added));
    assert_has(
        &added,
        json!({"kind": "add_on_added", "from_plan_id": null, "first_billing_amount": "6.00", "next_interval_starts": "2025-05-01"}),
    );
    assert_has(&world.api.subscription("s").await, json!({"next_billing_amount": "22.00"}));

    world.api.set_clock("2025-04-26").await;
    world.api.post("/subscriptions/s/add-ons/remove", json!({})).await.is_invalid("/rate_plan_id");
    let later =
        world.api.post("/subscriptions/s/add-ons/remove", json!({"product_rate_plan_id": "extra"})).await.is(201);
    assert_has(&later, json!({"status": "scheduled", "credit_amount": "0.00"}));
    assert_has(&world.api.subscription("s").await, json!({"next_billing_amount": "10.00"}));
    // 5 of the 15 days that 6.00 paid for; the base plan's renewal uses the credit.
    let now = json!({"rate_plan_id": added["rate_plan_id"], "change_at": "immediate", "replace_pending": true});
    assert_has(
        &world.api.post("/subscriptions/s/add-ons/remove", now).await.is(201),
        json!({"to_plan_id": null, "carry_forward": "-2.00"}),
    );
    assert_has(&world.api.subscription("s").await, json!({"add_ons": [], "next_billing_amount": "8.00"}));
    let types = json!([{"type": "change.applied"}, {"type": "change.scheduled"}, {"type": "change.cancelled"}, {"type": "change.applied"}]);
    assert_has(&world.api.events().await.into(), types);
    world.assert_verified().await;
}

#[tokio::test]
async fn ending_now_settles_every_rate_plan_and_cancels_what_was_pending() {
    let world = with_add_ons(json!([{"plan_id": "max"}, {"plan_id": "late"}])).await;
    let pending = world.api.change("s", to("pro", json!({"change_at": "end_of_period"}))).await.is(201);
    // Half of 10.00 and of 90.00 comes back; half of 30.00 in arrears is owed.
    let ended = world.api.post("/subscriptions/s/end", json!({"change_at": "immediate"})).await.is(201);
    assert_has(
        &ended,
        json!({"kind": "subscription_ended", "credit_amount": "50.00", "arrears_amount": "15.00", "first_billing_amount": "0.00", "carry_forward": "-35.00"}),
    );
    assert_has(&world.api.reread(&pending).await, json!({"status": "cancelled"}));
    world.api.set_clock("2025-06-02").await;
    let expected = json!({"status": "ended", "plan_id": "basic", "balance": "-35.00", "ended_at": "2025-04-16T00:00:00Z", "next_billing_date": null});
    assert_has(&world.api.subscription("s").await, expected);
    assert_eq!(json!(world.api.upcoming("s", 12).await), json!([]));
    world.api.post("/subscriptions/s/add-ons", json!({"plan_id": "extra"})).await.fails(409, "subscription_ended");
    world.api.post("/subscriptions/s/end", json!({})).await.fails(409, "subscription_ended");
    world.assert_verified().await;
}

#[tokio::test]
async fn ending_at_the_periods_end_bills_only_arrears() {
    let world = with_add_ons(json!([{"plan_id": "late"}])).await;
    assert_has(
        &world.api.send("POST", "/subscriptions/s/end", "").await.is(201),
        json!({"status": "scheduled", "first_billing_amount": "30.00"}),
    );
    assert_has(
        &json!(world.api.upcoming("s", 12).await),
        json!([{"date": "2025-05-01", "amount_due": "30.00", "includes_pending_change": true}]),
    );
    assert_has(&world.api.subscription("s").await, json!({"status": "active"}));
    world.api.set_clock("2025-05-01T00:00:00Z").await;
    assert_has(&world.api.subscription("s").await, json!({"status": "ended", "balance": "0.00"}));
}

#[tokio::test]
async fn add_ons_end_with_a_one_time_base_plan() {
    let world = with_add_ons(json!([{"plan_id": "pro", "billing_period": "ANNUAL"}])).await;
    world.api.change("s", to("basic", json!({"billing_cadence": "ONETIME", "anchor": "keep"}))).await.is(201);
    let on_the_end = to("max", json!({"product_rate_plan_id": "pro", "effective_date": "2025-05-01"}));
    world.api.change("s", on_the_end).await.fails(409, "subscription_ended");
    let removal =
        world.api.post("/subscriptions/s/add-ons/remove?dry_run=true", json!({"product_rate_plan_id": "pro"})).await;
    assert_has(&removal.is(200), json!({"effective_at": "2025-05-01T00:00:00Z", "credit_amount": "275.35"}));
    world.api.set_clock("2025-07-01").await;
    // 335 of 365 days of 300.00 is 275.342.
    assert_has(&world.api.subscription("s").await, json!({"status": "ended", "balance": "-275.35"}));
}

#[tokio::test]
async fn a_preview_lists_the_bills_that_its_commit_leads_to() {
    let world = with_add_ons(json!([{"plan_id": "extra"}])).await;
    let request = to("pro", json!({"effective_date": "2025-05-17"}));
    let preview = world.api.post("/subscriptions/s/change/preview?upcoming=4", request.clone()).await.is(200);
    // 15 of May's 31 days of 10.00 is 4.839.
    assert_has(
        &preview["upcoming"],
        json!([
            {"date": "2025-05-01", "amount_due": "16.00", "includes_pending_change": false, "lines": [{"plan_id": "basic"}, {"plan_id": "extra"}]},
            {"date": "2025-05-17", "amount_due": "25.16", "includes_pending_change": true, "lines": [{"kind": "credit"}, {"kind": "charge"}]},
            {"date": "2025-06-01", "amount_due": "6.00"},
            {"date": "2025-06-17", "amount_due": "30.00"},
        ]),
    );
    world.api.change("s", request).await.is(201);
    assert_eq!(json!(world.api.upcoming("s", 4).await), preview["upcoming"]);
    assert_eq!(world.api.get("/subscriptions/s/upcoming").await.is(200)["data"].as_array().unwrap().len(), 12);
    world.api.get("/subscriptions/s/upcoming?limit=121").await.is_invalid("/limit");
}

#[tokio::test]
async fn a_flexprice_change_is_immediate_and_fails_in_its_own_shape() {
    let world = World::new().await;
    world.api.subscribe("s", "max", json!({})).await;
    let execute = || world.api.post("/flexprice/v1/subscriptions/s/change/execute", to("basic", json!({})));
    assert_has(&execute().await.is(200), json!({"is_scheduled": false, "proration_applied": {"net_amount": "-80.00"}}));
    assert_has(
        &execute().await.is(400),
        json!({"code": "validation_error", "details": {"planshift_code": "no_change"}}),
    );
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "basic", "balance": "-80.00"}));
}

#[tokio::test]
async fn a_free_plan_in_arrears_has_a_bill_for_each_period() {
    let world = World::new().await;
    let created = world.api.subscribe("s", "late", json!({"discount_percent": 100})).await;
    assert_has(&created, json!({"next_billing_date": "2025-05-01", "next_billing_amount": "0.00"}));
}

#[tokio::test]
async fn tax_on_credit_that_bought_days_comes_back_once() {
    let world = World::new().await;
    world.api.subscribe("s", "basic", json!({"tax_percent": 20})).await;
    world.api.set_clock("2025-04-16").await;
    let extend = async || world.api.change("s", to("pro", json!({"prorate": "period"}))).await.is(201);
    let extended = extend().await;
    assert_has(&extended, json!({"credit_tax_amount": "1.00", "charge_tax_amount": "6.00", "net_tax_amount": "6.00"}));
    world.api.undo("revert", &extended).await.is(200);
    assert_has(&world.api.history("s").await[0], json!({"refund_amount": "30.00", "net_tax_amount": "-6.00"}));
    extend().await;
    let ended = world.api.post("/subscriptions/s/end", json!({"change_at": "immediate"})).await.is(201);
    assert_has(&ended, json!({"credit_amount": "35.00", "net_tax_amount": "-7.00"}));
}

#[tokio::test]
async fn a_change_dated_far_back_states_or_refuses_what_has_renewed_since() {
    let world = World::new().await;
    let fields = json!({"billing_period": "ANNUAL", "start_date": "2025-01-01", "add_ons": [{"plan_id": "extra", "billing_period": "MONTHLY"}]});
    world.api.subscribe("s", "basic", fields).await;
    let back = json!({"effective_date": "2025-01-01"});
    // 100.00 comes back and January takes 90.00. February to April are 270.00, less the 10.00 left.
    let record = world.api.preview("s", to("max", back.clone())).await.is(200);
    assert!(text(&record["warnings"][0]).contains("260.00 USD"), "{record}");
    world
        .api
        .change("s", to("max", merged(back, json!({"billing_cadence": "ONETIME"}))))
        .await
        .is_invalid("/effective_date");
}
