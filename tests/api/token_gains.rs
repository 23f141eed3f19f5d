//! A token gains nothing, and an honest customer loses nothing by that. The search for more tricks is in the engine's
//! properties. `basic` is 10.00 a month, `pro` 30.00 and `max` 90.00; a year costs ten months.

use crate::support::{timeline::*, *};

async fn on_pro(fields: Value) -> (World, Client) {
    let world = World::with(&[("PLANSHIFT_CUSTOMER_RATE", "10000")]).await;
    world.api.subscribe("s", "pro", fields).await;
    world.api.set_clock("2025-04-16").await;
    let customer = world.api.token("s", json!({"may_end": true})).await;
    (world, customer)
}

fn from_june(order: Value) -> Value {
    merged(order, json!({"not_before": "2025-06-01"}))
}

fn ten_years_of_max() -> Value {
    change(json!({"plan_id": "max", "billing_period": "ANNUAL", "billing_period_count": 10}))
}

#[tokio::test]
async fn a_discount_ends_where_new_periods_would_make_it_worth_more() {
    let (world, customer) = on_pro(json!({"discount": {"percent": "100", "periods": 1}})).await;
    let wish = customer.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    let kept = merged(ten_years_of_max(), json!({"keep_pending": true}));
    let big = customer.place("s", kept, json!({"due_now": "9000.00"})).await;
    assert!(text(&big["warnings"][0]).starts_with("The discount of 100% ends on 2025-04-16"), "{big}");
    customer.undo("cancel", &wish).await.is(200);
    world.api.undo("revert", &big).await.is(200);
    assert_has(&world.api.subscription("s").await, json!({"discount_percent": "100"}));

    // A fixed 5.00 a month would pay for every day, and is worth less by the year.
    world.api.subscribe("fixed", "pro", json!({"discount": {"amount": "5"}})).await;
    let fixed = world.api.customer("fixed").await;
    let daily = fixed.place("fixed", change(json!({"billing_period": "DAILY"})), json!({})).await;
    assert_eq!(world.api.ahead("fixed", 1).await, ["2025-05-16 2.00"]);
    fixed.undo("cancel", &daily).await.is(200);
    assert_eq!(world.api.ahead("fixed", 1).await, ["2025-05-16 25.00"]);
    let annual = json!({"due_now": "270.00", "warnings": []});
    fixed.place("fixed", change(json!({"billing_period": "ANNUAL"})), annual).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn an_honest_customer_keeps_a_discount_for_every_period_that_fits() {
    let (world, customer) = on_pro(json!({"discount": {"percent": "50", "periods": 3}})).await;
    // Half a month of one more seat, at half price.
    customer.place("s", change(json!({"quantity": 2})), json!({"due_now": "7.50", "warnings": []})).await;
    customer.place("s", change(json!({"plan_id": "max"})), json!({"due_now": "30.00", "warnings": []})).await;
    let downgrade = customer.place("s", change(json!({"plan_id": "basic"})), json!({"charge_amount": "10.00"})).await;
    customer.undo("cancel", &downgrade).await.is(200);
    assert_eq!(world.api.ahead("s", 3).await, ["2025-05-01 90.00", "2025-06-01 90.00", "2025-07-01 180.00"]);
    // From April 16, two whole months end before July 1.
    customer.change("s", to("max", json!({"quantity": 3}))).await.is(201);
    assert_eq!(world.api.ahead("s", 2).await, ["2025-05-16 135.00", "2025-06-16 270.00"]);
    let options = customer.all("/subscriptions/s/options?limit=50").await;
    let annual = options.iter().find(|it| it["plan_id"] == "max" && it["billing_period"] == "ANNUAL").unwrap();
    assert!(annual["period_amount"] == "2700.00" && annual["warnings"][0].is_string(), "{annual}");
    world.assert_verified().await;
}

#[tokio::test]
async fn a_planned_rise_is_not_escaped_behind_an_ending_or_by_way_of_another_plan() {
    let (world, customer) = on_pro(json!({})).await;
    let api = &world.api;
    api.place("s", from_june(change(json!({"price_change_percent": "50"}))), json!({})).await;
    let ending = customer.place("s", act("end", json!({})), json!({})).await;
    customer.order("s", change(json!({"billing_period_count": 2}))).await.fails(403, "forbidden");
    customer.undo("cancel", &ending).await.is(200);
    customer.order("s", change(json!({"billing_period": "ANNUAL"}))).await.fails(403, "forbidden");
    customer.place("s", change(json!({"quantity": 2})), json!({"due_now": "15.00"})).await;
    let downgrade = customer.place("s", change(json!({"plan_id": "basic"})), json!({})).await;
    customer.undo("cancel", &downgrade).await.is(200);
    assert_eq!(api.ahead("s", 2).await, ["2025-05-01 60.00", "2025-06-01 90.00"]);

    customer.place("s", change(json!({"plan_id": "max"})), json!({"due_now": "60.00"})).await;
    customer.order("s", change(json!({"plan_id": "pro", "billing_period": "ANNUAL"}))).await.fails(403, "forbidden");
    customer.place("s", change(json!({"plan_id": "pro"})), json!({"unit_amount": "45.00"})).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn going_annual_works_beside_a_rise_that_the_catalog_has_had() {
    let (world, customer) = on_pro(json!({"unit_amount": "20"})).await;
    world.api.place("s", from_june(change(json!({"catalog_price": true}))), json!({})).await;
    customer.place("s", change(json!({"billing_period": "ANNUAL"})), json!({"due_now": "290.00"})).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn what_staff_planned_is_not_lost_overridden_or_made_worth_more() {
    let (world, customer) = on_pro(json!({"discount": {"percent": "100"}})).await;
    let api = &world.api;
    api.place("s", from_june(act("set_terms", json!({"discount": null}))), json!({})).await;
    customer.place("s", act("end", json!({})), json!({})).await;
    customer.order("s", ten_years_of_max()).await.fails(403, "forbidden");

    api.subscribe("free", "pro", json!({})).await;
    let free_month = act("set_terms", json!({"discount": {"percent": "100", "periods": 1}}));
    api.place("free", on("2025-05-16", free_month), json!({})).await;
    api.customer("free").await.order("free", ten_years_of_max()).await.fails(403, "forbidden");

    api.subscribe("ramp", "pro", json!({"billing_period": "ANNUAL", "quantity": 100})).await;
    let step = api.place("ramp", on("2026-04-16", change(json!({"quantity": 150}))), json!({})).await;
    let customer = api.customer("ramp").await;
    customer.order("ramp", change(json!({"quantity": 1}))).await.fails(403, "forbidden");
    // Getting there early leaves the step in place.
    customer.place("ramp", change(json!({"quantity": 150})), json!({"due_now": "15000.00"})).await;
    customer.order("ramp", change(json!({"quantity": 1}))).await.fails(403, "forbidden");
    let once = change(json!({"billing_cadence": "ONETIME"}));
    customer.order("ramp", once).await.fails(403, "forbidden");
    api.set_clock("2026-04-17").await;
    assert_eq!(api.billed("ramp").await.last().unwrap(), "2026-04-16 45000.00");
    assert_has(&api.reread(&step).await, json!({"status": "applied"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn tokens_leave_staff_four_places_and_displace_nothing_for_good() {
    let (world, customer) = on_pro(json!({"quantity": 20})).await;
    let api = &world.api;
    for seats in (10..20).rev() {
        let cut = merged(change(json!({"quantity": seats})), json!({"keep_pending": true}));
        customer.order("s", cut).await.is(if seats >= 12 { 201 } else { 403 });
    }
    for month in 6..10 {
        let rise = change(json!({"unit_amount": format!("{month}0")}));
        api.place("s", on(&format!("2025-0{month}-01"), rise), json!({})).await;
    }
    customer.undo("cancel", &api.history("s").await[4]).await.is(200);
    let ending = customer.place("s", act("end", json!({})), json!({})).await;
    customer.undo("cancel", &ending).await.is(200);
    let bills = [(5, 30), (6, 60), (7, 70), (8, 80), (9, 90)];
    assert_eq!(api.ahead("s", 5).await, bills.map(|(month, price)| format!("2025-0{month}-01 {}.00", 13 * price)));
    world.assert_verified().await;
}
