//! Tables that people made.

use std::io::{Cursor, Write};

use zip::{ZipWriter, write::SimpleFileOptions};

use super::support::*;
use crate::{
    engine::BillingPeriod,
    sheet::{
        cells::Units,
        columns::Subject,
        files::SheetError,
        reader::Hints,
        rows::{Charge, Ending, Outcome},
    },
};

fn headers_at_fault(file: &str, map: &[&str]) -> Vec<String> {
    let hints = Hints { map: map.iter().copied().map(value).collect(), ..Hints::default() };
    match open(file, Subject::Subscriptions, &hints).err() {
        Some(SheetError::Header { faults, .. }) => faults.into_iter().map(|fault| fault.name).collect(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn everyday_headers_are_read_and_others_are_dropped() {
    let (outline, entries) = subscriptions(
        "Plan,Customer\nSubscription,Customer,Plan,Currency,Interval,Seats,Start,Notes,crm (metadata)\n\
         s1,c1,pro,USD,Yearly,\"1,200\",45539,\"Call first,\nmonthly, by phone\",A-17\nTotal,,,,,1200",
    );
    let read = row(&entries[0]);
    assert_eq!((&read.id, &read.customer_id, &read.base.plan_id), (&some("s1"), &some("c1"), &some("pro")));
    assert_eq!((read.base.billing_period, read.base.quantity), (Some(BillingPeriod::Annual), some("1200")));
    assert_eq!(read.start_date, some("2024-09-04"));
    assert_eq!(serde_json::to_string(&read.metadata).unwrap(), r#"{"crm":"A-17"}"#);
    assert!(is_skipped(&entries[1]) && entries[1].line == 5);
    assert_eq!(outline.columns[7], ("Notes".into(), None));
    assert_eq!(
        outline.notes.iter().map(|(line, note)| (*line, note.column.as_deref())).collect::<Vec<_>>(),
        [(2, Some("Notes"))]
    );
    assert_eq!((outline.column_of("quantity"), outline.column_of("currency")), ("Seats", "currency"));
}

#[test]
fn a_header_that_cannot_be_trusted_is_refused() {
    assert_eq!(headers_at_fault("plan_id,currency,billing_period,quantiy,Notes", &[]), ["quantiy"]);
    assert_eq!(headers_at_fault("Tarif,currency,billing_period,Notes", &[]), ["plan_id", "Tarif", "Notes"]);
    assert_eq!(headers_at_fault("plan_id,currency,billing_period,Seats,Qty", &[]), ["Qty"]);
    assert_eq!(headers_at_fault("plan_id,currency,billing_period,a", &["a:colour", "b:id"]), ["a", "b"]);
}

#[test]
fn any_layout_goes_in_with_a_map() {
    let map = ["sku:plan_id", "Cur:currency", "every: billing_period", "cents:unit_amount", "id:", "x:y:metadata.z"];
    let hints = Hints { map: map.map(value).into(), amounts: Some(Units::Minor), ..Hints::default() };
    let file = "id;sku;cur;every;cents;x:y;subscription_canceled_at\n1;pro;USD;month;3050;v;2024-07-02";
    let (outline, entries) = subscriptions_with(file, &hints);
    let read = row(&entries[0]);
    assert_eq!((&read.id, read.base.charge), (&None, Some(Charge::PerSeat(value("30.50")))));
    assert_eq!(read.ending, Some(Ending::At(value("2024-07-02"))));
    assert_eq!((outline.notes.len(), outline.columns[5].1.as_deref()), (0, Some("metadata.z")));
}

#[test]
fn what_may_be_misread_is_noted() {
    let (_, entries) = subscriptions(
        "plan_id,currency,billing_period,start_date,discount_percent,tax_percent,metadata.status,Coupon\n\
         pro,USD,month,2025-01-01,15,0.5%,active,\n\
         pro,USD,month,2025-01-01,0.15,0.19,canceled,SPRING\n\
         pro,USD,month,,,,,\n\
         pro,USD,month,2025-01-01\n",
    );
    let notes: Vec<_> = entries.iter().map(noted).collect();
    assert_eq!(
        notes,
        [
            &[][..],
            &["discount_percent", "tax_percent", "metadata.status", "Coupon"],
            &["start_date"],
            &["discount_percent"]
        ]
    );
    assert_eq!(row(&entries[1]).discount_percent, some("0.15"));
}

#[test]
fn a_damaged_reference_is_refused() {
    let (_, entries) =
        subscriptions("customer_id,plan_id,currency,billing_period\n1.23457E+11,pro,USD,month\n#N/A,pro,USD,month");
    for entry in entries {
        let Outcome::Refused(faults) = entry.outcome else { panic!("{entry:?}") };
        assert!(faults[0].pointer() == "/customer_id" && faults[0].to_string().contains("spreadsheet"));
    }
}

#[test]
fn flat_json_is_a_table() {
    let (_, entries) = subscriptions(
        r#"[{"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY", "quantity": 1200.0, "id": null},
            {"plan_id": "pro", "currency": "USD", "billing_period": "MONTHLY", "quantity": "1200", "metadata": {
              "a": "b"}, "unit_amount": 0.1}]"#,
    );
    assert_eq!(
        entries.iter().map(|entry| (entry.line, row(entry).base.quantity)).collect::<Vec<_>>(),
        [(1, some("1200")), (2, some("1200"))]
    );
    assert_eq!(row(&entries[1]).base.charge, Some(Charge::PerSeat(value("0.10"))));
}

#[test]
fn a_workbooks_first_sheet_is_the_table() {
    let text = |place: &str, text: &str| format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let names = ["plan_id", "currency", "billing_period", "start_date", "unit_amount", "tax_percent", "customer_id"];
    let header: String = ('A'..).zip(names).map(|(letter, name)| text(&format!("{letter}2"), name)).collect();
    let start = |row: u32| {
        [text(&format!("A{row}"), "pro"), text(&format!("B{row}"), "USD"), text(&format!("C{row}"), "month")].concat()
    };
    let sheet = format!(
        r#"<worksheet><sheetData><row r="2">{header}</row>
        <row r="4">{}<c r="D4" s="1"><v>45539</v></c><c r="E4"><v>21.890000000000004</v></c><c r="F4" s="2"><v>0.19</v></c></row>
        <row r="7">{}<c r="G7" t="e"><v>#N/A</v></c></row></sheetData></worksheet>"#,
        start(4),
        start(7)
    );
    let relationship = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="rId1" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", relationship("officeDocument", "xl/workbook.xml").as_str()),
        ("xl/_rels/workbook.xml.rels", &relationship("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="Book" sheetId="1" r:id="rId1"/></sheets></workbook>"#),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="9"/></cellXfs></styleSheet>"#,
        ),
        ("xl/worksheets/sheet1.xml", &sheet),
    ] {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    let (_, entries) = subscriptions(archive.finish().unwrap().into_inner());
    let read = row(&entries[0]);
    assert_eq!((read.start_date, read.tax_percent), (some("2024-09-04"), some("19")));
    assert_eq!((read.base.charge, noted(&entries[0])), (Some(Charge::PerSeat(value("21.89"))), vec![]));
    assert_eq!((entries[0].line, entries[1].line), (4, 7));
    assert!(matches!(entries[1].outcome, Outcome::Refused(_)));
}
