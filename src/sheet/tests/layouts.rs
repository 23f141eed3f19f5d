//! Vendors' CSV exports.

use super::support::*;
use crate::sheet::{
    columns::{Layout, Subject},
    files::SheetError,
    reader::Hints,
    rows::{Charge, Cost, Ending},
};

#[test]
fn stripes_dashboard_gives_prices_and_periods() {
    let (outline, entries) = subscriptions(
        "id,Customer ID,Customer Email,Plan,Quantity,Currency,Interval,Amount,Status,Start Date (UTC),\
         Current Period Start (UTC),Current Period End (UTC),Cancel At Period End,Coupon\n\
         sub_1,cus_1,a@example.com,price_a,3,eur,month,\"22,50\",active,12/30/24 7:00,4/3/25 8:30,5/3/25 8:30,true,HALF\n\
         sub_1,cus_1,a@example.com,price_b,1,eur,month,5,active,12/30/24 7:00,4/3/25 8:30,5/3/25 8:30,true,HALF\n\
         sub_2,cus_2,,,,eur,,,incomplete_expired,,,,false,\n\
         sub_3,cus_3,,price_a,1,eur,month,9,trialing,4/9/25 7:00,4/9/25 7:00,4/23/25 7:00,false,\n",
    );
    assert_eq!(
        (outline.layout, &outline.columns[2], outline.notes.len()),
        (Layout::StripeSubscriptions, &("Customer Email".into(), None), 0)
    );
    let first = row(&entries[0]);
    assert_eq!((&first.base.external_id, &first.others[0].external_id), (&some("price_a"), &some("price_b")));
    assert_eq!(
        (first.base.charge, first.base.period_end),
        (Some(Charge::Either(value("22.50"))), some("2025-05-03T08:30:00Z"))
    );
    assert_eq!((first.ending, noted(&entries[0])), (Some(Ending::AtPeriodEnd), vec!["Coupon"]));
    assert!(is_skipped(&entries[1]));
    assert_eq!(row(&entries[2]).trial_end, some("2025-04-23T07:00:00Z"));
}

#[test]
fn stripes_prices_are_skipped_unless_they_recur_at_a_known_amount() {
    let file = "Price ID,Product ID,Product Name,Amount,Currency,Interval,Interval Count,Usage Type,Billing Scheme\n\
        price_a,prod_1,Studio,\"225,00\",eur,month,6,licensed,per_unit\n\
        price_b,prod_1,Studio,\"0,02\",eur,month,1,metered,per_unit\n\
        price_c,prod_1,Studio,\"99,00\",eur,,,,per_unit\n\
        price_d,prod_1,Studio,,eur,year,1,licensed,tiered\n";
    let entries = prices(file);
    let first = row(&entries[0]);
    assert_eq!((&*first.plan_id, &first.name, &first.external_id), ("prod_1", &some("Studio"), &some("price_a")));
    assert_eq!((&first.cost, first.interval.count()), (&Cost::PerSeat(value("225")), 6));
    assert!(entries[1..].iter().all(is_skipped) && entries.len() == 4);
    let misplaced = open(file, Subject::Subscriptions, &Hints::default()).err();
    assert!(matches!(misplaced, Some(SheetError::Unreadable(detail)) if detail.contains("/plans/import")));
}

#[test]
fn recurlys_canceled_is_live_until_its_term_ends() {
    let (outline, entries) = subscriptions(
        "uuid,account_code,plan_code,state,auto_renew,currency,unit_amount,add_on_amount,current_period_ends_at,expires_at,current_term_ends_at\n\
         u1,a1,pro,canceled,FALSE,USD,30,0,2025-05-01 20:00:00 MDT,2025-05-01 20:00:00 MDT,\n\
         u2,a2,pro,active,FALSE,USD,30,4.5,2025-05-01 10:00:00 UTC,,2025-12-01 10:00:00 UTC\n\
         u3,a3,pro,expired,FALSE,USD,30,0,2024-05-01 10:00:00 UTC,,\n",
    );
    assert_eq!(outline.layout, Layout::Recurly);
    assert_eq!(
        (row(&entries[0]).ending, noted(&entries[0])),
        (Some(Ending::At(value("2025-05-02T02:00:00Z"))), vec![])
    );
    assert_eq!(
        (row(&entries[1]).ending, noted(&entries[1])),
        (Some(Ending::At(value("2025-12-01T10:00:00Z"))), vec!["add_on_amount"])
    );
    assert!(is_skipped(&entries[2]));
}

#[test]
fn woocommerces_items_share_a_cell() {
    let (_, entries) = subscriptions(
        "subscription_id,subscription_status,customer_id,trial_end_date,next_payment_date,end_date,billing_period,billing_interval,order_currency,order_shipping,order_items\n\
         7,wc-pending-cancel,0,0,0,2025-04-28 09:00:00,week,2,USD,4.00,\
         product_id:12|name:Tea; green|quantity:3|total:29.97|meta:|tax:5.69;product_id:13|name:Cup|quantity:1|total:5.00|meta:|tax:0.95\n\
         8,wc-on-hold,4,0,0,0,month,1,USD,0,product_id:12|name:Tea|quantity:1|total:9.99|meta:|tax:\n",
    );
    let first = row(&entries[0]);
    assert_eq!((&first.customer_id, first.base.billing_period_count), (&None, Some(2)));
    assert_eq!((first.base.charge, first.base.quantity), (Some(Charge::AllSeats(value("29.97"))), some("3")));
    assert_eq!((&first.others[0].plan_id, first.others[0].period_end), (&some("13"), some("2025-04-28T09:00:00Z")));
    // 19% of 29.97 is 5.6943, and of 5.00 it is 0.95.
    assert_eq!((first.tax_percent, noted(&entries[0])), (some("19"), vec!["items", "order_shipping"]));
    assert!(row(&entries[1]).is_paused && entries[1].notes.is_empty());
}

#[test]
fn a_vendors_blank_or_rounded_number_is_noted() {
    let (_, entries) = subscriptions(
        "uuid,plan_code,state,currency,quantity,unit_amount,current_period_ends_at\nu1,pro,active,USD,,1.23E+03,2025-05-01",
    );
    assert_eq!(noted(&entries[0]), ["quantity", "unit_amount"]);
    assert_eq!(row(&entries[0]).base.charge, Some(Charge::PerSeat(value("1230"))));
}
