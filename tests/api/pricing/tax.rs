//! Prices that include tax, and rates that change.

use super::catalog::*;
use crate::support::{timeline::*, *};

#[tokio::test]
async fn with_tax_included_the_customer_pays_exactly_the_gross() {
    let world = catalog().await;
    let api = &world.api;
    let gross = |rate: &str, fields| merged(json!({"tax_percent": rate, "tax_inclusive": true}), fields);
    for rate in ["0", "7.7", "19", "21", "33.333333", "100"] {
        let fields = json!({"unit_amount": "9.99", "quantity": 3, "add_ons": [{"plan_id": "extra"}]});
        api.subscribe(rate, "pro", gross(rate, fields)).await;
        assert_eq!([api.billed(rate).await, api.ahead(rate, 1).await], [["2025-04-01 35.97"], ["2025-05-01 35.97"]]);
    }
    // 29.97 ÷ 1.19 is 25.1849, and 6.00 ÷ 1.19 is 5.0420.
    let lines = json!([{"amount": "25.18", "tax_amount": "4.79"}, {"amount": "5.04", "tax_amount": "0.96"}]);
    assert_has(&api.bills("19").await[0], json!({"amount_due": "30.22", "net_tax_amount": "5.75", "lines": lines}));
    for (id, plan, fields) in [
        ("down", "max", json!({})),
        ("days", "basic", json!({})),
        ("arrears", "late", json!({})),
        ("rate", "pro", json!({})),
        ("paused", "pro", json!({})),
        (
            "all",
            "volume",
            json!({"quantity": 14, "trial_end": "2025-05-01", "discount": {"amount": "30", "periods": 1}}),
        ),
    ] {
        api.subscribe(id, plan, gross("21", fields)).await;
    }
    api.set_clock("2025-04-16").await;
    // 45.00 comes back and 15.00 is charged: 37.19 and 12.40 before tax.
    api.place("down", at_once(change(json!({"plan_id": "pro"}))), figures("37.19", "12.40", "0.00")).await;
    assert_has(&api.subscription("down").await, json!({"balance": "-24.79", "tax_balance": "-5.21"}));
    let days = change(json!({"plan_id": "pro", "prorate": "period", "anchor": "reset"}));
    api.place("days", days, json!({"credit_days_applied": 5, "due_now": "30.00"})).await;
    let left = api.place("arrears", change(json!({"plan_id": "max"})), json!({"due_now": "60.00"})).await;
    api.undo("revert", &left).await.is(200);
    // The gross stays: 15.00 holds 2.60 of tax at 21%, and 1.36 at 10%.
    let taxes = json!({"credit_tax_amount": "2.60", "charge_tax_amount": "1.36", "due_now": "0.00"});
    api.place("rate", act("set_terms", json!({"tax_percent": "10"})), taxes).await;
    let pause = at_once(order(json!([{"type": "pause"}, {"type": "pay_out"}]), json!({})));
    api.place("paused", pause, json!({"due_now": "-15.00"})).await;

    api.set_clock("2025-06-02").await;
    assert_eq!(
        api.billed("down").await,
        ["2025-04-01 90.00", "2025-04-16 0.00", "2025-05-01 0.00", "2025-06-01 30.00"]
    );
    assert_eq!(api.billed("days").await[2..], ["2025-05-21 30.00"]);
    assert_eq!(
        api.billed("arrears").await,
        ["2025-04-16 60.00", "2025-04-16 -60.00", "2025-05-01 30.00", "2025-06-01 30.00"]
    );
    assert_eq!(api.billed("rate").await[2..], ["2025-05-01 30.00", "2025-06-01 30.00"]);
    assert_eq!(api.billed("all").await, ["2025-05-01 300.00", "2025-06-01 330.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_span_remembers_its_tax_rate() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("ends", "pro", json!({"tax_percent": "20"})).await;
    api.subscribe("falls", "pro", json!({"tax_percent": "20"})).await;
    api.set_clock("2025-04-16").await;
    let untaxed = act("set_terms", json!({"tax_percent": "0"}));
    api.place("ends", merged(untaxed.clone(), json!({"proration_behavior": "none"})), json!({"lines": []})).await;
    api.place("ends", at_once(act("end", json!({}))), json!({"credit_amount": "15.00", "credit_tax_amount": "3.00"}))
        .await;
    api.place("ends", act("pay_out", json!({})), json!({"due_now": "-18.00"})).await;
    assert_has(&api.subscription("ends").await, json!({"balance": "0.00", "tax_balance": "0.00"}));

    // The 3.00 of tax that comes back waits for the next bill.
    let fall = api.place("falls", untaxed, figures("15.00", "15.00", "0.00")).await;
    assert_has(&api.subscription("falls").await, json!({"balance": "0.00", "tax_balance": "-3.00"}));
    assert_eq!(api.ahead("falls", 2).await, ["2025-05-01 27.00", "2025-06-01 30.00"]);
    api.undo("revert", &fall).await.is(200);
    assert_has(&api.subscription("falls").await, json!({"tax_percent": "20", "tax_balance": "0.00"}));
    assert_eq!(cents(&api.bills("falls").await, "total"), 3600);
    world.assert_verified().await;
}
