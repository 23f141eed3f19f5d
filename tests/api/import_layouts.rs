//! Other systems' exports, catalogs, and what an import says of a file.

use crate::support::{server::run, *};

const STRIPE_PRICES: &str = include_str!("import_files/stripe-prices.csv");
const STRIPE_SUBSCRIPTIONS: &str = include_str!("import_files/stripe-subscriptions.csv");

async fn mid_april() -> World {
    let world = World::new().await;
    world.api.set_clock("2025-04-16").await;
    world
}

async fn import_plans(api: &Client, query: &str, file: &str) -> Reply {
    api.with("content-type", "text/csv").send("POST", &format!("/plans/import?{query}"), file.to_owned()).await
}

fn warned(answer: &Value) -> Vec<(u64, &str)> {
    let warnings = answer["warnings"].as_array().unwrap().iter();
    warnings
        .map(|warning| (warning["line"].as_u64().unwrap(), warning["column"].as_str().unwrap_or_default()))
        .collect()
}

#[tokio::test]
async fn stripes_dashboard_files_bill_from_the_end_of_the_current_period() {
    let world = mid_april().await;
    let api = &world.api;
    let unknown = api.import("", STRIPE_SUBSCRIPTIONS).await.fails(422, "invalid_request");
    assert!(unknown["errors"][0]["column"] == "Plan" && text(&unknown["detail"]).contains("prices first"), "{unknown}");

    let catalog = import_plans(api, "", STRIPE_PRICES).await.is(200);
    assert_has(&catalog, json!({"layout": "stripe_prices", "created": 3, "updated": 0, "unchanged": 0, "skipped": 1}));
    assert_has(
        &api.get("/plans/prod_studio").await.is(200),
        json!({"name": "Studio", "prices": [{"amount": "24.00", "external_id": "price_month"}, {"billing_period_count": 6}]}),
    );
    assert_has(&import_plans(api, "", STRIPE_PRICES).await.is(200), json!({"created": 0, "unchanged": 3}));

    let preview = api.import("dry_run=true", STRIPE_SUBSCRIPTIONS).await.is(200);
    assert_eq!(world.count("subscriptions").await, 0);
    assert_eq!(api.import("", STRIPE_SUBSCRIPTIONS).await.is(200), preview);
    // 72 + 240 ÷ 6 + 18 + 24 + 24 + 24.
    assert_has(
        &preview,
        json!({"layout": "stripe_subscriptions", "created": 6, "skipped": 1, "recurring_totals": {"USD": "202.00"}, "rows": [
            {"line": 2, "id": "moved", "plan_id": "prod_studio", "quantity": 3, "next_billing_date": "2025-04-21", "next_billing_amount": "72.00"},
            {"unit_amount": "120.00", "billing_period": "MONTHLY", "billing_period_count": 6, "next_billing_date": "2025-08-31"},
            {"plan_id": "price_old", "next_billing_date": "2025-04-30", "next_billing_amount": "18.00"},
            {"next_billing_date": "2025-05-16"},
            {"next_billing_date": null, "ends_on": "2025-05-09"},
            {"status": "trialing", "next_billing_date": "2025-04-24"},
        ]}),
    );
    assert_eq!(warned(&preview), [(3, "Coupon"), (8, "Status")]);
    assert_eq!(preview["columns"][2], json!({"header": "Customer Email", "field": null}));
    assert_eq!(api.subscription("moved").await["metadata"], json!({"team": "north"}));

    api.set_clock("2025-06-01").await;
    assert_eq!(api.billed("moved").await, ["2025-04-21 72.00", "2025-05-21 72.00"]);
    assert_eq!(api.billed("legacy").await, ["2025-04-30 18.00", "2025-05-31 18.00"]);
    assert_eq!(api.billed("today").await, ["2025-05-16 24.00"]);
    assert_eq!(api.billed("trial").await, ["2025-04-24 24.00", "2025-05-24 24.00"]);
    assert!(api.billed("half").await.is_empty() && api.billed("leaving").await.is_empty());
    assert_eq!(api.subscription("leaving").await["status"], "ended");

    let later = STRIPE_SUBSCRIPTIONS.replace("2025-03-21 11:00,2025-04-21", "2025-05-21 11:00,2025-06-21");
    assert_has(&api.import("", later).await.is(200), json!({"created": 0, "unchanged": 5, "skipped": 2}));
    world.assert_verified().await;
}

#[tokio::test]
async fn stripes_json_keeps_items_tiers_and_discounts() {
    let world = mid_april().await;
    let subscriptions = include_str!("import_files/stripe-subscriptions.json");
    world.api.send("POST", "/plans/import", subscriptions).await.fails(422, "invalid_request");
    world.api.send("POST", "/plans/import", include_str!("import_files/stripe-prices.json")).await.is(200);
    let answer = world.api.send("POST", "/subscriptions/import", subscriptions).await.is(200);
    // 5 × 10 + 3 × 6 + 2, and 2 × 4, come to 78. A quarter is off until June, and tax is a fifth.
    assert_has(&answer, json!({"layout": "stripe_api", "warnings": [], "recurring_totals": {"USD": "58.50"}}));
    world.api.set_clock("2025-06-10").await;
    assert_eq!(world.api.billed("sub_desk").await, ["2025-05-10 70.20", "2025-06-10 93.60"]);
    world.assert_verified().await;
}

#[tokio::test]
async fn recurlys_intervals_come_from_its_periods() {
    let world = mid_april().await;
    let answer = world.api.import("", include_str!("import_files/recurly.csv")).await.is(200);
    assert_has(
        &answer,
        json!({"layout": "recurly", "created": 3, "skipped": 1, "rows": [
            {"billing_period": "ANNUAL", "next_billing_date": "2025-11-02", "next_billing_amount": "840.00"},
            {"billing_period": "MONTHLY", "status": "active", "next_billing_date": null, "ends_on": "2025-05-03"},
            {"billing_period": "ANNUAL", "status": "trialing", "next_billing_date": "2025-04-26"},
        ]}),
    );
    assert_eq!(warned(&answer), [(4, "add_on_amount"), (4, "billing_period"), (5, "state")]);
    // The ending is an ordinary change, so the customer can be kept.
    world.api.undo("cancel", &world.api.history("r2").await[0]).await.is(200);
    assert_eq!(world.api.subscription("r2").await["next_billing_date"], "2025-05-03");
    world.assert_verified().await;
}

#[tokio::test]
async fn woocommerce_bills_nothing_before_its_next_payment() {
    let world = mid_april().await;
    let answer = world.api.import("", include_str!("import_files/woocommerce.csv")).await.is(200);
    assert_has(&answer, json!({"layout": "woocommerce", "created": 3, "skipped": 1}));
    assert_has(&world.api.subscription("73").await, json!({"status": "paused", "balance": "0.00"}));
    world.api.set_clock("2025-05-06").await;
    assert_eq!(world.api.billed("71").await, ["2025-04-22 60.00", "2025-05-06 60.00"]);
    world.api.set_clock("2025-08-01").await;
    assert_eq!(world.api.billed("72").await, ["2025-07-01 10.00", "2025-08-01 10.00"]);
    assert!(world.api.billed("73").await.is_empty());
    world.assert_verified().await;
}

#[tokio::test]
async fn any_layout_goes_in_by_its_mapping() {
    let world = mid_april().await;
    let file = "Ref,Tarif,Currency,Interval,Cents,Since,Left,Email\n\
        m1,pro,USD,month,2750,2024-12-05,,a@example.com\nm2,pro,USD,month,3000,2024-01-05,2024-07-05,\n";
    let problem = world.api.import("", file).await.fails(422, "invalid_request");
    let columns: Vec<_> = problem["errors"].as_array().unwrap().iter().filter_map(|it| it["column"].as_str()).collect();
    assert_eq!(columns, ["Ref", "Tarif", "Cents", "Since", "Left", "Email"]);
    assert!(text(&problem["detail"]).contains(r#""Ref", "Tarif", "Currency""#), "{problem}");

    let map = "map=Ref:id&map=Tarif:plan_id&map=Cents:unit_amount&map=Since:start_date&map=Left:ends_at&map=Email:";
    let in_major = world.api.import(&format!("{map}&dry_run=true"), file).await.is(200);
    assert!(text(&in_major["warnings"][0]["detail"]).contains("amounts=minor"), "{in_major}");
    assert_has(
        &world.api.import(&format!("{map}&amounts=minor"), file).await.is(200),
        json!({"created": 1, "skipped": 1, "warnings": [{"line": 3, "column": "Left"}],
               "rows": [{"id": "m1", "next_billing_date": "2025-05-05", "next_billing_amount": "27.50"}]}),
    );
    world.api.import("map=Ref", file).await.is_invalid("/map");
}

#[tokio::test]
async fn a_warning_names_the_files_own_column() {
    let world = mid_april().await;
    let file = "plan_id,currency,billing_period,subscription_started_at,subscription_canceled_at\n\
        pro,USD,month,2024-01-02,2024-07-02\n";
    assert_eq!(warned(&world.api.import("", file).await.is(200)), [(2, "subscription_canceled_at")]);
}

#[tokio::test]
async fn own_columns_carry_periods_discounts_and_tax() {
    let world = mid_april().await;
    let file = "id,plan_id,currency,billing_period,start_date,current_period_start,current_period_end,status,\
        discount_amount,discount_periods,tax_percent,tax_inclusive,timezone\n\
        a,pro,USD,month,,,2025-05-02,active,5,2,20,yes,\n\
        b,pro,USD,month,2025-04-10,2025-04-10,2025-05-01,active,,,,,\n\
        c,pro,USD,month,,,,active,,,,,\n\
        d,pro,USD,month,2024-07-01T00:00:00Z,,,,,,,,America/New_York\n\
        e,pro,USD,month,2024-01-20,2025-01-20,2025-02-20,active,,,,,\n\
        f,pro,USD,month,2024-01-20,2025-03-20,2025-04-20,paused,,,,,\n";
    let answer = world.api.import("", file).await.is(200);
    assert_eq!(
        warned(&answer),
        [(3, "current_period_start"), (4, "start_date"), (5, "start_date"), (6, "current_period_end")]
    );
    world.api.set_clock("2025-06-02").await;
    // The first discounted period is the one that the old system billed.
    assert_eq!(world.api.billed("a").await, ["2025-05-02 25.00", "2025-06-02 30.00"]);
    assert_eq!(world.api.billed("b").await, ["2025-05-01 30.00", "2025-06-01 30.00"]);
    assert_eq!(world.api.billed("c").await, ["2025-05-16 30.00"]);
    assert_eq!(world.api.billed("e").await, ["2025-04-20 30.00", "2025-05-20 30.00"]);
    assert!(world.api.billed("f").await.is_empty());
    world.assert_verified().await;
}

#[tokio::test]
async fn a_catalog_is_merged_whole_or_not_at_all() {
    let world = mid_april().await;
    let file = "plan_id,name,currency,billing_period,amount,external_id,tiers_mode,tiers\n\
        pro,,USD,MONTHLY,33,pro-m,,\npro,,USD,ANNUAL,300,,,\n\
        team,Team,EUR,month,,,volume,\"[{\"\"up_to\"\": 9, \"\"unit_amount\"\": 8}, {\"\"unit_amount\"\": 6}]\"\n";
    let twice =
        import_plans(&world.api, "", &format!("{file}team,,EUR,month,7,,,\n")).await.fails(422, "invalid_request");
    assert_has(&twice["errors"], json!([{"line": 5}]));
    let viewer = world.api.with_key(VIEWER_KEY);
    import_plans(&viewer, "", file).await.fails(403, "forbidden");
    let preview = import_plans(&viewer, "dry_run=true", file).await.is(200);
    assert_has(&preview, json!({"created": 1, "updated": 1, "unchanged": 1, "skipped": 0}));
    world.api.get("/plans/team").await.fails(404, "not_found");

    assert_eq!(import_plans(&world.api, "", file).await.is(200), preview);
    let pro = world.api.get("/plans/pro").await.is(200);
    assert!(pro["name"] == "pro" && pro["grade"] == 2 && pro["prices"].as_array().unwrap().len() == 5, "{pro}");
    let book = "external_id,plan_id,currency,billing_period,quantity,start_date\npro-m,,,,2,2025-04-01\n,team,EUR,month,10,2025-04-01\n";
    assert_eq!(world.api.import("", book).await.is(200)["recurring_totals"], json!({"USD": "66.00", "EUR": "60.00"}));
}

#[tokio::test]
async fn a_guessed_code_page_is_named_and_makes_no_second_subscription() {
    let world = mid_april().await;
    let file = |name: &str| {
        let text = format!("customer_id,plan_id,currency,billing_period\n{name},basic,USD,MONTHLY");
        encoding_rs::WINDOWS_1250.encode(&text).0.to_vec()
    };
    assert_has(
        &world.api.import("", file("Łódź")).await.is(200),
        json!({"rows": [{"customer_id": "Łódź"}], "guessed": [{"subject": "encoding", "value": "windows-1250"}, {}]}),
    );
    world.api.import("encoding=windows-1252", file("Łódź Południe")).await.is(200);
    assert_has(&world.api.import("", file("Łódź Południe")).await.is(200), json!({"created": 0, "unchanged": 1}));
}

#[tokio::test]
async fn the_command_takes_catalogs_and_mappings() {
    let world = World::new().await;
    let (file, url) = (tempfile::NamedTempFile::new().unwrap(), world.database.url());
    let import = async |content: &str, flags: &[&str]| {
        std::fs::write(&file, content).unwrap();
        run(planshift(&["import", "--database-url", &url]).args(flags).arg(file.path())).await
    };
    let (succeeded, output) = import(STRIPE_PRICES, &["--plans"]).await;
    assert!(succeeded && output.contains("3 created, 0 updated, 0 unchanged, 1 skipped"), "{output}");
    assert!(output.contains("line 5, column Usage Type: the price is billed by usage"), "{output}");

    let book = "Code,Currency,Cents\nprice_month,USD,2100\n";
    let flags = ["--map", "Code:external_id", "--map", "Cents:unit_amount", "--dry-run"];
    let (_, output) = import(book, &flags).await;
    assert!(output.contains("--amounts minor") && output.contains("prod_studio"), "{output}");
    let (_, output) = import(book, &[&flags[..], &["--amounts", "minor", "--json"]].concat()).await;
    assert_eq!(serde_json::from_str::<Value>(&output).unwrap()["recurring_totals"], json!({"USD": "21.00"}));
}

#[tokio::test]
async fn a_plan_may_be_named_import() {
    let world = World::new().await;
    import_plans(&world.api, "", "plan_id,currency,billing_period,amount\nimport,USD,month,5").await.is(200);
    world.api.edit_plan("import", json!({"name": "Import duty"})).await;
    assert_eq!(world.api.get("/plans/import").await.is(200)["name"], "Import duty");
}

#[tokio::test]
async fn a_number_that_is_not_whole_is_refused_in_plain_words() {
    let world = World::new().await;
    for quantity in [json!(1200.0), json!("1200")] {
        let new = json!({"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY", "quantity": quantity});
        let problem = world.api.post("/subscriptions", new).await.is_invalid("/quantity");
        assert!(text(&problem["detail"]).ends_with("a whole number, with no quotes or decimal point"), "{problem}");
    }
}

#[tokio::test]
async fn endings_and_pauses_are_orders_that_move_no_money() {
    let world = mid_april().await;
    let file = "id,plan_id,currency,billing_period,current_period_end,status,ends_at\n\
        new,pro,USD,month,,,2025-06-01\n\
        both,pro,USD,month,2025-05-01,paused,2025-07-01\n\
        now,pro,USD,month,2025-03-01,paused,2025-07-01\n\
        trial,pro,USD,month,2025-04-25,trialing,2025-04-25\n";
    let answer = world.api.import("", file).await.is(200);
    assert_has(&answer["rows"], json!([{"ends_on": "2025-06-01"}, {"status": "active"}, {"status": "paused"}, {}]));
    world.api.set_clock("2025-08-01").await;
    assert_eq!(world.api.billed("new").await, ["2025-04-16 30.00", "2025-05-16 30.00"]);
    for id in ["new", "both", "now", "trial"] {
        assert_has(&world.api.subscription(id).await, json!({"status": "ended", "balance": "0.00"}));
        assert!(id == "new" || world.api.billed(id).await.is_empty(), "{id}");
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn the_period_that_was_billed_is_the_one_that_is_credited() {
    let world = mid_april().await;
    let file = "id,plan_id,currency,billing_period,start_date,current_period_start,current_period_end\n\
        whole,pro,USD,month,2024-01-09,2025-04-01,2025-05-01\n\
        stub,pro,USD,month,2024-01-09,2025-04-11,2025-05-01\n\
        long,pro,USD,month,2024-01-09,2025-04-02,2025-06-01\n";
    world.api.import("", file).await.is(200);
    // 15 of 30 days of 30.00; 15 of 20 days of 20.00; 46 of 60 days of 30.00.
    for (id, credit) in [("whole", "15.00"), ("stub", "15.00"), ("long", "23.00")] {
        assert_eq!(world.api.preview(id, to("max", json!({}))).await.is(200)["credit_amount"], credit, "{id}");
    }
    let late = "uuid,plan_code,state,currency,current_period_ends_at\nu1,late,active,USD,2025-05-01";
    assert!(text(&world.api.import("", late).await.is_invalid("/plan_id")["detail"]).contains("arrears"));
}
