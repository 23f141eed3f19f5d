//! The CSV import.

use crate::support::{server::run, *};

const CLEAN: &str =
    "id,customer_id,plan_id,currency,billing_period,quantity,start_date,unit_amount,tax_percent,timezone
a,Café Ünïon €,basic,USD,MONTHLY,1200,2025-03-25,1234.5,8.875,America/New_York
b,\"Last, First; Ltd\",pro,KWD,MONTHLY,2,2025-03-04,4.510,,
c,,max,USD,HALF_YEARLY,,2024-12-31,99,19,
";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// What was created, and what was unchanged.
#[track_caller]
fn counts(reply: Reply) -> [u64; 2] {
    ["created", "unchanged"].map(|name| reply.is(200)[name].as_u64().unwrap())
}

/// A row counts as unchanged only if every value reads as it did in the clean file.
#[tokio::test]
async fn what_spreadsheets_save_reads_as_the_clean_file() {
    let world = World::new().await;
    assert_eq!(counts(world.api.import("", CLEAN).await), [3, 0]);
    assert_has(
        &world.api.get("/subscriptions").await.is(200)["data"],
        json!([
            {"customer_id": "Café Ünïon €", "quantity": 1200, "unit_amount": "1234.50", "tax_percent": "8.875", "start_date": "2025-03-25T04:00:00Z"},
            {"customer_id": "Last, First; Ltd", "unit_amount": "4.510", "start_date": "2025-03-04T00:00:00Z"},
            {"customer_id": null, "quantity": 1, "next_billing_date": "2025-06-30"},
        ]),
    );

    let european = "Abonnements; März\n\nID ; Customer ID ;Plan-ID;CURRENCY;billingPeriod;Quantity;Start Date;Unit Amount;Tax Percent;Time Zone;\n\
        a; Café Ünïon € ;BASIC;usd; Monthly ;1.200;25.03.2025;1.234,50;8,875 %;america/new york;\n;;;;;;;;;;\n\
        b;\"Last, First; Ltd\";prp-2;KWD;monthly;2,0;04.03.2025;4,510;;;\n\n\
        c;;Max;USD;Half yearly;1;31.12.2024 00:00;99 $;19%;UTC;";
    let american = "id\tcustomer_id\tplan_id\tcurrency\tbilling_period\tquantity\tstart_date\tunit_amount\ttax_percent\ttimezone\n\
        a\tCafé Ünïon €\tbasic\tUSD\tMONTHLY\t1,200\t3/25/2025\t$1,234.50\t8.875\tAmerica/New_York\n\
        b\tLast, First; Ltd\tpro\tKWD\tMONTHLY\t2\t03/04/2025 12:00:00 AM\tKWD 4.510\n\
        c\t\tmax\tUSD\thalf-yearly\t\t12/31/2024\t99.00\t19\t\n";
    let marked = format!("\u{feff}{CLEAN}");
    let mut files: Vec<Vec<u8>> = vec![
        CLEAN.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("sep=,\n\"Book\" of 2025, by plan\n{CLEAN}{}", CLEAN.lines().next().unwrap()).into(),
        european.into(),
        american.into(),
    ];
    let dates =
        ["2025/03/04", "20250304", "4 March 2025", "\"Tuesday, Mar 4th, 2025\"", "04-Mar-25", "2025-03-04 00:00:00"];
    files.extend(dates.map(|date| CLEAN.replace("2025-03-04", date).into()));
    for file in files {
        assert_eq!(counts(world.api.import("", file.clone()).await), [0, 3], "{}", String::from_utf8_lossy(&file));
    }
}

#[tokio::test]
async fn an_ambiguous_value_names_the_option_that_settles_it() {
    let world = World::new().await;
    let file = |id: &str, column: &str, value: &str| {
        format!("id,plan_id,currency,billing_period,{column}\n{id},basic,USD,MONTHLY,\"{value}\"")
    };
    for (id, column, value, option, expected) in [
        ("a", "start_date", "03/04/2025", "date_order=dmy", "2025-04-03T00:00:00Z"),
        ("b", "start_date", "03/04/2025", "date_order=mdy", "2025-03-04T00:00:00Z"),
        ("c", "start_date", "25/03/04", "date_order=ymd", "2025-03-04T00:00:00Z"),
        ("d", "unit_amount", "1,234", "decimal_mark=point", "1234.00"),
        ("e", "unit_amount", "1,230", "decimal_mark=comma", "1.23"),
        ("f", "unit_amount", "1.000", "decimal_mark=comma", "1000.00"),
    ] {
        let problem = world.api.import("", file(id, column, value)).await.is_invalid(&format!("/{column}"));
        let detail = text(&problem["errors"][0]["detail"]);
        assert!(detail.contains(value) && detail.contains(option.split('=').next().unwrap()), "{detail}");
        world.api.import(option, file(id, column, value)).await.is(200);
        assert_eq!(world.api.subscription(id).await[column], expected);
    }
    // Rows that contradict each other prove nothing about a third.
    let mixed = "plan_id,currency,billing_period,start_date\nbasic,USD,MONTHLY,25/03/2025\nbasic,USD,MONTHLY,03/25/2025\nbasic,USD,MONTHLY,03/04/2025";
    assert_has(&world.api.import("", mixed).await.is(422)["errors"], json!([{"line": 4}]));

    let polish = encoding_rs::WINDOWS_1250
        .encode("id,customer_id,plan_id,currency,billing_period\npl,Łódź,basic,USD,MONTHLY")
        .0
        .to_vec();
    world.api.import("encoding=windows-1250", polish).await.is(200);
    assert_eq!(world.api.subscription("pl").await["customer_id"], "Łódź");
    let damaged = world
        .api
        .import("", [CLEAN.as_bytes(), b"d,\xff,basic,USD,MONTHLY"].concat())
        .await
        .fails(422, "invalid_request");
    assert!(text(&damaged["detail"]).starts_with("line 5 is not valid UTF-8"), "{damaged}");
}

#[tokio::test]
async fn every_bad_row_is_named_and_nothing_is_stored() {
    let world = World::mid_april().await;
    let good: String = (0..1500).map(|index| format!("g{index},basic,USD,MONTHLY,,\r\n")).collect();
    let bad = "\r\nx1,absent,USD,MONTHLY,,\r\nx2,basic,EUR,MONTHLY,,\r\n\r\n\r\nx3,basic,USD,SOMETIMES,0,\r\ng7,basic,USD,MONTHLY,,\r\n\
        s,pro,USD,MONTHLY,,\r\nx4,basic,USD,MONTHLY,1,9,50\r\nx5,basic,USD,MONTHLY,1,€9\r\nx6,,USD,MONTHLY,,\r\n\"x7\r\n\",basic,USD,MONTHLY,1,1.999\r\n\"x8,basic,USD,MONTHLY,,\r\nx9,basic,USD,MONTHLY,,";
    let file = format!("Title\r\nid,plan_id,currency,billing_period,quantity,unit_amount\r\n{good}{bad}");
    let problem = world.api.import("decimal_mark=point", file).await.fails(422, "invalid_request");
    let places: Vec<_> = problem["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| (fault["line"].as_u64().unwrap(), fault["column"].as_str()))
        .collect();
    assert_eq!(
        places,
        [
            (1504, Some("plan_id")),
            (1505, Some("billing_period")),
            (1508, Some("billing_period")),
            (1508, Some("quantity")),
            (1509, Some("id")),
            (1510, Some("id")),
            (1511, None),
            (1512, Some("unit_amount")),
            (1513, Some("plan_id")),
            (1514, Some("unit_amount")),
            (1516, None),
        ]
    );
    assert_eq!(world.count("subscriptions").await, 1);
}

#[tokio::test]
async fn a_file_that_is_no_table_is_refused_clearly() {
    let world = World::new().await;
    for (file, message) in [
        ("", "no header"),
        ("Tarif;Preis\npro;3", "The headers seen are \"Tarif\", \"Preis\""),
        ("PK\x03\x04", "workbook"),
        ("plan_id,currency\nbasic,USD", "billing_period is required"),
        ("plan_id,currency,billing_period,quanity\n", "\"quanity\" is not a column"),
        ("plan_id,currency,billing_period,Plan ID\n", "appears twice"),
        (&format!("plan_id,currency,billing_period\n\"{}", "basic,USD,MONTHLY\n".repeat(10_000)), "quote left open"),
    ] {
        let problem = world.api.import("", file.to_owned()).await.fails(422, "invalid_request");
        assert!(text(&problem["detail"]).contains(message), "{problem}");
    }
    world.api.send("POST", "/subscriptions/import", CLEAN).await.fails(415, "unsupported_media_type");
    world
        .api
        .import("", format!("plan_id,currency,billing_period\n{}", "x\n".repeat(1_000_001)))
        .await
        .fails(413, "body_too_large");
    let announced = format!(
        "POST /subscriptions/import HTTP/1.1\r\nx-api-key: {ADMIN_KEY}\r\ncontent-type: text/csv\r\ncontent-length: 268435457\r\n\r\n"
    );
    assert!(world.server.exchange(&announced).await.starts_with("HTTP/1.1 413"));
}

#[tokio::test]
async fn importing_again_changes_nothing_even_without_ids() {
    let world = World::new().await;
    let file = "customer_id,plan_id,currency,billing_period,metadata.crm,add_ons\nk,basic,USD,MONTHLY,7,\nk,basic,USD,MONTHLY,7,\n\
        m,basic,USD,MONTHLY,,\"[{\"\"plan_id\"\": \"\"extra\"\"}]\"";
    assert_eq!(counts(world.api.with_key(VIEWER_KEY).import("dry_run=true", file).await), [3, 0]);
    assert_eq!(world.count("subscriptions").await, 0);
    let replica = world.replica("2025-04-01").await;
    let (one, other) = tokio::join!(world.api.import("", file), replica.api.import("", file));
    assert_eq!(one.is(200)["created"].as_u64().unwrap() + other.is(200)["created"].as_u64().unwrap(), 3);
    assert_has(&world.api.all("/subscriptions?customer_id=k").await.into(), json!([{"metadata": {"crm": "7"}}, {}]));

    world.api.set_clock("2025-06-09").await;
    let with_add_on = world.api.all("/subscriptions?customer_id=m").await.remove(0);
    assert_eq!(with_add_on["next_billing_amount"], "16.00");
    world.api.change(text(&with_add_on["id"]), to("pro", json!({}))).await.is(201);
    assert_eq!(counts(world.api.import("", file).await), [0, 3]);
}

#[tokio::test]
async fn the_command_imports_and_reports_by_line() {
    let world = World::new().await;
    let (file, url) = (tempfile::NamedTempFile::new().unwrap(), world.database.url());
    let import =
        async |flags: &[&str]| run(planshift(&["import", "--database-url", &url]).args(flags).arg(file.path())).await;
    std::fs::write(&file, "id;plan_id;currency;billing_period;start_date\na;basic;USD;MONTHLY;03/04/2025").unwrap();
    let (succeeded, output) = import(&[]).await;
    assert!(!succeeded && output.contains("line 2, column start_date") && output.contains("--date-order"), "{output}");
    assert_eq!(import(&["--date-order", "mdy", "--dry-run"]).await, (true, "1 would be created, 0 unchanged\n".into()));
    assert_eq!(import(&["--date-order", "mdy"]).await, (true, "1 created, 0 unchanged\n".into()));
    assert_eq!(world.api.subscription("a").await["start_date"], "2025-03-04T00:00:00Z");
}

#[tokio::test]
async fn what_could_be_misread_is_refused() {
    let world = World::new().await;
    let header = "plan_id,currency,billing_period,unit_amount,quantity";
    for (query, rest, line, cause) in [
        // One decimal comma does not make 1.20 of 1,200 dollars, or one seat of a thousand.
        ("", "\npro,USD,MONTHLY,\"12,50\",1\npro,USD,MONTHLY,\"$1,200\",1", 3, "ambiguous"),
        ("", "\npro,USD,MONTHLY,\"12,50\",1\npro,USD,MONTHLY,1,\"1,000\"", 3, "ambiguous"),
        ("decimal_mark=point", "\npro,USD,MONTHLY,\"12,34\",1", 2, "decimal point"),
        ("", "\npro,USD,MONTHLY,12,50,", 2, "under no column"),
        ("", "\npro,USD,MONTHLY,125.00,40\npro,USD,MONTHLY,12", 3, "cut short"),
        (
            "",
            "\npro,USD,MONTHLY,25,3\nplan_id,currency,billing_period,quantity,unit_amount\npro,USD,MONTHLY,3,25",
            3,
            "currency",
        ),
        ("", ",metadata.note\npro,USD,MONTHLY,1,1,\"big client\npro,USD,MONTHLY,1,1,small", 2, "quote left open"),
        ("", ",start_date\npro,USD,MONTHLY,1,1,01/13/2025\npro,USD,MONTHLY,1,1,03.04.2025", 3, "ambiguous"),
    ] {
        let problem = world.api.import(query, format!("{header}{rest}")).await.fails(422, "invalid_request");
        assert!(problem["errors"][0]["line"] == line && text(&problem["detail"]).contains(cause), "{problem}");
    }
    let polish = encoding_rs::WINDOWS_1250
        .encode("id,metadata.city,plan_id,currency,billing_period\npl,\"Łódź\nPL\",basic,USD,MONTHLY")
        .0
        .to_vec();
    world
        .api
        .with("content-type", "text/csv; charset=windows-1250")
        .send("POST", "/subscriptions/import", polish)
        .await
        .is(200);
    assert_eq!(world.api.subscription("pl").await["metadata"]["city"], "Łódź\nPL");
}
