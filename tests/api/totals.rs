//! Totals and dates that release d4272b9 got wrong.

use crate::support::{release::upgraded, timeline::*, *};

fn warns(record: &Value, of: &str) -> bool {
    record["warnings"].as_array().unwrap().iter().any(|warning| text(warning).contains(of))
}

#[tokio::test]
async fn nothing_is_due_now_in_a_trial_or_on_a_change_that_waits() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("trial", "basic", json!({"trial_end": "2025-05-01"})).await;
    api.subscribe("waits", "max", json!({})).await;
    api.set_clock("2025-04-16").await;
    for id in ["trial", "waits"] {
        let later = json!({"first_billing_amount": "30.00", "due_now": "0.00"});
        assert_has(&api.preview(id, to("pro", json!({}))).await.is(200), later.clone());
        assert_has(&api.change(id, to("pro", json!({}))).await.is(201), later);
    }
    api.set_clock("2025-05-02").await;
    assert_eq!(api.billed("trial").await, ["2025-05-01 30.00"]);
    assert_eq!(api.billed("waits").await, ["2025-04-01 90.00", "2025-05-01 30.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_backdated_change_bills_and_settles_all_that_has_happened_since() {
    let world = World::new().await;
    let api = &world.api;
    api.add_plan("weekly", json!({}), json!({"billing_period": "WEEKLY", "amount": "70"})).await.is(201);
    api.subscribe("taxed", "pro", json!({"tax_percent": "20"})).await;
    let fortnight = json!({"plan_id": "weekly", "billing_period": "WEEKLY", "billing_period_count": 2, "billing_cadence": "ONETIME"});
    api.subscribe("once", "pro", json!({"add_ons": [fortnight]})).await;
    api.set_clock("2025-04-20").await;
    let backdated = to("weekly", json!({"billing_period": "WEEKLY", "effective_date": "2025-04-02"}));

    // Three weeks of 70.00 have begun, 29.00 comes back, and the tax is 20% of the rest.
    assert_has(&api.preview("taxed", backdated.clone()).await.is(200), json!({"due_now": "217.20"}));
    let record = api.change("taxed", backdated.clone()).await.is(201);
    assert_has(&record, json!({"due_now": "217.20"}));
    let its_bills = api.bills("taxed").await.into_iter().filter(|bill| bill["change_id"] == record["id"]);
    assert_eq!(cents(&its_bills.collect::<Vec<_>>(), "total"), 21_720);

    // It would end on April 9: a day of pro, the week, and 8 of the add-on's 14 days make 1 + 7 + 80.
    let once = json!({"billing_cadence": "ONETIME", "new_product_rate_plan": {"unit_amount": "7"}});
    let reply = api.change("once", merged(backdated, once)).await;
    let paid = cents(&api.bills("once").await, "total") + cents(&[api.subscription("once").await], "balance");
    assert!(matches!((reply.status, paid), (201, 8800) | (422, 17_000)), "{paid} after {reply:?}");

    api.set_clock("2025-04-22").await;
    let bills = api.bills("taxed").await;
    assert_eq!(["amount_due", "net_tax_amount", "total"].map(|field| cents(&bills, field)), [21_100, 4220, 25_320]);
    assert_eq!(api.ahead("taxed", 1).await, ["2025-04-23 84.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn flexprices_invoice_is_the_cash_of_its_bill() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({"tax_percent": "19"})).await;
    api.set_clock("2025-04-16").await;
    // 15.00 comes back and 10.00 is charged, so 5.00 and its 0.95 of tax are carried. The next change uses them:
    // 90.00 − 10.00 − 5.00 = 75.00, and 19% of that is 14.25.
    for (plan, [subtotal, tax, total]) in [("basic", ["0.00"; 3]), ("max", ["75.00", "14.25", "89.25"])] {
        let request = to(plan, json!({"change_at": "immediate"}));
        let preview = api.post("/flexprice/v1/subscriptions/s/change/preview", request.clone()).await.is(200);
        assert_has(&preview["next_invoice_preview"], json!({"subtotal": subtotal, "tax_amount": tax, "total": total}));
        assert_has(&api.change("s", request).await.is(201), json!({"due_now": total}));
    }
}

#[tokio::test]
async fn reverting_an_ending_takes_back_what_was_paid_out() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("by-hand", "pro", json!({})).await;
    api.subscribe("paid-out", "pro", json!({})).await;
    api.set_clock("2025-04-16").await;
    let ending = api.post("/subscriptions/by-hand/end", json!({"change_at": "immediate"})).await.is(201);
    api.undo("revert", &ending).await.is(200);
    let reversal = api.history("by-hand").await.remove(0);
    assert!(warns(&reversal, "15.00"), "{reversal}");

    let ending = api.post("/subscriptions/paid-out/end", json!({"change_at": "immediate"})).await.is(201);
    let pay_out = api.place("paid-out", act("pay_out", json!({})), json!({"due_now": "-15.00"})).await;
    api.undo("revert", &ending).await.fails(409, "not_revertible");
    api.undo("revert", &pay_out).await.is(200);
    assert_has(&api.history("paid-out").await[0], json!({"kind": "reversal", "due_now": "15.00"}));
    api.undo("revert", &ending).await.is(200);
    assert_eq!(cents(&api.bills("paid-out").await, "total"), 3000);
    assert_has(&api.subscription("paid-out").await, json!({"status": "active", "balance": "0.00"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn reverting_an_upgrade_brings_back_the_ending_that_it_replaced() {
    let world = World::mid_april().await;
    let api = &world.api;
    let ending = api.post("/subscriptions/s/end", json!({})).await.is(201);
    let upgrade = api.change("s", to("pro", json!({"replace_pending": true}))).await.is(201);
    assert_has(&upgrade, json!({"displaces": [{"change_id": ending["id"], "outcome": "cancelled"}]}));
    api.undo("revert", &upgrade).await.is(200);
    assert_has(&api.subscription("s").await, json!({"pending_change_id": ending["id"], "next_billing_date": null}));
    api.set_clock("2025-06-02").await;
    assert_has(&api.subscription("s").await, json!({"status": "ended"}));
    assert_eq!(api.billed("s").await, ["2025-04-01 10.00", "2025-04-16 25.00", "2025-04-16 -25.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn so_does_reverting_an_upgrade_that_the_release_made() {
    let world = upgraded().await;
    let api = &world.api;
    api.undo("revert", &api.history("ending-replaced").await[0]).await.is(200);
    api.set_clock("2026-12-02").await;
    assert_has(&api.subscription("ending-replaced").await, json!({"status": "ended", "plan_id": "basic"}));
    // On the 11th, 30.00 was charged and 20 days of 10.00 came back, rounded up.
    assert_eq!(api.billed("ending-replaced").await, ["2026-11-16 -23.33"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn seats_change_on_an_archived_plan_and_a_moving_billing_day_is_warned_of() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.add_plan("old", json!({}), json!({"amount": "8"})).await.is(201);
    api.subscribe("archived", "old", json!({"quantity": 4, "start_date": "2025-04-01"})).await;
    api.edit_plan("old", json!({"archived": true})).await;
    let record = api.change("archived", to("old", json!({"quantity": 6, "anchor": "keep"}))).await.is(201);
    assert_has(&record, json!({"credit_amount": "16.00", "charge_amount": "24.00", "due_now": "8.00"}));
    api.place("archived", change(json!({"quantity": 7})), json!({"due_now": "4.00"})).await;
    api.change("s", to("old", json!({}))).await.fails(422, "unknown_plan");
    api.order("s", act("add", json!({"plan_id": "old"}))).await.fails(422, "unknown_plan");

    // 100 of 365 days are left.
    let year = json!({"billing_period": "ANNUAL", "unit_amount": "365", "quantity": 10, "start_date": "2024-07-25"});
    api.subscribe("annual", "pro", year).await;
    let eleven = to("pro", json!({"billing_period": "ANNUAL", "quantity": 11}));
    let reset = api.preview("annual", eleven.clone()).await.is(200);
    assert_has(&reset, json!({"due_now": "3015.00"}));
    assert!(warns(&reset, "keep") && warns(&reset, "100.00"), "{reset}");
    let kept = api.preview("annual", merged(eleven, json!({"anchor": "keep"}))).await.is(200);
    assert_has(&kept, json!({"due_now": "100.00", "warnings": []}));
}

#[tokio::test]
async fn a_batch_leaves_out_subscriptions_that_have_run_out() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.subscribe("over", "basic", json!({"billing_cadence": "ONETIME", "billing_period": "DAILY"})).await;
    api.subscribe("running", "basic", json!({"billing_cadence": "ONETIME"})).await;
    api.set_clock("2025-04-17T00:00:00Z").await;
    for filter in [json!({}), json!({"plan_id": "basic"})] {
        assert_has(
            &api.priced_batch(filter, to("pro", json!({}))).await,
            json!({"total": 2, "priced": 2, "refused": 0}),
        );
    }
}

#[tokio::test]
async fn zones_follow_their_present_rules() {
    let world = World::new().await;
    let api = &world.api;
    api.set_clock("2026-12-21T07:30:00Z").await;
    // The offsets are those of IANA's 2026f.
    for (zone, midnight) in [
        ("America/Vancouver", "07"),
        ("America/Edmonton", "06"),
        ("America/Winnipeg", "05"),
        ("America/Havana", "04"),
        ("Africa/Casablanca", "00"),
    ] {
        let id = zone.replace('/', "-");
        let subscription = api.subscribe(&id, "max", json!({"timezone": zone, "start_date": "2026-12-01"})).await;
        assert_has(&subscription, json!({"current_period_start": format!("2026-12-01T{midnight}:00:00Z")}));
        // 11 of 31 days of 90.00.
        let record = api.change(&id, to("pro", json!({"change_at": "immediate"}))).await.is(201);
        assert_has(&record, json!({"first_interval_starts": "2026-12-21", "credit_amount": "31.94"}));
    }
    api.subscribe("far", "max", json!({"timezone": "America/New_York", "start_date": "2150-07-01"})).await;
    assert_has(&api.upcoming("far", 1).await[0], json!({"due_at": "2150-07-01T04:00:00Z"}));
    world.assert_verified().await;
}
