//! An order for a cohort: who is in it, what its review shows, and how long it is kept.

use crate::support::{cohort::rise, timeline::change, *};

fn ids(rows: &Value) -> String {
    rows.as_array().unwrap().iter().map(|row| text(&row["subscription_id"])).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn a_rise_keeps_each_interval_seats_and_negotiated_price() {
    let world = World::new().await;
    let api = &world.api;
    for (id, fields) in [
        ("agreed", json!({"unit_amount": "7.77", "start_date": "2025-03-20"})),
        ("discounted", json!({"discount_percent": "20", "quantity": 2})),
        ("spared", json!({})),
        ("team", json!({"quantity": 5, "customer_id": "c-1"})),
        ("yearly", json!({"billing_period": "ANNUAL"})),
    ] {
        api.subscribe(id, "basic", fields).await;
    }
    api.set_clock("2025-04-16").await;
    let order = rise(json!({"not_before": "2025-06-01", "metadata": {"why": "uplift"}}));
    let batch =
        api.priced_order(json!({"plan_id": "PRP-1", "exclude_ids": ["spared", "mistyped"]}), order.clone()).await;
    // A month brings 0.78 + 1.60 + 5.00 more, and the year's 110.00 ÷ 12 − 100.00 ÷ 12 is 9.17 − 8.33.
    assert_has(
        &batch,
        json!({
            "total": 4, "priced": 4, "change": null, "order": {"actions": order["actions"], "not_before": "2025-06-01"},
            "totals": {"USD": {"mrr_change": "8.22", "amount_due": "191.15", "carry_forward": "0.00"}},
            "moves_interval": 0, "moves_billing_day": 0, "warnings": ["Nothing was left out for 1 unknown id."],
            "expires_at": null, "purge_at": "2025-04-23T12:00:00Z",
        }),
    );
    let prices = |unit: &str, period: &str| json!({"plan_id": "basic", "unit_amount": unit, "period_amount": period});
    assert_has(
        &api.batch_rows(&batch, "sort=rise").await,
        json!([
            {"subscription_id": "team", "customer_id": "c-1", "before": prices("10.00", "50.00"), "after": prices("11.00", "55.00"),
             "effective_at": "2025-06-01T00:00:00Z", "due_now": "0.00", "change_status": null},
            {"subscription_id": "discounted", "before": prices("10.00", "16.00"), "after": prices("11.00", "17.60")},
            {"subscription_id": "yearly", "after": {"billing_period": "ANNUAL", "unit_amount": "110.00"}, "effective_at": "2026-04-01T00:00:00Z"},
            {"subscription_id": "agreed", "after": prices("8.55", "8.55"), "effective_at": "2025-06-20T00:00:00Z"},
        ]),
    );

    // One of them renews between the review and the commit.
    api.set_clock("2025-04-22").await;
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 4, "purge_at": null}));
    let record = json!({"kind": "order", "batch_id": batch["id"], "metadata": {"why": "uplift"}});
    assert_has(&api.history("team").await.into(), json!([record]));
    api.set_clock("2025-06-10").await;
    let statuses = ["scheduled", "applied", "applied", "scheduled"].map(|status| json!({"change_status": status}));
    assert_has(&api.batch_rows(&batch, "outcome=committed").await, json!(statuses));
    assert_has(&api.subscription("team").await, json!({"quantity": 5, "period_amount": "55.00"}));
    assert_has(&api.subscription("spared").await, json!({"period_amount": "10.00", "version": 1}));
    world.assert_verified().await;
}

#[tokio::test]
async fn a_rise_scales_tiers_and_reaches_an_archived_plan() {
    let world = World::new().await;
    let api = &world.api;
    let tiers = json!([{"up_to": 10, "unit_amount": "10"}, {"up_to": null, "unit_amount": "8", "flat_amount": "20"}]);
    let price = json!({"currency": "USD", "billing_period": "MONTHLY", "tiers_mode": "graduated", "tiers": tiers});
    api.post("/plans", json!({"id": "tiered", "name": "tiered", "prices": [price]})).await.is(201);
    api.subscribe("large", "tiered", json!({"quantity": 15, "discount": {"amount": "30"}})).await;
    api.subscribe("other", "basic", json!({})).await;
    api.edit_plan("tiered", json!({"archived": true})).await;
    api.set_clock("2025-04-16").await;

    let stay = change(json!({"plan_id": "tiered", "price_change_percent": "10"}));
    let refused = api.post("/batches", json!({"filter": {"plan_id": "basic"}, "order": stay})).await;
    assert_has(&refused.fails(422, "unknown_plan")["errors"], json!([{"pointer": "/order/actions/0/plan_id"}]));
    let agreed = to("tiered", json!({"new_product_rate_plan": {"unit_amount": "12"}}));
    assert_has(&api.priced_batch(json!({"plan_id": "tiered"}), agreed).await, json!({"priced": 1}));

    // 10 × 10 + 5 × 8 + 20 is 160.00, and becomes 176.00; 30.00 comes off each. Half of the month is left.
    let batch = api.priced_order(json!({}), stay).await;
    assert_has(
        &api.batch_rows(&batch, "sort=rise").await,
        json!([
            {"before": {"period_amount": "130.00"}, "after": {"period_amount": "146.00", "quantity": 15}, "credit_amount": "65.00",
             "charge_amount": "73.00", "due_now": "8.00", "mrr_change": "16.00", "moves_billing_day": false},
            {"subscription_id": "other", "code": "unknown_plan", "before": {"plan_id": "basic"}, "after": null, "due_now": null},
        ]),
    );
    assert_eq!(ids(&api.batch_rows(&batch, "code=unknown_plan&currency=USD").await), "other");
    assert_has(&api.run_batch("commit", &batch).await, json!({"committed": 1}));
    assert_has(&api.history("large").await.into(), json!([{"due_now": "8.00"}]));
    assert_has(&api.run_batch("undo", &batch).await, json!({"undone": 1}));
    assert_has(&api.history("large").await[0], json!({"kind": "reversal", "due_now": "-8.00"}));
    assert_has(&api.subscription("large").await, json!({"period_amount": "130.00"}));
    world.assert_verified().await;
}

#[tokio::test]
async fn an_orders_filter_is_judged_when_it_would_take_effect() {
    let world = World::new().await;
    let api = &world.api;
    for (id, plan, action, date) in [
        ("arrives", "pro", json!({"type": "change", "plan_id": "basic"}), "2025-05-01"),
        ("arrives-late", "pro", json!({"type": "change", "plan_id": "basic"}), "2025-07-01"),
        ("ends", "basic", json!({"type": "end"}), "2025-05-01"),
        ("leaves", "basic", json!({"type": "change", "plan_id": "pro"}), "2025-06-01"),
        ("leaves-late", "basic", json!({"type": "change", "plan_id": "pro"}), "2025-07-01"),
    ] {
        api.subscribe(id, plan, json!({})).await;
        api.order(id, json!({"actions": [action], "not_before": date})).await.is(201);
    }
    let (filter, june) = (json!({"plan_id": "basic"}), json!({"not_before": "2025-06-01"}));
    let batch = api.priced_order(filter.clone(), rise(june.clone())).await;
    assert_has(&batch, json!({"total": 2, "priced": 2, "totals": {"USD": {"mrr_change": "2.00"}}}));
    let rows = api.batch_rows(&batch, "").await;
    assert_eq!(ids(&rows), "arrives leaves-late");
    assert_has(
        &rows[0],
        json!({"before": {"plan_id": "basic", "unit_amount": "10.00"}, "after": {"unit_amount": "11.00"}}),
    );

    // The same holds for rows that are refused.
    let idle = merged(change(json!({"quantity": 1})), june.clone());
    let batch = api.priced_order(filter.clone(), idle).await;
    assert_has(&batch, json!({"refusals": [{"code": "no_change", "count": 2}]}));
    assert_eq!(ids(&api.batch_rows(&batch, "sort=rise").await), "arrives leaves-late");
    let listed =
        api.priced_order(json!({"subscription_ids": ["ends", "absent"], "exclude_ids": ["absent"]}), rise(june)).await;
    assert_has(&listed, json!({"total": 1, "refusals": [{"code": "subscription_ended"}]}));

    let change = api.priced_batch(filter, to("max", json!({"effective_date": "2025-06-01"}))).await;
    assert_eq!(ids(&api.batch_rows(&change, "").await), "ends leaves leaves-late");

    // So is a selector, which also reaches the plan as an add-on.
    api.subscribe("beside", "max", json!({"add_ons": [{"plan_id": "basic"}]})).await;
    let aimed = json!({"type": "change", "product_rate_plan_id": "basic", "price_change_percent": "10"});
    let batch =
        api.priced_order(json!({"plan_id": "basic"}), json!({"actions": [aimed], "not_before": "2025-06-01"})).await;
    assert_eq!(ids(&api.batch_rows(&batch, "").await), "arrives beside leaves-late");
    let done = json!({"committed": 3, "committed_totals": {"USD": {"mrr_change": "3.00"}}});
    assert_has(&api.run_batch("commit", &batch).await, done);
    world.assert_verified().await;
}

#[tokio::test]
async fn the_review_warns_of_moved_intervals_and_billing_days_and_adds_up_carried_credit() {
    let world = World::mid_april().await;
    let api = &world.api;
    api.subscribe("today", "basic", json!({"start_date": "2025-03-16"})).await;
    api.subscribe("yearly", "basic", json!({"billing_period": "ANNUAL", "start_date": "2025-04-01"})).await;
    // The yearly one gets back 350 of 365 days of 100.00, rounded up, and pays 30.00 from it.
    let batch = api.priced_batch(json!({}), to("pro", json!({}))).await;
    let warnings = ["The billing interval changes for 1 subscription.", "The billing day moves for 2 subscriptions."];
    assert_has(&batch, json!({"warnings": warnings, "totals": {"USD": {"carry_forward": "-65.90"}}}));
    let moves = [(false, true), (false, false), (true, true)]
        .map(|(interval, day)| json!({"moves_interval": interval, "moves_billing_day": day}));
    assert_has(&api.batch_rows(&batch, "").await, json!(moves));

    let later = api.priced_batch(json!({}), to("pro", json!({"change_at": "end_of_period"}))).await;
    assert_has(&later, json!({"moves_interval": 1, "moves_billing_day": 0}));
    let ending = api.priced_order(json!({}), json!({"actions": [{"type": "end"}]})).await;
    assert_has(&ending, json!({"warnings": [], "totals": {"USD": {"mrr_change": "-28.33"}}}));
    assert_has(&api.batch_rows(&ending, "sort=rise").await[0], json!({"subscription_id": "yearly", "after": null}));
}

#[tokio::test]
async fn a_faulty_request_names_its_field_and_a_retry_may_be_spelled_differently() {
    let world = World::mid_april().await;
    let api = &world.api;
    for (fields, pointer) in [
        (json!({}), "/change"),
        (json!({"order": rise(json!({})), "change": to("pro", json!({}))}), "/order"),
        (json!({"order": rise(json!({"hold": true}))}), "/order/hold"),
        (json!({"order": rise(json!({"quote": "q"}))}), "/order/quote"),
        (json!({"order": {"actions": []}}), "/order/actions"),
        (json!({"order": {"actions": [{"type": "change", "quantity": 0}]}}), "/order/actions/0/quantity"),
        (
            json!({"order": {"actions": [{"type": "change", "billing_period_count": -1}]}}),
            "/order/actions/0/billing_period_count",
        ),
        (
            json!({"order": {"actions": [{"type": "set_terms", "discount": {"percent": 5, "periods": 0}}]}}),
            "/order/actions/0/discount/periods",
        ),
    ] {
        api.post("/batches", merged(json!({"filter": {}}), fields)).await.is_invalid(pointer);
    }
    let (keyed, request) = (api.with("idempotency-key", "rise"), json!({"filter": {}, "order": rise(json!({}))}));
    let batch = keyed.post("/batches", request.clone()).await.is(202);
    assert_eq!(keyed.send("POST", "/batches", format!("{request:#}")).await.is(202), batch);
    let other = json!({"filter": {"exclude_ids": ["s"]}, "order": request["order"]});
    keyed.post("/batches", other).await.fails(422, "idempotency_key_reused");
    for cursor in ["s", "x~s", "1~", "1e999~s"] {
        api.get(&format!("/batches/{}/rows?cursor={cursor}", text(&batch["id"]))).await.is_invalid("/cursor");
    }
}

#[tokio::test]
async fn the_rows_of_a_batch_that_nobody_commits_are_deleted_after_seven_days() {
    let world = World::new().await;
    let api = &world.api;
    api.import_book(1100).await;
    let order = rise(json!({"change_at": "end_of_period"}));
    let forgotten = api.priced_order(json!({}), order.clone()).await;
    let committed = api.priced_order(json!({"subscription_ids": ["s00000"]}), order.clone()).await;
    api.set_clock("2025-04-08T11:59:59Z").await;
    api.run_batch("commit", &committed).await;
    api.priced_order(json!({"subscription_ids": ["s00001"]}), order).await;
    assert_eq!(world.count("batch_rows").await, 1102);

    api.set_clock("2025-04-08").await;
    api.move_batch("commit", &forgotten).await.fails(409, "quote_stale");
    until("its rows are gone", async || (world.count("batch_rows").await == 2).then_some(())).await;
    assert_has(&api.batch_when(&forgotten, "cancelled").await, json!({"priced": 1100, "totals": forgotten["totals"]}));
    api.move_batch("commit", &forgotten).await.fails(409, "quote_stale");
    assert_eq!(ids(&api.batch_rows(&committed, "").await), "s00000");
}

#[tokio::test]
async fn the_report_for_a_spreadsheet_has_a_mark_and_spares_harmless_text() {
    let world = World::new().await;
    let names = [
        ("Müller", "Müller", "Müller"),
        ("Acme, Inc; -EU", "Acme, Inc;' -EU", "Acme, Inc; -EU"),
        ("-EU", "'-EU", "'-EU"),
        ("a;-SUM(1);=1", "a;'-SUM(1);'=1", "a;'-SUM(1);'=1"),
    ];
    for (index, (name, ..)) in names.iter().enumerate() {
        world.api.subscribe(&format!("s{index}"), "basic", json!({"customer_id": name})).await;
    }
    let batch = world.api.priced_order(json!({}), rise(json!({}))).await;
    for (query, start, expected) in
        [("", "", names.map(|name| name.1)), ("?for=spreadsheet", "\u{feff}", names.map(|name| name.2))]
    {
        // Read as bytes, since decoding text drops the mark.
        let url = format!("{}/batches/{}/report.csv{query}", world.api.url, text(&batch["id"]));
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        let file = http.get(url).bearer_auth(ADMIN_KEY).send().await.unwrap().bytes().await.unwrap();
        assert!(file.starts_with(format!("{start}subscription_id,").as_bytes()), "{query}");
        let rows: Vec<_> = csv::Reader::from_reader(&*file).into_records().map(Result::unwrap).collect();
        assert_eq!(rows.iter().map(|row| &row[1]).collect::<Vec<_>>(), expected);
        assert!(rows.iter().all(|row| &row[7] == "basic"));
    }
}
