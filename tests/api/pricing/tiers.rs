//! Graduated and volume prices.

use super::catalog::*;
use crate::support::{timeline::*, *};

#[tokio::test]
async fn bad_tiers_and_discounts_are_refused_by_name() {
    let world = World::mid_april().await;
    let api = &world.api;
    let tier = |up_to: Value| json!({"up_to": up_to, "unit_amount": "1"});
    let bounds = |bounds: Value| json!({"tiers_mode": "volume", "tiers": bounds.as_array().unwrap().iter().cloned().map(tier).collect::<Vec<_>>()});
    let last =
        |fields| json!({"tiers_mode": "graduated", "tiers": [tier(json!(5)), merged(tier(json!(null)), fields)]});
    let count = |tiers: i64| bounds((1..=tiers).map(|up_to| json!(Some(up_to).filter(|it| *it < tiers))).collect());
    for (price, pointer) in [
        (bounds(json!([])), "/tiers"),
        (count(51), "/tiers"),
        (bounds(json!([10, 5, null])), "/tiers/1"),
        (bounds(json!([10, 10, null])), "/tiers/1"),
        (bounds(json!([10, 20])), "/tiers/1"),
        (bounds(json!([10, null, null])), "/tiers/1"),
        (bounds(json!([0, null])), "/tiers/0"),
        (bounds(json!([-1, null])), "/tiers/0"),
        (bounds(json!([1.5, null])), "/tiers/0"),
        (last(json!({"unit_amount": "0.0000000000001"})), "/tiers/1/unit_amount"),
        (last(json!({"unit_amount": "-1"})), "/tiers/1/unit_amount"),
        (last(json!({"unit_amount": "1e14"})), "/tiers/1"),
        (last(json!({"flat_amount": "0.001"})), "/tiers/1/flat_amount"),
        (last(json!({"flat_amount": "1e14"})), "/tiers/1"),
        (last(json!({"from": 6})), "/tiers/1"),
        (merged(tiered("volume"), json!({"amount": "31"})), ""),
        (without(&tiered("volume"), &["tiers_mode"]), ""),
        (json!({"amount": "30", "tiers_mode": "volume"}), ""),
        (tiered("stairs"), "/tiers_mode"),
        (json!({}), ""),
    ] {
        let flat = json!({"currency": "USD", "billing_period": "DAILY", "amount": "1"});
        let prices = json!({"prices": [flat, merged(json!({"currency": "USD", "billing_period": "MONTHLY"}), price)]});
        println!("{prices}");
        let created = api.post("/plans", merged(json!({"name": "Bad"}), prices.clone())).await;
        for reply in [created, api.send("PATCH", "/plans/pro", prices.to_string()).await] {
            let problem = reply.fails(422, "invalid_request");
            assert!(text(&problem["errors"][0]["pointer"]).starts_with(&format!("/prices/1{pointer}")), "{problem}");
        }
    }
    api.add_plan("fifty", json!({}), count(50)).await.is(201);
    api.add_plan("dear", json!({}), last(json!({"unit_amount": "9999999999999.999999999999"}))).await.is(201);
    api.order("s", change(json!({"plan_id": "dear", "quantity": 1_000_000}))).await.fails(422, "invalid_request");

    for discount in [
        json!({}),
        json!({"percent": "10", "amount": "1"}),
        json!({"percent": "101"}),
        json!({"amount": "0.001"}),
        json!({"percent": "10", "periods": 0}),
        json!({"percent": "10", "periods": 4_000_000_000_u32}),
        json!({"percent": "10", "periods": 1, "ends_at": "2025-09-01"}),
    ] {
        println!("{discount}");
        let signup = json!({"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY", "discount": discount});
        let terms = act("set_terms", json!({"discount": discount}));
        for reply in [api.post("/subscriptions", signup).await, api.order("s", terms).await] {
            assert!(
                text(&reply.fails(422, "invalid_request")["errors"][0]["pointer"]).contains("/discount"),
                "{reply:?}"
            );
        }
    }
}

#[tokio::test]
async fn tiers_price_the_seats_and_stay_with_the_subscription() {
    let world = catalog().await;
    let api = &world.api;
    let tiny = json!({"tiers_mode": "graduated", "tiers": [{"up_to": 1, "unit_amount": "0.004"}, {"up_to": null, "unit_amount": "0.000000001000"}]});
    api.add_plan("tiny", json!({}), tiny).await.is(201);
    for (row, (plan, fields, amount)) in [
        ("graduated", json!({"quantity": 10}), "300.00"),
        ("graduated", json!({"quantity": 11}), "370.00"),
        ("volume", json!({"quantity": 10}), "300.00"),
        ("volume", json!({"quantity": 11}), "270.00"),
        ("graduated", json!({"quantity": 14, "billing_period_count": 3}), "1290.00"),
        ("graduated", json!({"quantity": 14, "unit_amount": "10"}), "140.00"),
        ("graduated", json!({"quantity": 14, "discount_percent": "10"}), "387.00"),
        // 0.004999999, and three times that.
        ("tiny", json!({"quantity": 1_000_000}), "0.00"),
        ("tiny", json!({"quantity": 1_000_000, "billing_period_count": 3}), "0.01"),
    ]
    .into_iter()
    .enumerate()
    {
        assert_has(&api.subscribe(&format!("row-{row}"), plan, fields).await, json!({"period_amount": amount}));
    }
    for id in ["kept", "days", "paused"] {
        api.subscribe(id, "graduated", json!({"quantity": 10})).await;
    }
    api.subscribe("arrears", "metered", json!({"quantity": 14})).await;
    api.subscribe(
        "trial",
        "basic",
        json!({"trial_end": "2025-05-01", "add_ons": [{"plan_id": "volume", "quantity": 14}]}),
    )
    .await;
    api.set_clock("2025-04-16").await;
    let downgrade = at_period_end(change(json!({"plan_id": "volume"})));
    let downgrade = api.place("row-0", downgrade, json!({"charge_amount": "300.00"})).await;
    for plan in ["graduated", "volume"] {
        api.edit_plan(plan, json!({"prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "99"}]}))
            .await;
    }

    let grown = api.place("kept", change(json!({"quantity": 14})), figures("150.00", "215.00", "65.00")).await;
    let tiers = json!([{"quantity": 10}, {"quantity": 4, "flat_amount": "50.00"}]);
    assert_has(
        &grown["lines"][1],
        json!({"basis_amount": "430.00", "pricing": {"list_amount": "430.00", "tiers": tiers}}),
    );
    let risen =
        api.place("kept", change(json!({"price_change_percent": "10"})), figures("215.00", "236.50", "21.50")).await;
    assert_eq!(api.ahead("kept", 1).await, ["2025-05-01 473.00"]);
    api.undo("revert", &risen).await.is(200);
    assert_eq!(api.ahead("kept", 1).await, ["2025-05-01 430.00"]);
    api.place("kept", change(json!({"catalog_price": true})), figures("215.00", "693.00", "478.00")).await;

    api.place("row-0", change(json!({"quantity": 14})), json!({"due_now": "65.00"})).await;
    assert_has(&api.reread(&downgrade).await, json!({"charge_amount": "330.00"}));
    // 150.00 × 30 ÷ 430.00 is 10.47 days.
    let days = change(json!({"quantity": 14, "prorate": "period", "anchor": "reset"}));
    api.place("days", days, json!({"credit_days_applied": 10, "due_now": "430.00"})).await;
    api.place(
        "arrears",
        change(json!({"quantity": 20})),
        json!({"arrears_amount": "215.00", "deferred_amount": "275.00"}),
    )
    .await;
    api.place("trial", change(json!({"product_rate_plan_id": "volume", "quantity": 20})), json!({"due_now": "0.00"}))
        .await;
    api.place("paused", act("pause", json!({"resume_at": "2025-05-20"})), json!({})).await;

    api.set_clock("2025-06-02").await;
    assert_eq!(api.billed("row-0").await[2..], ["2025-05-01 330.00", "2025-06-01 330.00"]);
    assert_eq!(api.billed("days").await[2..], ["2025-05-26 430.00"]);
    assert_eq!(api.billed("arrears").await, ["2025-04-16 215.00", "2025-05-01 275.00", "2025-06-01 550.00"]);
    assert_eq!(api.billed("trial").await, ["2025-05-01 460.00", "2025-06-01 460.00"]);
    assert_eq!(api.billed("paused").await, ["2025-04-01 300.00", "2025-05-20 300.00"]);
    world.assert_verified().await;
}
