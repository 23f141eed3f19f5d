//! Discounts by percentage and by amount, and their ends.

use super::catalog::*;
use crate::support::{timeline::*, *};

#[tokio::test]
async fn a_discount_covers_the_spans_that_start_before_its_end() {
    let world = catalog().await;
    let api = &world.api;
    let (half_twice, extra) = (json!({"percent": "50", "periods": 2}), json!([{"plan_id": "extra"}]));
    let rows = [
        ("percent", "pro", json!({"discount": half_twice, "add_ons": extra}), ["18.00", "18.00", "36.00"]),
        (
            "amount",
            "pro",
            json!({"discount": {"amount": "10"}, "add_ons": extra, "quantity": 2}),
            ["56.00", "56.00", "56.00"],
        ),
        (
            "too-much",
            "pro",
            json!({"discount": {"amount": "50", "periods": 1}, "add_ons": extra}),
            ["6.00", "36.00", "36.00"],
        ),
        (
            "on-the-day",
            "pro",
            json!({"discount": {"percent": "50", "ends_at": "2025-05-01"}}),
            ["15.00", "30.00", "30.00"],
        ),
        (
            "day-after",
            "pro",
            json!({"discount": {"percent": "50", "ends_at": "2025-05-02"}}),
            ["15.00", "15.00", "30.00"],
        ),
        ("trial", "pro", json!({"discount": half_twice, "trial_end": "2025-06-01"}), ["15.00", "15.00", "30.00"]),
        ("arrears", "late", json!({"discount": half_twice}), ["15.00", "15.00", "30.00"]),
        (
            "tiers",
            "volume",
            json!({"discount": {"amount": "30", "periods": 1}, "quantity": 14}),
            ["300.00", "330.00", "330.00"],
        ),
        // A stub of 10 days in 31, of 30.00 less 14.50.
        (
            "stub",
            "pro",
            json!({"discount": {"amount": "14.50"}, "billing_anchor": "2025-04-11"}),
            ["5.00", "15.50", "15.50"],
        ),
    ];
    for (id, plan, fields, _) in &rows {
        api.subscribe(id, plan, fields.clone()).await;
    }
    let expected = json!({"discount": {"percent": "50", "amount": null, "ends_at": "2025-06-01T00:00:00Z"}});
    assert_has(&api.subscription("percent").await, expected);
    let explained = json!({"amount": "50.00", "pricing": {"list_amount": "60.00", "discount_amount": "10.00"}});
    assert_has(&api.bills("amount").await[0]["lines"][0], explained);
    // Twenty years of days, of which the first ten years were half price.
    let old = json!({"billing_period": "DAILY", "start_date": "2005-04-01", "discount": {"percent": 50, "ends_at": "2015-04-01"}});
    assert_has(&api.subscribe("old", "pro", old).await, json!({"current_period_paid": "2.00"}));

    api.set_clock("2025-08-02").await;
    for (id, _, _, expected) in rows {
        let bills = api.bills(id).await;
        assert_eq!(bills[..3].iter().map(|bill| text(&bill["total"])).collect::<Vec<_>>(), expected, "{id}");
    }
    assert_has(&api.subscription("percent").await, json!({"period_amount": "30.00"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_discount_meets_changes_pauses_quotes_and_reverts() {
    let world = World::new().await;
    let api = &world.api;
    for id in ["waits", "days", "paused"] {
        api.subscribe(id, "pro", json!({"discount": {"percent": "50", "periods": 2}})).await;
    }
    api.subscribe("ends", "pro", json!({"discount": {"percent": "50", "ends_at": "2025-04-10"}})).await;
    api.subscribe("given", "pro", json!({"add_ons": [{"plan_id": "extra"}]})).await;
    api.set_clock("2025-04-16").await;

    // The span that was discounted gives back what it cost, and the next starts after the discount's end.
    api.place("ends", change(json!({"quantity": 2})), figures("7.50", "30.00", "22.50")).await;
    api.place("waits", at_period_end(change(json!({"plan_id": "max"}))), json!({"charge_amount": "45.00"})).await;
    let later =
        api.place("waits", on("2025-06-01", change(json!({"quantity": 2}))), json!({"charge_amount": "180.00"})).await;
    // 7.50 × 30 ÷ 45.00 is 5 days.
    let days = change(json!({"plan_id": "max", "prorate": "period", "anchor": "reset"}));
    api.place("days", days, json!({"credit_days_applied": 5, "due_now": "45.00"})).await;
    assert_eq!(api.ahead("days", 2).await, ["2025-05-21 45.00", "2025-06-21 90.00"]);
    api.place("paused", act("pause", json!({"resume_at": "2025-05-20"})), json!({})).await;
    assert_eq!(api.ahead("paused", 2).await, ["2025-05-20 15.00", "2025-06-20 30.00"]);

    // An amount comes off the base plan alone, so the add-on has no lines.
    let coupon = act("set_terms", json!({"discount": {"amount": "10", "periods": 2}}));
    let quote = api.preview_order("given", coupon.clone()).await.is(200)["quote"].take();
    let given = api.order("given", merged(coupon.clone(), json!({"quote": quote}))).await.is(201);
    assert_has(&given, figures("15.00", "10.00", "0.00"));
    assert_eq!(api.ahead("given", 2).await, ["2025-05-01 21.00", "2025-06-01 36.00"]);
    api.undo("revert", &given).await.is(200);
    assert_has(&api.subscription("given").await, json!({"discount": null, "balance": "0.00"}));
    api.place("given", at_period_end(coupon), json!({"status": "scheduled"})).await;
    assert_eq!(api.ahead("given", 3).await, ["2025-05-01 26.00", "2025-06-01 26.00", "2025-07-01 36.00"]);

    let for_good =
        merged(act("set_terms", json!({"discount": {"percent": "10"}})), json!({"proration_behavior": "none"}));
    api.place("waits", for_good, figures("0.00", "0.00", "0.00")).await;
    assert_has(&api.reread(&later).await, json!({"charge_amount": "162.00"}));
    api.set_clock("2025-06-02").await;
    assert_eq!(api.billed("waits").await, ["2025-04-01 15.00", "2025-05-01 81.00", "2025-06-01 162.00"]);
    world.assert_verified().await;
}
