//! Stripe's JSON.

use serde_json::{Value, json};

use super::support::*;
use crate::sheet::{
    columns::Subject,
    files::SheetError,
    reader::Hints,
    rows::{Charge, Cost, DiscountRow, TierRow},
};

fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

fn price(more: Value) -> Value {
    let recurring = json!({"interval": "month", "interval_count": 3, "usage_type": "licensed"});
    with(
        json!({"object": "price", "id": "price_a", "product": "prod_1", "currency": "usd", "unit_amount": 1250, "recurring": recurring}),
        more,
    )
}

fn subscription(more: Value) -> Value {
    let item = json!({"price": price(json!({})), "quantity": 4, "current_period_end": 1_746_057_600});
    with(
        json!({"object": "subscription", "id": "sub_1", "customer": {"id": "cus_1", "name": "A"}, "status": "active", "items": {"data": [item]}}),
        more,
    )
}

#[test]
fn prices_come_in_major_units() {
    let tiers =
        json!([{"up_to": 5, "unit_amount": null, "flat_amount": 2000}, {"up_to": null, "unit_amount_decimal": "12.5"}]);
    let list = json!({"object": "list", "data": [
        price(json!({"product": {"id": "prod_1", "name": "Studio"}})),
        price(json!({"currency": "jpy"})),
        price(json!({"currency": "isk", "unit_amount": 50_000})),
        price(json!({"billing_scheme": "tiered", "tiers_mode": "graduated", "tiers": tiers, "unit_amount": null})),
        price(json!({"unit_amount": null, "unit_amount_decimal": "0.5"})),
        {"object": "plan", "id": "gold", "currency": "usd", "amount": 900, "interval": "year"},
        price(json!({"billing_scheme": "tiered", "unit_amount": null})),
        price(json!({"recurring": null})),
    ]});
    let entries = prices(list.to_string());
    let tier = |up_to, unit_amount, flat_amount| TierRow { up_to, unit_amount, flat_amount };
    assert_eq!(
        entries[..6].iter().map(|entry| row(entry).cost.clone()).collect::<Vec<_>>(),
        [
            Cost::PerSeat(value("12.50")),
            Cost::PerSeat(value("1250")),
            Cost::PerSeat(value("500")),
            Cost::Graduated(vec![tier(Some(5), None, some("20")), tier(None, some("0.125"), None)]),
            Cost::Volume(vec![tier(None, some("0.005"), None)]),
            Cost::PerSeat(value("9")),
        ]
    );
    assert_eq!((&row(&entries[0]).name, row(&entries[0]).interval.count()), (&some("Studio"), 3));
    assert!(entries[6..].iter().all(is_skipped));
}

#[test]
fn a_subscription_keeps_its_items_discount_and_tax() {
    let metered = price(json!({"id": "price_m", "recurring": {"interval": "month", "usage_type": "metered"}}));
    let packs = price(json!({"id": "price_p", "transform_quantity": {"divide_by": 10, "round": "up"}}));
    let items = json!({"data": [{"price": metered}, {"price": price(json!({}))}, {"price": packs, "quantity": 21}]});
    let discounts = json!([{"source": {"coupon": {"amount_off": 500, "currency": "usd"}}, "end": 1_751_328_000}]);
    let rates = json!([{"percentage": 5, "inclusive": true}, {"percentage": 9.975, "inclusive": true}]);
    let full = json!({"items": items, "discounts": discounts, "default_tax_rates": rates, "current_period_end": 1_746_057_600});
    let file =
        [subscription(full), subscription(json!({"discounts": ["di_1"]})), subscription(json!({"status": "canceled"}))];
    let (_, entries) = subscriptions(json!(file).to_string());
    let first = row(&entries[0]);
    assert_eq!((&first.customer_id, first.base.charge), (&some("cus_1"), Some(Charge::PerSeat(value("12.50")))));
    assert_eq!((first.others[0].quantity, first.others[0].period_end), (some("3"), some("2025-05-01T00:00:00Z")));
    let discount = DiscountRow { amount: some("5"), ends_at: some("2025-07-01T00:00:00Z"), ..DiscountRow::default() };
    assert_eq!((first.discount, first.tax_percent, first.tax_inclusive), (Some(discount), some("14.975"), Some(true)));
    assert_eq!(noted(&entries[0]), ["items", "items"]);
    assert_eq!((row(&entries[1]).discount, noted(&entries[1])), (None, vec!["discounts"]));
    assert!(is_skipped(&entries[2]));
}

#[test]
fn pages_may_follow_each_other() {
    let page = |has_more| json!({"object": "list", "has_more": has_more, "data": [subscription(json!({}))]});
    for (file, rows, notes) in [
        (format!("{}\n{}", page(true), page(false)), 2, 0),
        (json!([page(true), page(true)]).to_string(), 2, 1),
        (format!("\u{feff}{:#}", subscription(json!({}))), 1, 0),
        ("[]".into(), 0, 0),
    ] {
        let (outline, entries) = subscriptions(&file);
        assert_eq!((entries.len(), outline.notes.len()), (rows, notes), "{file}");
    }
    let huge = subscription(json!({"description": "x".repeat(3 << 20)})).to_string();
    assert!(matches!(open(huge, Subject::Subscriptions, &Hints::default()).err(), Some(SheetError::Line(1, _))));
    let cut = &page(false).to_string()[..90];
    assert!(matches!(open(cut, Subject::Subscriptions, &Hints::default()).err(), Some(SheetError::Unreadable(_))));
}
