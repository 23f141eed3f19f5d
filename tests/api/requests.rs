//! The wire conventions, and each limit and error code.

use crate::support::*;

#[tokio::test]
async fn requests_may_be_spelled_loosely() {
    let world = World::mid_april().await;
    let body = "\u{feff}{\"targetPlanId\": \"pro\", \"billingCadence\": \"recurring\", \"billingCycle\": \"ANNIVERSARY\",
        \"billingPeriod\": \"Monthly\", \"prorationBehavior\": \"Create_Prorations\", \"changeAt\": null, \"metadata\": {\"camelKey\": \"é\"},
        \"newProductRatePlan\": {\"unitAmount\": 9007199254740.99}}";
    let record = world
        .api
        .with("content-type", "Application/JSON; charset=utf-8")
        .send("POST", "/subscriptions/s/change", body)
        .await
        .is(201);
    assert_has(&record, json!({"charge_amount": "9007199254740.99", "metadata": {"camelKey": "é"}}));
}

/// Every field of every request type in the spec, so that a new field cannot miss its alias.
#[tokio::test]
async fn every_field_has_a_camel_case_alias() {
    let world = World::mid_april().await;
    let spec = world.api.get("/openapi.json").await.is(200);
    for (schema, method, path, wrap) in [
        ("DtoSubscriptionChangeRequest", "POST", "/subscriptions/s/change", "@"),
        ("NewProductRatePlan", "POST", "/subscriptions/s/change", r#"{"newProductRatePlan": @}"#),
        ("AddAddOnRequest", "POST", "/subscriptions/s/add-ons", "@"),
        ("RemoveAddOnRequest", "POST", "/subscriptions/s/add-ons/remove", "@"),
        ("EndRequest", "POST", "/subscriptions/s/end", "@"),
        ("NewToken", "POST", "/subscriptions/s/tokens", "@"),
        ("NewSubscription", "POST", "/subscriptions", "@"),
        ("NewAddOn", "POST", "/subscriptions", r#"{"addOns": [@]}"#),
        ("NewPlan", "POST", "/plans", "@"),
        ("NewPrice", "POST", "/plans", r#"{"prices": [@]}"#),
        ("PlanPatch", "PATCH", "/plans/pro", "@"),
        ("BatchFilter", "POST", "/batches", r#"{"filter": @}"#),
    ] {
        for field in spec["components"]["schemas"][schema]["properties"]
            .as_object()
            .unwrap()
            .keys()
            .filter(|field| field.contains('_'))
        {
            let words = field
                .split('_')
                .enumerate()
                .map(|(index, word)| if index == 0 { word.into() } else { word[..1].to_uppercase() + &word[1..] });
            let body = wrap.replace('@', &json!({words.collect::<String>(): [[]]}).to_string());
            let problem = world.api.send(method, path, body).await.fails(422, "invalid_request");
            assert!(!text(&problem["detail"]).contains("unknown field"), "{schema}: {problem}");
        }
    }
}

#[tokio::test]
async fn a_mistyped_dry_run_never_commits() {
    let world = World::mid_april().await;
    for (query, pointer) in [
        ("dryrun=true", "/dryrun"),
        ("dry-run=true", "/dry-run"),
        ("dry_run=ture", "/dry_run"),
        ("dry_run", "/dry_run"),
        ("dry_run=true&dry_run=false", "/dry_run"),
    ] {
        world.api.post(&format!("/subscriptions/s/change?{query}"), to("pro", json!({}))).await.is_invalid(pointer);
    }
    world.api.change("s", to("pro", json!({"dry_run": true}))).await.is_invalid("/dry_run");
    let record = world.api.change("s", to("pro", json!({}))).await.is(201);
    let revert = format!("/changes/{}/revert", text(&record["id"]));
    world.api.post(&revert, json!({"dry_run": true})).await.is_invalid("/dry_run");
    world.api.post(&format!("{revert}?preview=true"), json!({})).await.is_invalid("/preview");
    assert_eq!(world.api.history("s").await, [record]);
}

#[tokio::test]
async fn the_router_and_the_parser_fail_with_problem_documents() {
    let world = World::mid_april().await;
    let (api, path) = (&world.api, "/subscriptions/s/change");
    let valid = to("pro", json!({})).to_string();
    for body in
        [&b""[..], b"{", b"nonsense", b"{\"quantity\": 0,", b"{\"a\": \"\xff\"}", format!("{valid} 1").as_bytes()]
    {
        api.send("POST", path, body.to_vec()).await.fails(400, "malformed_request");
    }
    for body in ["[]", "null", "3", &format!("{{\"metadata\": {}{}}}", "[".repeat(5000), "]".repeat(5000))] {
        api.send("POST", path, body.to_owned()).await.fails(422, "invalid_request");
    }
    api.send("POST", path, valid.replacen('{', r#"{"targetPlanId": "max","#, 1)).await.is_invalid("/target_plan_id");
    api.post(path, json!({"target_plan_id": "pro"})).await.is_invalid("/billing_cadence");
    api.with("content-type", "text/plain").send("POST", path, valid.clone()).await.fails(415, "unsupported_media_type");
    api.send("POST", path, valid.clone() + &" ".repeat((1 << 20) - valid.len() + 1)).await.fails(413, "body_too_large");
    api.send("POST", &format!("{path}/preview"), valid.clone() + &" ".repeat((1 << 20) - valid.len())).await.is(200);
    api.send("DELETE", "/plans", "").await.fails(405, "method_not_allowed");
    for path in [
        "/nowhere",
        "/subscriptions/absent",
        "/subscriptions/%00",
        "/subscriptions/%ff/changes",
        "/plans/PRP-2",
        "/changes/1",
        "/batches/x",
        "/docs/..%2fCargo.toml",
    ] {
        api.get(path).await.fails(404, "not_found");
    }
    api.change("absent", to("pro", json!({}))).await.fails(404, "not_found");
}

#[tokio::test]
async fn each_limit_of_a_change_is_enforced() {
    let world = World::mid_april().await;
    let keys = |count: usize| (0..count).map(|key| (key.to_string(), json!(""))).collect::<serde_json::Map<_, _>>();
    let priced = |amount: &str| json!({"new_product_rate_plan": {"unit_amount": amount}});
    for (within, beyond, pointer) in [
        (json!({"quantity": 1}), json!({"quantity": 0}), "/quantity"),
        (json!({"quantity": 1_000_000}), json!({"quantity": 1_000_001}), "/quantity"),
        (json!({"quantity": 2}), json!({"quantity": 1e30}), "/quantity"),
        (json!({"billing_period_count": 1000}), json!({"billing_period_count": 1001}), "/billing_period_count"),
        (json!({"billing_period_count": 0}), json!({"billing_period_count": -1}), "/billing_period_count"),
        (
            json!({"billing_period": "ANNUAL", "billing_period_count": 175}),
            json!({"billing_period": "ANNUAL", "billing_period_count": 176}),
            "/billing_period_count",
        ),
        (priced("10000000000000.00"), priced("10000000000000.01"), "/new_product_rate_plan/unit_amount"),
        (priced("1.230"), priced("1.231"), "/new_product_rate_plan/unit_amount"),
        (priced("0"), priced("-0.01"), "/new_product_rate_plan/unit_amount"),
        (
            merged(priced("10000000"), json!({"quantity": 1_000_000})),
            merged(priced("10000000.01"), json!({"quantity": 1_000_000})),
            "/quantity",
        ),
        (json!({"effective_date": "2200-11-30"}), json!({"effective_date": "2201-01-01"}), "/effective_date"),
        (json!({"effective_date": "2025-04-30"}), json!({"effective_date": "2025-04-31"}), "/effective_date"),
        // At 0.01 a year, 5.00 buys five centuries.
        (
            merged(priced("0.01"), json!({"prorate": "period"})),
            merged(priced("0.01"), json!({"prorate": "period", "billing_period": "ANNUAL"})),
            "/prorate",
        ),
        (json!({"metadata": keys(50)}), json!({"metadata": keys(51)}), "/metadata"),
        (json!({"metadata": {"é".repeat(100): ""}}), json!({"metadata": {"é".repeat(101): ""}}), "/metadata"),
        (json!({"metadata": {"k": "é".repeat(500)}}), json!({"metadata": {"k": "é".repeat(501)}}), "/metadata"),
        (json!({"metadata": {"k": "'); DROP TABLE plans; --"}}), json!({"metadata": {"k": "a\u{0}b"}}), "/metadata"),
        (json!({"metadata": {"k": "1"}}), json!({"metadata": {"k": 1}}), "/metadata/k"),
        (json!({"round": "HALF_EVEN"}), json!({"round": "nearest"}), "/round"),
        (json!({}), json!({"target_plan_id": "p\u{0}"}), "/target_plan_id"),
    ] {
        world.api.preview("s", to("pro", within)).await.is(200);
        world.api.change("s", to("pro", beyond)).await.is_invalid(pointer);
    }
    assert_eq!(world.count("changes").await, 0);
}

#[tokio::test]
async fn a_new_subscription_is_checked() {
    let world = World::mid_april().await;
    let new = |fields| {
        world.api.post(
            "/subscriptions",
            merged(json!({"plan_id": "basic", "currency": "USD", "billing_period": "MONTHLY"}), fields),
        )
    };
    for (fields, pointer) in [
        (json!({"id": "a/b"}), "/id"),
        (json!({"id": ".."}), "/id"),
        (json!({"id": "a".repeat(129)}), "/id"),
        (json!({"currency": "XAU"}), "/currency"),
        (json!({"timezone": "Mars/Olympus"}), "/timezone"),
        (json!({"customer_id": "a\u{0}"}), "/customer_id"),
        (json!({"start_date": "1969-12-31"}), "/start_date"),
        (json!({"trial_end": "2025-04-15"}), "/trial_end"),
        (json!({"discount_percent": "100.01"}), "/discount_percent"),
        (json!({"tax_percent": "1.0000001"}), "/tax_percent"),
        (json!({"currency": "JPY", "unit_amount": "1.5"}), "/unit_amount"),
        (json!({"start_date": "2025-05-01", "current_period_paid": "1"}), "/current_period_paid"),
        (json!({"billing_cycle": "calendar", "billing_anchor": "2025-04-07"}), "/billing_anchor"),
        (json!({"add_ons": [{"plan_id": "extra", "unit_amount": "0.001"}]}), "/add_ons/0/unit_amount"),
        (json!({"add_ons": vec![json!({"plan_id": "extra"}); 21]}), "/add_ons"),
    ] {
        new(fields).await.is_invalid(pointer);
    }
    new(json!({"id": "s"})).await.fails(409, "already_exists");
    new(json!({"plan_id": "absent"})).await.fails(422, "unknown_plan");
    new(json!({"currency": "EUR"})).await.fails(422, "no_matching_price");
    for id in ["import", "A-z_0.9:", &"a".repeat(128)] {
        assert_eq!(new(json!({"id": id, "start_date": "1970-01-01"})).await.is(201), world.api.subscription(id).await);
    }
}

#[tokio::test]
async fn plans_are_checked_and_edited() {
    let world = World::new().await;
    let price = json!({"currency": "KWD", "billing_period": "WEEKLY", "amount": 4.51});
    let new = |fields| world.api.post("/plans", merged(json!({"name": "Plan", "prices": [price]}), fields));
    assert_has(
        &new(json!({})).await.is(201),
        json!({"self_serve": false, "number": null, "prices": [{"amount": "4.510", "billing_period_count": 1}]}),
    );
    new(json!({"id": "pro"})).await.fails(409, "already_exists");
    new(json!({"number": "PRP-2"})).await.fails(409, "already_exists");
    new(json!({"grade": 1})).await.is_invalid("/grade");
    new(json!({"name": " "})).await.is_invalid("/name");
    new(json!({"prices": []})).await.is_invalid("/prices");
    new(json!({"prices": [price, price]})).await.is_invalid("/prices/1");

    let edited = world.api.edit_plan("pro", json!({"name": "Pro 2", "number": null, "prices": [price]})).await;
    assert_has(
        &edited,
        json!({"name": "Pro 2", "number": null, "grade": 2, "self_serve": true, "prices": [{"currency": "KWD"}]}),
    );
    assert_eq!(world.api.get("/plans/pro").await.is(200), edited);
    world.api.send("PATCH", "/plans/pro", r#"{"catalog_group": null}"#).await.is_invalid("/grade");
    world.api.send("PATCH", "/plans/pro", r#"{"number": "PRP-1"}"#).await.fails(409, "already_exists");
    world.api.send("PATCH", "/plans/absent", "{}").await.fails(404, "not_found");
}

#[tokio::test]
async fn lists_are_paged() {
    let world = World::mid_april().await;
    let ids = |items: Vec<Value>, key: &str| {
        items.iter().map(|item| item[key].to_string().replace('"', "")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(ids(world.api.all("/plans?limit=2").await, "id"), "basic extra late max pro");
    assert_has(&world.api.get("/plans?limit=5").await.is(200), json!({"next_cursor": null}));
    for (id, customer) in [("t1", "100%"), ("t2", "1000"), ("u", "t-shirt")] {
        world.api.subscribe(id, "basic", json!({"customer_id": customer})).await;
    }
    for (query, expected) in
        [("", "s t1 t2 u"), ("&search=t", "t1 t2 u"), ("&search=100%25", "t1"), ("&customer_id=1000", "t2")]
    {
        assert_eq!(ids(world.api.all(&format!("/subscriptions?limit=1{query}")).await, "id"), expected);
    }
    for quantity in 2..=4 {
        world.api.change("s", to("basic", json!({"quantity": quantity}))).await.is(201);
    }
    assert_eq!(ids(world.api.all("/subscriptions/s/changes?limit=2").await, "quantity"), "4 3 2");
    for (path, pointer) in [
        ("/plans?limit=0", "/limit"),
        ("/events?limit=1001", "/limit"),
        ("/plans?cursor=%00", "/cursor"),
        ("/events?cursor=x", "/cursor"),
    ] {
        world.api.get(path).await.is_invalid(pointer);
    }
}
