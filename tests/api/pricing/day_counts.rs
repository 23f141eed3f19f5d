//! The ways of counting days, beside other terms. `pro` is 30.00 a month, 300.00 a year and 2.00 a day.

use crate::support::{timeline::*, *};

#[tokio::test]
async fn every_month_has_thirty_days_whatever_the_billing_day() {
    let world = World::new().await;
    let api = &world.api;
    api.set_clock("2026-01-31").await;
    api.subscribe("s", "pro", json!({"day_count": "thirty_360", "add_ons": [{"plan_id": "late"}]})).await;
    assert_has(&api.subscription("s").await, json!({"day_count": "thirty_360"}));
    // The period ends on February 28, which stands for the 30th.
    api.set_clock("2026-02-20").await;
    let seat = api.place("s", change(json!({"quantity": 2})), json!({"due_now": "10.00"})).await;
    assert!(text(&seat["lines"][0]["description"]).ends_with("10.00 USD (10 of 30 days of 30.00)."), "{seat}");
    // March 30 leaves nothing of a period that ends on the 31st, and all of the one in arrears is used.
    api.set_clock("2026-03-30").await;
    let ending = json!({"credit_amount": "0.00", "arrears_amount": "30.00"});
    api.place("s", at_once(act("end", json!({}))), ending).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn whole_months_count_alike_through_changes_and_reverts() {
    let world = World::new().await;
    let api = &world.api;
    api.subscribe("s", "pro", json!({"day_count": "month_first", "billing_period": "ANNUAL", "unit_amount": "372"}))
        .await;
    api.set_clock("2025-05-11").await;
    let seat = api.place("s", change(json!({"quantity": 2})), json!({"due_now": "331.00"})).await;
    assert!(text(&seat["lines"][0]["description"]).ends_with("331.00 USD (331/372 of 372.00)."), "{seat}");
    // 9 months and 15 of 30 days of 744.00 a year.
    api.set_clock("2025-06-16").await;
    let ending = api.place("s", at_once(act("end", json!({}))), json!({"credit_amount": "589.00"})).await;
    api.undo("revert", &ending).await.is(200);
    assert_eq!(api.ahead("s", 1).await, ["2026-04-01 744.00"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn it_is_for_months_by_the_day_and_can_be_imported() {
    let world = World::new().await;
    let api = &world.api;
    let fields = json!({"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY", "day_count": "thirty_360"});
    api.post("/subscriptions", merged(fields, json!({"proration_unit": "second"}))).await.fails(422, "invalid_request");
    let sheet = "id,plan_id,currency,billing_period,billing_period_count,start_date,day_count\n\
                 s,pro,USD,DAILY,62,2025-04-01,thirty_360\n";
    let reply = api.clone().with("content-type", "text/csv").send("POST", "/subscriptions/import", sheet).await;
    assert!(reply.status < 300, "{reply:?}");
    assert_has(&api.subscription("s").await, json!({"day_count": "thirty_360"}));
    // May 31 and June 1 are left, at 2.00 each.
    api.set_clock("2025-05-31").await;
    api.place("s", at_once(act("end", json!({}))), json!({"credit_amount": "4.00"})).await;
}
