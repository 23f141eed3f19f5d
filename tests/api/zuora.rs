//! The `ChangePlan` action, in the shapes that Zuora's clients send. On April 16, half of `basic`'s 10.00 is unused.

use crate::support::*;

fn change_to(plan: &str, new_rate_plan: Value, change_plan: Value, action: Value) -> Value {
    let new_rate_plan = merged(json!({"productRatePlanId": plan}), new_rate_plan);
    let change_plan = merged(json!({"newProductRatePlan": new_rate_plan}), change_plan);
    json!({"actions": [merged(json!({"type": "ChangePlan", "changePlan": change_plan}), action)]})
}

fn overriding(charge: Value) -> Value {
    change_to("pro", json!({"chargeOverrides": [charge]}), json!({}), json!({}))
}

fn dated(dates: [&str; 3]) -> Value {
    let names = ["ContractEffective", "ServiceActivation", "CustomerAcceptance"];
    let dates: Vec<_> =
        names.iter().zip(dates).map(|(name, date)| json!({"name": name, "triggerDate": date})).collect();
    change_to("pro", json!({}), json!({}), json!({"triggerDates": dates}))
}

#[tokio::test]
async fn what_the_python_client_sends_is_honoured() {
    let world = World::mid_april().await;
    // As PyPI zuora-sdk 3.21.0 writes it, with the defaults that it fills in.
    let order = json!({"actions": [{
        "type": "ChangePlan",
        "changePlan": {
            "newProductRatePlan": {
                "chargeOverrides": [{
                    "pricing": {"recurringPerUnit": {"priceChangeOption": "NoChange", "listPrice": 25.5, "quantity": 3.0}},
                    "productRatePlanChargeId": "c",
                    "isBillable": null,
                }],
                "productRatePlanId": "pro",
            },
            "productRatePlanId": "basic",
            "resetBcd": false,
        },
        "triggerDates": [{"name": "ContractEffective", "triggerDate": "2025-04-16"}],
    }]});
    // Half of 76.50, less 5.00.
    let record = world.api.order("s", order).await.is(201);
    assert_has(&record, json!({"status": "applied", "due_now": "33.25"}));
    assert_has(
        &world.api.subscription("s").await,
        json!({"plan_id": "pro", "quantity": 3, "unit_amount": "25.50", "next_billing_date": "2025-05-01"}),
    );
}

#[tokio::test]
async fn a_flat_fee_is_the_whole_price_whatever_the_seats() {
    let world = World::new().await;
    world.api.subscribe("s", "basic", json!({"quantity": 4})).await;
    let pricing = json!({"recurringFlatFee": {"listPrice": 100}});
    let record =
        world.api.preview_order("s", overriding(json!({"productRateplanChargeId": "c", "pricing": pricing}))).await;
    assert_has(&record.is(200), json!({"quantity": 1, "charge_amount": "100.00", "due_now": "60.00"}));
}

#[tokio::test]
async fn the_billing_day_moves_only_with_reset_bcd() {
    let world = World::mid_april().await;
    let annual = json!({"chargeOverrides": [{"billing": {"billingPeriod": "Annual"}}]});
    // 350 of 365 days of 300.00.
    for (reset, charge, ends) in [(false, "287.67", "2026-04-01"), (true, "300.00", "2026-04-16")] {
        let order = change_to("pro", annual.clone(), json!({"resetBcd": reset}), json!({}));
        let record = world.api.preview_order("s", order).await.is(200);
        assert_has(&record, json!({"billing_period": "ANNUAL", "charge_amount": charge, "next_interval_starts": ends}));
    }
}

#[tokio::test]
async fn timing_follows_the_grade_the_policy_and_the_trigger_dates() {
    let world = World::mid_april().await;
    let stating = |fields| change_to("pro", json!({}), fields, json!({}));
    for (order, day) in [
        (stating(json!({})), "04-16"),
        (stating(json!({"subType": "Downgrade"})), "05-01"),
        (stating(json!({"subType": "Downgrade", "effectivePolicy": "EffectiveImmediately"})), "04-16"),
        (stating(json!({"effectivePolicy": "EffectiveEndOfBillingPeriod"})), "05-01"),
        (dated(["2025-04-21"; 3]), "04-21"),
    ] {
        let record = world.api.preview_order("s", order.clone()).await.is(200);
        assert_eq!(record["effective_at"], format!("2025-{day}T00:00:00Z"), "{order}");
    }
    let later_service = dated(["2025-04-16", "2025-04-21", "2025-04-21"]);
    world.api.preview_order("s", later_service).await.is_invalid("/actions/0/triggerDates/1/triggerDate");
}

#[tokio::test]
async fn fields_that_alter_no_money_are_let_through() {
    let world = World::mid_april().await;
    let notes = json!({"customFields": {"Region__c": "EU"}});
    let charge = json!({
        "chargeNumber": "C-1", "uniqueToken": "t", "description": "d", "customFields": {},
        "startDate": {"triggerEvent": "ContractEffective"}, "endDate": {"endDateCondition": "Subscription_End"},
    });
    let rate_plan = json!({
        "chargeOverrides": [charge], "uniqueToken": "u", "externallyManagedPlanId": "store-1",
        "clearingExistingFeatures": true, "subscriptionProductFeatures": [{"featureId": "f"}],
    });
    let order =
        change_to("pro", merged(notes.clone(), rate_plan), json!({}), merged(notes, json!({"changeReason": "r"})));
    assert_has(&world.api.preview_order("s", order).await.is(200), json!({"due_now": "10.00"}));
}

#[tokio::test]
async fn a_field_that_would_alter_money_is_refused_by_name() {
    let world = World::mid_april().await;
    let charges = "/actions/0/changePlan/newProductRatePlan/chargeOverrides";
    for (pointer, value) in [
        ("/pricing/discount", json!({"discountPercentage": 10})),
        ("/pricing/usagePerUnit", json!({"listPrice": 1})),
        ("/pricing/oneTimeFlatFee", json!({"listPrice": 1})),
        ("/pricing/recurringTiered/tiers", json!([])),
        ("/pricing/recurringVolume/listPrice", json!(1)),
        ("/pricing/recurringFlatFee/quantity", json!(2)),
        ("/pricing/recurringFlatFee/listPriceBase", json!("Per_Year")),
        ("/pricing/recurringFlatFee/priceChangeOption", json!("UseLatestProductCatalogPricing")),
        ("/pricing/recurringPerUnit/quantity", json!(2.5)),
        ("/billing/billingPeriod", json!("Subscription_Term")),
        ("/billing/billCycleDay", json!(5)),
        ("/startDate/triggerEvent", json!("SpecificDate")),
        ("/endDate/endDateCondition", json!("Fixed_Period")),
        ("/prorationOption", json!("NoProration")),
        ("/taxMode", json!("TaxInclusive")),
        ("/isBillable", json!(false)),
    ] {
        let charge = pointer[1..].rsplit('/').fold(value, |inner, key| json!({key: inner}));
        world.api.preview_order("s", overriding(charge)).await.is_invalid(&format!("{charges}/0{pointer}"));
    }
    let two = change_to("pro", json!({"chargeOverrides": [{}, {}]}), json!({}), json!({}));
    world.api.preview_order("s", two).await.is_invalid(&format!("{charges}/1"));
    let external = change_to("pro", json!({}), json!({"externalCatalogPlanId": "x"}), json!({}));
    world.api.preview_order("s", external).await.is_invalid("/actions/0/changePlan/externalCatalogPlanId");
}

#[tokio::test]
async fn a_customer_cannot_set_a_list_price() {
    let world = World::mid_april().await;
    let customer = world.api.customer("s").await;
    let order = overriding(json!({"pricing": {"recurringPerUnit": {"listPrice": 11}}}));
    customer.order("s", order).await.fails(403, "forbidden");
}
