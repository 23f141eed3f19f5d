//! Each field of a change request, and what time and catalog edits do.

use crate::support::*;

#[tokio::test]
async fn a_commit_stores_an_explained_record() {
    let world = World::mid_april().await;
    let reply = world.api.change("s", to("PRP-2", json!({"metadata": {"ticket": "T-1"}}))).await;
    let record = reply.is(201);
    assert_eq!(reply.header("location"), format!("/changes/{}", text(&record["id"])));
    assert_has(
        &record,
        json!({
            "status": "applied", "from_plan_id": "basic", "to_plan_id": "pro", "sub_type": "Upgrade", "change_type": "upgrade",
            "effective_at": "2025-04-16T00:00:00Z", "created_at": "2025-04-16T12:00:00Z", "created_by": "ops",
            "first_billing_amount": "25.00", "metadata": {"ticket": "T-1"}, "warnings": [], "quote": null,
            "lines": [
                {"kind": "credit", "amount": "5.00", "fraction": {"numerator": 15, "denominator": 30, "unit": "day"},
                 "description": "Credit for unused time on basic from 2025-04-16 until 2025-05-01: 5.00 USD (15 of 30 days of 10.00)."},
                {"kind": "charge", "amount": "30.00", "period_start": "2025-04-16T00:00:00Z", "period_end": "2025-05-16T00:00:00Z"},
            ],
        }),
    );
    let expected = json!({"plan_id": "pro", "version": 2, "rate_plan_id": record["rate_plan_id"], "next_billing_date": "2025-05-16"});
    assert_has(&world.api.subscription("s").await, expected);
}

#[tokio::test]
async fn a_preview_writes_nothing() {
    let world = World::mid_april().await;
    let api = world.api.with("idempotency-key", "k");
    for path in ["change/preview", "change?dry_run=true", "change?dryRun=TRUE", "change/preview?dry_run=false"] {
        let record = api.post(&format!("/subscriptions/s/{path}"), to("pro", json!({}))).await.is(200);
        assert_has(&record, json!({"id": null, "status": "preview", "first_billing_amount": "25.00"}));
    }
    let of_changes = ["event_outbox WHERE version > 0", "events WHERE version > 0", "bills WHERE reason <> 'start'"];
    for table in ["changes", "idempotency_keys", "subscriptions WHERE document ->> 'version' <> '1'"]
        .into_iter()
        .chain(of_changes)
    {
        assert_eq!(world.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn each_option_does_its_job() {
    let world = World::mid_april().await;
    for (fields, expected) in [
        // Half a month of 30.00.
        (json!({"anchor": "keep"}), json!({"charge_amount": "15.00", "next_interval_starts": "2025-05-01"})),
        (json!({"quantity": 3}), json!({"charge_amount": "90.00", "quantity": 3})),
        (json!({"billing_period_count": 0}), json!({"charge_amount": "30.00", "billing_period_count": 1})),
        (json!({"billing_period_count": 3}), json!({"charge_amount": "90.00", "next_interval_starts": "2025-07-16"})),
        (
            json!({"new_product_rate_plan": {"unit_amount": 12.5, "product_rate_plan_number": "PRP-2"}}),
            json!({"charge_amount": "12.50"}),
        ),
        // 260 of 2025's 365 days of 300.00 is 213.699.
        (
            json!({"billing_cycle": "calendar", "billing_period": "ANNUAL"}),
            json!({"charge_amount": "213.70", "next_interval_starts": "2026-01-01"}),
        ),
        // 20 of 30 days of 10.00 is 6.667.
        (
            json!({"effective_date": "2025-04-11"}),
            json!({"credit_amount": "6.67", "status": "preview", "effective_policy": "SpecificDate"}),
        ),
        (json!({"effective_date": "2025-04-11", "round": "down"}), json!({"credit_amount": "6.66"})),
        (json!({"effective_date": "2025-04-01"}), json!({"credit_amount": "10.00"})),
        // The May renewal comes first; 11 of its 31 days of 10.00 is 3.548.
        (
            json!({"effective_date": "2025-05-21T23:59:59Z"}),
            json!({"credit_amount": "3.55", "effective_at": "2025-05-21T00:00:00Z"}),
        ),
        (
            json!({"sub_type": "Downgrade"}),
            json!({"effective_at": "2025-05-01T00:00:00Z", "credit_amount": "0.00", "change_type": "upgrade"}),
        ),
        // 5.00 buys 5 of the 30 days that 30.00 pays for.
        (
            json!({"prorate": "period"}),
            json!({"credit_days_applied": 5, "credit_period_ends": "2025-04-20", "next_interval_starts": "2025-05-21", "first_billing_amount": "30.00"}),
        ),
        // 5.00 buys a twentieth of a day at 3,000.00, so it is applied as money.
        (
            json!({"prorate": "period", "quantity": 100, "round": "down"}),
            json!({"credit_days_applied": 0, "first_billing_amount": "2995.00"}),
        ),
        (
            json!({"prorate": "period", "new_product_rate_plan": {"unit_amount": "0"}}),
            json!({"credit_days_applied": 0, "carry_forward": "-5.00"}),
        ),
        (
            json!({"proration_behavior": "none"}),
            json!({"credit_amount": "0.00", "first_billing_amount": "30.00",
            "warnings": ["Unused time on basic worth 5.00 USD is given up, because proration_behavior is none."]}),
        ),
    ] {
        assert_has(&world.api.preview("s", to("pro", fields)).await.is(200), expected);
    }
}

#[tokio::test]
async fn contradictions_are_refused_by_field() {
    let world = World::mid_april().await;
    for (fields, pointer) in [
        (json!({"effective_policy": "SpecificDate"}), "/effective_date"),
        (json!({"effective_policy": "EffectiveImmediately", "effective_date": "2025-04-16"}), "/effective_date"),
        (json!({"change_at": "immediate", "effective_date": "2025-04-16"}), "/change_at"),
        (json!({"effective_date": "2025-03-31"}), "/effective_date"),
        (json!({"prorate": "period", "billing_cycle": "calendar"}), "/prorate"),
        (json!({"proration_behavior": "none", "anchor": "keep", "billing_period": "ANNUAL"}), "/anchor"),
        (
            json!({"new_product_rate_plan": {"product_rate_plan_id": "max"}}),
            "/new_product_rate_plan/product_rate_plan_id",
        ),
        (json!({"product_rate_plan_id": "max"}), "/product_rate_plan_id"),
        (json!({"rate_plan_id": "rp_000000000000_0_1"}), "/rate_plan_id"),
    ] {
        world.api.preview("s", to("pro", fields.clone())).await.is_invalid(pointer);
        world.api.change("s", to("pro", fields)).await.is_invalid(pointer);
    }
    world.api.change("s", to("pro", json!({"effective_date": "2025-04-10"}))).await.is(201);
    world.api.change("s", to("max", json!({"effective_date": "2025-04-09"}))).await.is_invalid("/effective_date");
}

#[tokio::test]
async fn an_unprorated_change_that_keeps_the_anchor_leaves_the_span_its_value() {
    let world = World::mid_april().await;
    let record =
        world.api.change("s", to("pro", json!({"proration_behavior": "none", "anchor": "keep"}))).await.is(201);
    assert_has(
        &record,
        json!({"charge_amount": "0.00", "credit_amount": "0.00", "next_interval_starts": "2025-05-01"}),
    );
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "pro", "next_billing_amount": "30.00"}));
    assert_has(&world.api.preview("s", to("max", json!({}))).await.is(200), json!({"credit_amount": "5.00"}));
}

#[tokio::test]
async fn bought_days_are_credited_with_their_span() {
    let world = World::mid_april().await;
    world.api.change("s", to("pro", json!({"prorate": "period"}))).await.is(201);
    // 35.00 for the 35 days to May 21; 7 are left.
    world.api.set_clock("2025-05-14").await;
    assert_has(&world.api.preview("s", to("max", json!({}))).await.is(200), json!({"credit_amount": "7.00"}));
}

#[tokio::test]
async fn the_31st_survives_a_change_to_a_longer_interval() {
    let world = World::new().await;
    world.api.subscribe("s", "basic", json!({"start_date": "2025-03-31"})).await;
    let request = to("pro", json!({"billing_period_count": 2, "change_at": "end_of_period"}));
    assert_has(
        &world.api.change("s", request).await.is(201),
        json!({"first_interval_starts": "2025-04-30", "next_interval_starts": "2025-06-30"}),
    );
    world.api.set_clock("2025-07-15").await;
    assert_has(&world.api.subscription("s").await, json!({"next_billing_date": "2025-08-31"}));
}

#[tokio::test]
async fn a_subscription_keeps_its_own_price_and_what_it_paid() {
    let world = World::new().await;
    let fields = json!({"start_date": "2005-04-01", "unit_amount": "8", "current_period_paid": "6.00"});
    assert_has(
        &world.api.subscribe("s", "basic", fields).await,
        json!({"current_period_start": "2025-04-01T00:00:00Z", "next_billing_amount": "8.00"}),
    );
    world.api.set_clock("2025-04-16").await;
    let seats = world.api.preview("s", to("basic", json!({"quantity": 2}))).await.is(200);
    assert_has(&seats, json!({"credit_amount": "3.00", "charge_amount": "16.00", "sub_type": "Crossgrade"}));
}

#[tokio::test]
async fn another_anchor_makes_a_prorated_stub() {
    let world = World::new().await;
    // 10 of the 31 days from March 11 to April 11, of 1000 yen, is 322.58.
    let created = world.api.subscribe("s", "basic", json!({"currency": "jpy", "billing_anchor": "2025-06-11"})).await;
    assert_has(
        &created,
        json!({"current_period_end": "2025-04-11T00:00:00Z", "current_period_paid": "323", "next_billing_amount": "1000", "balance": "0"}),
    );
}

#[tokio::test]
async fn a_scheduled_change_keeps_its_price_and_applies_by_time_alone() {
    let world = World::mid_april().await;
    let record = world.api.change("s", to("pro", json!({"effective_date": "2025-04-21"}))).await.is(201);
    let prices = json!([{"currency": "USD", "billing_period": "MONTHLY", "amount": "99"}]);
    world.api.edit_plan("pro", json!({"prices": prices, "archived": true})).await;
    // 30.00 less 10 of 30 days of 10.00, rounded up.
    let waiting = json!({"plan_id": "basic", "version": 2, "pending_change_id": record["id"], "next_billing_date": "2025-04-21", "next_billing_amount": "26.66"});
    assert_has(&world.api.subscription("s").await, waiting);

    // The lock keeps the background job from the subscription.
    let lock = world.lock_subscriptions("true").await;
    world.api.set_clock("2025-04-21T00:00:00Z").await;
    let by_time = world.api.subscription("s").await;
    assert_has(
        &by_time,
        json!({"plan_id": "pro", "version": 3, "pending_change_id": null, "next_billing_amount": "30.00"}),
    );
    assert_has(&world.api.reread(&record).await, json!({"status": "applied"}));
    drop(lock);
    until("the job has run", async || (world.count("changes WHERE status = 'applied'").await == 1).then_some(())).await;
    assert_eq!(world.api.subscription("s").await, by_time);
    world.api.undo("cancel", &record).await.fails(409, "not_cancellable");
    world.api.change("s", to("pro", json!({"billing_period_count": 2}))).await.fails(422, "unknown_plan");
}

#[tokio::test]
async fn cancelling_twice_is_harmless() {
    let world = World::mid_april().await;
    let record = world.api.change("s", to("pro", json!({"change_at": "end_of_period"}))).await.is(201);
    world.api.change("s", to("max", json!({}))).await.fails(409, "change_pending");
    let cancelled = world.api.undo("cancel", &record).await.is(200);
    assert_has(&cancelled, json!({"status": "cancelled", "closed_by": "ops"}));
    world.api.set_clock("2025-05-02").await;
    assert_eq!(world.api.undo("cancel", &record).await.is(200), cancelled);
    assert_has(&world.api.subscription("s").await, json!({"plan_id": "basic", "version": 3}));
}

#[tokio::test]
async fn before_a_future_start_the_plan_is_swapped_at_once() {
    let world = World::new().await;
    assert_has(
        &world.api.subscribe("s", "max", json!({"start_date": "2025-06-10"})).await,
        json!({"status": "future"}),
    );
    let record = world.api.change("s", to("basic", json!({}))).await.is(201);
    assert_has(
        &record,
        json!({"status": "applied", "credit_amount": "0.00", "first_interval_starts": "2025-06-10", "first_billing_amount": "10.00", "billing_started": false}),
    );
    assert_has(
        &world.api.subscription("s").await,
        json!({"plan_id": "basic", "next_billing_date": "2025-06-10", "next_billing_amount": "10.00"}),
    );
}

#[tokio::test]
async fn the_database_refuses_to_alter_a_record() {
    let world = World::mid_april().await;
    world.api.change("s", to("pro", json!({}))).await.is(201);
    for statement in [
        "UPDATE changes SET charged = 31, first_billing = 26",
        "UPDATE changes SET revision = 9, record = '{}', status = 'scheduled'",
        "DELETE FROM changes",
        "UPDATE origins SET state = '{}'",
        "UPDATE bills SET total = 0",
        "DELETE FROM bills",
    ] {
        let refusal = sqlx::raw_sql(statement).execute(&mut world.connect().await).await.unwrap_err();
        assert!(refusal.to_string().contains("cannot be altered"), "{refusal}");
    }
}
