//! A program written against the library of release d4272b9. It names all of that release's public surface, and must
//! go on compiling and passing unedited. April 2025 has 30 days.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    panic::{RefUnwindSafe, UnwindSafe},
    str::FromStr,
};

use chrono::{DateTime, NaiveDate, Utc};
use planshift::engine::{
    Amount, Amounts, AnchorMode, Bill, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, ChangeKind,
    ChangeRequest, ChangeType, Currency, Decision, EffectivePolicy, Grade, Id, Instant, Interval, Line, LineKind,
    Moment, Money, Percent, Plan, Price, Prorate, ProrationBehavior, ProrationUnit, Quantity, RatePlanSignup, Record,
    Refusal, Rounding, Selector, Signup, Standing, Status, SubType, Subscription, Timing, Zone,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;

fn read<T: FromStr<Err = Refusal>>(text: &str) -> T {
    text.parse().unwrap()
}

fn usd(amount: &str) -> Money {
    Money::parse(amount, read("USD")).unwrap()
}

fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn midnight(date: &str) -> Instant {
    read(&format!("{date}T00:00:00Z"))
}

fn monthly() -> Interval {
    Interval::new(BillingPeriod::Monthly, 1).unwrap()
}

fn plan(id: &str, amount: &str, rank: i32) -> Plan {
    let plan: Result<Plan, Refusal> = Plan::new(read(id), id, vec![Price::new(monthly(), usd(amount))]);
    plan.unwrap().graded(Grade::new("core", rank).unwrap())
}

fn since_april(plan: &Plan) -> Subscription {
    let signup = Signup::new(read("acme"), read("USD"), RatePlanSignup::new(plan, monthly()));
    Subscription::start(&signup, midnight("2025-04-01")).unwrap()
}

macro_rules! implement {
    ($($name:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$name>();)+
    }};
}

#[test]
fn types_keep_their_traits() {
    implement!(Signup<'static>, RatePlanSignup<'static> => Clone + Debug + Send + Sync + Unpin + UnwindSafe);
    implement!(
        Amount, Amounts, Bill, ChangeRequest, Currency, Decision, Grade, Id, Instant, Interval, Line, Moment, Money,
        Percent, Plan, Price, Quantity, Record, Refusal, Selector, Standing, Subscription, Timing, Zone
        => Clone + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
    implement!(Amount, Amounts, Currency, Instant, Interval, Moment, Money, Percent, Price, Quantity, Timing, Zone => Copy);
    implement!(
        Amount, ChangeRequest, Currency, Id, Instant, Interval, Moment, Percent, Quantity, Selector, Timing, Zone
        => Serialize + DeserializeOwned
    );
    implement!(Amount, Currency, Id, Instant, Moment, Percent, Quantity, Zone => FromStr<Err = Refusal>);
    implement!(Amount, Currency, Id, Instant, Interval, Moment, Money, Zone => Display);
    implement!(Amount, Currency, Id, Instant, Moment, Money, Quantity, Zone => utoipa::ToSchema);
    implement!(Currency, Id, Instant, Interval => Hash);
    implement!(Id, Instant => Ord);
    implement!(Percent, Selector => Default);
    implement!(Refusal => std::error::Error);
}

#[test]
fn keywords_keep_their_words() {
    fn check<T>(words: &[(T, &str)])
    where
        T: Copy
            + Debug
            + Eq
            + Hash
            + Display
            + FromStr<Err = Refusal>
            + Serialize
            + DeserializeOwned
            + utoipa::ToSchema,
    {
        for &(value, word) in words {
            assert_eq!((value.to_string(), json!(value)), (word.into(), json!(word)));
            assert_eq!(read::<T>(&word.to_uppercase()), value);
            assert_eq!(serde_json::from_value::<T>(json!(word.to_lowercase())).unwrap(), value);
        }
        assert!("nonsense".parse::<T>().is_err());
    }
    macro_rules! words {
        ($($name:ident { $($variant:ident $word:literal)+ })+) => { $(check(&[$(($name::$variant, $word)),+]);)+ };
    }
    words! {
        AnchorMode { Reset "reset" Keep "keep" }
        BillingCadence { Recurring "RECURRING" OneTime "ONETIME" }
        BillingCycle { Anniversary "anniversary" Calendar "calendar" }
        BillingPeriod {
            Daily "DAILY" Weekly "WEEKLY" Monthly "MONTHLY" Quarterly "QUARTERLY" HalfYearly "HALF_YEARLY" Annual "ANNUAL"
        }
        BillingTiming { Advance "advance" Arrears "arrears" }
        ChangeKind {
            PlanChange "plan_change" AddOnAdded "add_on_added" AddOnRemoved "add_on_removed"
            SubscriptionEnded "subscription_ended" Reversal "reversal"
        }
        ChangeType { Upgrade "upgrade" Downgrade "downgrade" Lateral "lateral" }
        EffectivePolicy {
            Immediately "EffectiveImmediately" EndOfPeriod "EffectiveEndOfBillingPeriod" SpecificDate "SpecificDate"
        }
        LineKind { Credit "credit" Charge "charge" Arrears "arrears" DeferredCharge "deferred_charge" }
        Prorate { Price "price" Period "period" }
        ProrationBehavior { CreateProrations "create_prorations" None "none" }
        ProrationUnit { Day "day" Second "second" }
        Rounding {
            Up "up" Down "down" HalfUp "half_up" HalfDown "half_down" HalfEven "half_even" Ceiling "ceiling" Floor "floor"
        }
        Status { Future "future" Trialing "trialing" Active "active" Ended "ended" }
        SubType { Upgrade "Upgrade" Downgrade "Downgrade" Crossgrade "Crossgrade" PlanChanged "PlanChanged" }
    }
}

#[test]
fn values_read_print_and_add_up() {
    let mut sum = usd("4.5") + usd("0.01") - usd("10");
    sum += -usd("1");
    let (minor, currency): (i128, Currency) = (sum.minor_units(), sum.currency());
    assert_eq!((minor, currency.to_string(), json!(sum)), (-649, "USD".into(), json!("-6.49")));
    assert_eq!(Money::parse("4.51", read("kwd")).unwrap().to_string(), "4.510");
    assert!(Money::parse("4.5", read("JPY")).is_err());
    assert_eq!(serde_json::from_str::<Amount>("12.50").unwrap().to_string(), "12.5");
    assert_eq!(json!([read::<Percent>("12.50"), Percent::default()]), json!(["12.5", "0"]));

    let quarter = Interval::try_from((BillingPeriod::Monthly, 3_i64)).unwrap();
    assert_eq!((quarter.period(), quarter.count()), (BillingPeriod::Monthly, 3_i16));
    assert_eq!(<(BillingPeriod, i64)>::from(quarter), (BillingPeriod::Monthly, 3));
    assert_eq!((quarter.to_string(), json!(quarter)), ("3 × MONTHLY".into(), json!(["MONTHLY", 3])));
    assert_eq!(Interval::new(BillingPeriod::Monthly, 0), Ok(monthly()));
    assert_eq!((Quantity::ONE.get(), Quantity::try_from(7_i64)), (1_i32, Ok(read("7"))));
    assert!(Quantity::try_from(0_i64).is_err() && Interval::new(BillingPeriod::Daily, 1001).is_err());

    let instant: Instant = read("2025-04-16T11:00:00.9+02:00");
    let time = DateTime::<Utc>::from(instant);
    assert_eq!((instant.to_string(), Instant::try_from(time)), ("2025-04-16T09:00:00Z".into(), Ok(instant)));
    for (text, expected) in [("2025-04-16", "2025-04-16"), ("2025-04-16T09:00:00Z", "2025-04-16 09:00:00 UTC")] {
        let seen = match read(text) {
            Moment::Date(date) => date.to_string(),
            Moment::Instant(instant) => DateTime::<Utc>::from(instant).to_string(),
        };
        assert_eq!(seen, expected);
    }
    assert_eq!(json!([Zone::UTC, read::<Zone>("europe/berlin")]), json!(["UTC", "Europe/Berlin"]));
    assert_eq!(&*read::<Id>("pro"), "pro");
}

#[test]
fn a_request_keeps_its_json() {
    let mut request = ChangeRequest::new(monthly());
    let mut saved = json!({
        "interval": ["MONTHLY", 1], "cycle": "anniversary", "cadence": "RECURRING", "proration": "create_prorations",
        "timing": "by_grade", "sub_type": null, "unit_amount": null, "quantity": null, "prorate": "price",
        "selector": {
            "rate_plan_id": null, "subscription_rate_plan_number": null, "product_rate_plan_id": null,
            "product_rate_plan_number": null,
        },
        "anchor": "reset", "round": null, "replace_pending": false, "end_trial": false, "new_number": null,
        "stated_plan_id": null, "stated_plan_number": null,
    });
    let assert_saved = |request: &ChangeRequest, saved: &serde_json::Value| {
        assert_eq!(serde_json::from_str::<ChangeRequest>(&saved.to_string()).unwrap(), *request);
        let written = json!(request);
        saved.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(written.get(key), Some(value), "{key}"));
    };
    assert_saved(&request, &saved);

    request.interval = Interval::new(BillingPeriod::Annual, 2).unwrap();
    (request.cycle, request.cadence) = (BillingCycle::Calendar, BillingCadence::OneTime);
    (request.proration, request.timing) = (ProrationBehavior::None, Timing::On(Moment::Date(date("2025-05-01"))));
    (request.sub_type, request.selector) = (Some(SubType::Crossgrade), Selector::on_plan(&read("extra")));
    (request.unit_amount, request.quantity) = (Some(read("8.5")), Some(read("3")));
    (request.prorate, request.anchor, request.round) = (Prorate::Period, AnchorMode::Keep, Some(Rounding::HalfEven));
    (request.replace_pending, request.end_trial) = (true, true);
    let altered = json!({
        "interval": ["ANNUAL", 2], "cycle": "calendar", "cadence": "ONETIME", "proration": "none",
        "timing": {"on": "2025-05-01"}, "sub_type": "Crossgrade", "unit_amount": "8.5", "quantity": 3,
        "prorate": "period", "anchor": "keep", "round": "half_even", "replace_pending": true, "end_trial": true,
    });
    saved.as_object_mut().unwrap().extend(altered.as_object().unwrap().clone());
    saved["selector"]["product_rate_plan_id"] = json!("extra");
    assert_saved(&request, &saved);
    assert_eq!(json!([Timing::Immediately, Timing::EndOfPeriod]), json!(["immediately", "end_of_period"]));
}

#[test]
fn a_change_is_priced_and_explained() {
    let (basic, pro) = (plan("basic", "10", 1), plan("pro", "30", 2));
    let mut base = RatePlanSignup::new(&basic, monthly());
    (base.quantity, base.unit_amount) = (read("2"), Some(read("15")));
    let mut signup = Signup::new(read("acme"), read("USD"), base);
    (signup.discount, signup.tax) = (read("10"), read("20"));
    let subscription = Subscription::start(&signup, midnight("2025-04-01")).unwrap();

    // Half of 2 × 15.00 × 0.9 comes back, and a month costs 2 × 30.00 × 0.9.
    let decided = subscription.change_plan(&pro, &ChangeRequest::new(monthly()), read("2025-04-16T09:00:00Z"));
    let Decision { record, next, .. } = decided.unwrap();
    let ends: Option<NaiveDate> = record.credit_period_ends();
    let Record { kind, from_plan_id, to_plan_id, sub_type, change_type, effective_policy, effective_at, .. } =
        record.clone();
    let Record { first_interval_starts, next_interval_starts, credit_days, amounts, lines, warnings, .. } = record;
    assert_eq!((kind, from_plan_id, to_plan_id), (ChangeKind::PlanChange, Some(read("basic")), Some(read("pro"))));
    assert_eq!((sub_type, change_type), (SubType::Upgrade, ChangeType::Upgrade));
    assert_eq!((effective_policy, effective_at), (EffectivePolicy::Immediately, midnight("2025-04-16")));
    assert_eq!((first_interval_starts, next_interval_starts), (date("2025-04-16"), date("2025-05-16")));
    assert_eq!((credit_days, ends, record.billing_started, warnings), (0_i32, None, true, Vec::<String>::new()));
    let Amounts { charge, deferred, arrears, credit, opening_balance, credit_applied, first_billing, .. } = amounts;
    assert_eq!(
        [charge, deferred, arrears, credit, opening_balance, credit_applied, first_billing],
        ["54", "0", "0", "13.5", "0", "13.5", "40.5"].map(usd)
    );
    let Amounts { carry_forward, refund, credit_tax, charge_tax, .. } = amounts;
    assert_eq!([carry_forward, refund, credit_tax, charge_tax], ["0", "0", "2.7", "10.8"].map(usd));
    let [Line { kind, plan_id, quantity, start, end, basis, part, whole, amount, tax, .. }, _] =
        <[Line; 2]>::try_from(lines).unwrap();
    assert_eq!((kind, plan_id, quantity, part, whole), (LineKind::Credit, read("basic"), read("2"), 15_i64, 30_i64));
    assert_eq!([start, end], ["2025-04-16", "2025-05-01"].map(midnight));
    assert_eq!([basis, amount, tax], ["27", "13.5", "2.7"].map(usd));

    let Standing { status, balance, next_bill, .. } = next.standing(midnight("2025-06-01"));
    let Bill {
        at, date: day, lines, opening_balance, amount_due, carry_forward, net_tax, includes_pending_change, ..
    } = next_bill.unwrap();
    assert_eq!((status, at, day), (Status::Active, midnight("2025-06-16"), date("2025-06-16")));
    assert_eq!([balance, opening_balance, amount_due, carry_forward, net_tax], ["0", "0", "54", "0", "10.8"].map(usd));
    assert_eq!((Vec::<Line>::len(&lines), includes_pending_change), (1, false));

    // 5.00 buys 5 days of 30.00 a month.
    let mut request = ChangeRequest::new(monthly());
    request.prorate = Prorate::Period;
    let record = since_april(&basic).change_plan(&pro, &request, midnight("2025-04-16")).unwrap().record;
    assert_eq!((record.credit_days, record.credit_period_ends()), (5, Some(date("2025-04-20"))));
}

#[test]
fn a_signup_takes_every_term() {
    let mut price = Price::new(monthly(), usd("1"));
    assert_eq!((price.interval, price.timing), (monthly(), BillingTiming::Advance));
    (price.amount, price.timing) = (usd("6"), BillingTiming::Arrears);
    let (basic, late) = (plan("basic", "30", 1), Plan::new(read("late"), "Late", vec![price]).unwrap());
    let mut add_on = RatePlanSignup::new(&basic, monthly());
    (add_on.plan, add_on.interval) = (&late, price.interval);
    (add_on.cycle, add_on.cadence) = (BillingCycle::Calendar, BillingCadence::OneTime);
    let mut signup = Signup::new(read("other"), read("EUR"), RatePlanSignup::new(&basic, monthly()));
    (signup.id, signup.currency, signup.add_ons) = (read("acme"), read("USD"), vec![add_on]);
    (signup.start, signup.trial_end) = (Some(read("2025-04-05")), Some(read("2025-04-21")));
    (signup.zone, signup.unit) = (read("Asia/Tokyo"), ProrationUnit::Second);
    signup.base.billing_anchor = Some(read("2025-05-01"));
    let subscription = Subscription::start(&signup, midnight("2025-04-01")).unwrap();
    let statuses = ["2025-04-01", "2025-04-10", "2025-04-21"].map(|day| subscription.standing(midnight(day)).status);
    assert_eq!(statuses, [Status::Future, Status::Trialing, Status::Active]);
    // Each has a stub of 10 days in 30; the add-on's is billed afterwards.
    let bills: Vec<_> =
        subscription.upcoming(midnight("2025-04-01")).take(3).map(|it| (it.at, it.amount_due)).collect();
    let expected = [("2025-04-20", "10"), ("2025-04-30", "32"), ("2025-05-31", "30")];
    assert_eq!(bills, expected.map(|(day, due)| (read(&format!("{day}T15:00:00Z")), usd(due))));

    let mut signup = Signup::new(read("acme"), read("USD"), RatePlanSignup::new(&basic, monthly()));
    signup.base.current_period_paid = Some(read("12"));
    let subscription = Subscription::start(&signup, midnight("2025-04-01")).unwrap();
    let decision = subscription.change_plan(&late, &ChangeRequest::new(monthly()), midnight("2025-04-16")).unwrap();
    let Amounts { credit, deferred, carry_forward, .. } = decision.record.amounts;
    assert_eq!([credit, deferred, -carry_forward], ["6", "6", "6"].map(usd));
}

#[test]
fn a_downgrade_waits_and_refusals_keep_their_variants() {
    let (basic, pro, now) = (plan("basic", "10", 1), plan("pro", "30", 2), midnight("2025-04-16"));
    let (subscription, mut request) = (since_april(&pro), ChangeRequest::new(monthly()));
    assert_eq!(subscription.change_plan(&pro, &request, now), Err(Refusal::NoChange));
    let waiting = subscription.change_plan(&basic, &request, now).unwrap().next;
    let bill = waiting.upcoming(now).next().unwrap();
    assert_eq!((bill.date, bill.amount_due, bill.includes_pending_change), (date("2025-05-01"), usd("10"), true));
    assert_eq!(waiting.change_plan(&basic, &request, now), Err(Refusal::ChangePending));

    (request.replace_pending, request.timing, request.cadence) = (true, Timing::Immediately, BillingCadence::OneTime);
    let once = waiting.change_plan(&basic, &request, now).unwrap().next;
    let june = midnight("2025-06-01");
    assert_eq!((once.standing(june).status, once.standing(june).balance), (Status::Ended, -usd("5")));
    assert_eq!(once.change_plan(&pro, &request, june), Err(Refusal::SubscriptionEnded));

    request.interval = Interval::new(BillingPeriod::Annual, 1).unwrap();
    let refusal = subscription.change_plan(&basic, &request, now).unwrap_err();
    assert!(matches!(&refusal, Refusal::NoMatchingPrice { pointer, .. } if pointer == "/billing_period"));
    let refusal = Plan::new(read("empty"), "Empty", Vec::new()).unwrap_err();
    assert!(matches!(&refusal, Refusal::Invalid { pointer, detail } if pointer == "/prices" && !detail.is_empty()));
    assert_eq!(Refusal::UnknownPlan { pointer: String::new(), detail: "gone".into() }.to_string(), "gone");
    assert_eq!(Refusal::NotRevertible("too late").to_string(), "too late");
}
