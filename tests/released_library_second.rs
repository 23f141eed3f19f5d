//! A program written against what release dc4c474 added to the library. It names all of that surface, and must go on
//! compiling and passing unedited. April 2025 has 30 days.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    panic::{RefUnwindSafe, UnwindSafe},
    str::FromStr,
};

use planshift::engine::{
    Action, AddAction, Amount, AnchorMode, Bill, BillReason, BillingCadence, BillingCycle, BillingPeriod,
    BillingTiming, ChangeAction, ChangeKind, Coupon, Decision, Displacement, Grade, Holding, Id, Instant, Interval,
    Label, Lasts, Line, LineKind, Money, Off, Order, Outcome, Passage, Plan, Price, PriceChange, Pricing, Prorate,
    ProrationBehavior, RatePlanSignup, Record, Refusal, Rounding, Selector, Signup, Standing, Status, Subscription,
    Tariff, TermsAction, Tier, TiersMode, Timing,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use uuid::Uuid;

fn read<T: FromStr<Err = Refusal>>(text: &str) -> T {
    text.parse().unwrap()
}

fn usd(amount: &str) -> Money {
    Money::parse(amount, read("USD")).unwrap()
}

fn on(day: &str) -> Instant {
    read(&format!("2025-{day}T00:00:00Z"))
}

fn monthly() -> Interval {
    Interval::new(BillingPeriod::Monthly, 1).unwrap()
}

fn plan(id: &str, amount: &str) -> Plan {
    Plan::new(read(id), id, vec![Price::new(monthly(), usd(amount))]).unwrap()
}

/// Two seats at 10.00, and the rest at 4.00 with a fee of 1.00.
fn tiered(timing: BillingTiming) -> Plan {
    let tiers = vec![
        Tier { up_to: Some(2_i64), unit_amount: read("10"), flat_amount: Amount::default() },
        Tier { up_to: None, unit_amount: read("4"), flat_amount: read("1") },
    ];
    let mut tariff = Tariff::tiered(monthly(), read("USD"), TiersMode::Graduated, tiers).unwrap();
    tariff.timing = timing;
    let annual = Tariff::from(Price::new(Interval::new(BillingPeriod::Annual, 1).unwrap(), usd("100")));
    Plan::with_tariffs(read("team"), "Team", vec![tariff, annual]).unwrap().graded(Grade::new("core", 2).unwrap())
}

fn signup(plan: &Plan) -> Signup<'_> {
    Signup::new(read("acme"), read("USD"), RatePlanSignup::new(plan, monthly()))
}

fn order(id: u128, action: Action) -> Order {
    let mut order = Order::new(vec![action]);
    order.id = Some(Uuid::from_u128(id));
    order
}

fn seats(quantity: &str) -> Action {
    let mut change = ChangeAction::default();
    change.quantity = Some(read(quantity));
    Action::Change(change)
}

fn totals(bills: impl IntoIterator<Item = Bill>) -> Vec<Money> {
    bills.into_iter().map(|bill| bill.total).collect()
}

/// What the serde of dc4c474 wrote.
fn saved<T: DeserializeOwned>(name: &str) -> T {
    let all: Value = serde_json::from_str(include_str!("released/second/library.json")).unwrap();
    serde_json::from_str(&all[name].to_string()).unwrap()
}

macro_rules! implement {
    ($($name:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$name>();)+
    }};
}

#[test]
fn types_keep_their_traits() {
    implement!(
        Action, AddAction, ChangeAction, Coupon, Displacement, Holding, Label, Lasts, Off, Order, Passage, PriceChange,
        Pricing, Tariff, TermsAction, Tier
        => Clone + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
    implement!(
        Action, AddAction, Bill, ChangeAction, Coupon, Displacement, Grade, Label, Lasts, Line, Off, Order, Plan,
        PriceChange, Pricing, Record, Subscription, Tariff, TermsAction, Tier
        => Serialize + DeserializeOwned
    );
    implement!(Coupon, Displacement, Lasts, Off, PriceChange, Pricing, Tier => Copy);
    implement!(Amount, ChangeAction, TermsAction => Default);
    implement!(Amount => From<Money>);
    implement!(Label => Display + Hash + std::ops::Deref<Target = str> + for<'a> From<&'a Id> + utoipa::ToSchema);
    implement!(
        BillReason, Outcome, TiersMode
        => Copy + Debug + Eq + Hash + Display + FromStr<Err = Refusal> + Serialize + DeserializeOwned + utoipa::ToSchema
    );
}

#[test]
fn keywords_and_values_keep_their_words() {
    use BillReason::{Change, PayOut, Renewal, Reversal, Start};
    let words = json!([Start, Renewal, Change, Reversal, PayOut, Outcome::Repriced, Outcome::Cancelled]);
    assert_eq!(words, json!(["start", "renewal", "change", "reversal", "pay_out", "repriced", "cancelled"]));
    let words = json!([TiersMode::Graduated, TiersMode::Volume, ChangeKind::Order, LineKind::PayOut, Status::Paused]);
    assert_eq!(words, json!(["graduated", "volume", "order", "pay_out", "paused"]));
    assert_eq!(json!([read::<PriceChange>("-2.50"), read::<Label>("N 1")]), json!(["-2.5", "N 1"]));
    assert_eq!(Refusal::Forbidden { pointer: String::new(), detail: "no".into() }.to_string(), "no");
}

#[test]
fn an_order_is_priced_billed_and_paid_out() {
    let (team, extra) = (tiered(BillingTiming::Advance), plan("extra", "6"));
    let mut signup = signup(&team);
    signup.coupon = Some(Coupon { off: Off::Percent(read("50")), lasts: Lasts::Periods(1_i64) });
    (signup.base.quantity, signup.tax, signup.tax_inclusive) = (read("3"), read("25"), true);
    let subscription = Subscription::start(&signup, on("04-01")).unwrap();
    assert_eq!((subscription.id(), subscription.currency()), (&read("acme"), read("USD")));

    // Three seats cost 25.00 with their tax, and half of that in April.
    let Passage { bills, next, .. } = subscription.issue_bills(on("06-16"), 100_usize);
    assert_eq!(totals(bills), ["12.5", "25", "25"].map(usd));

    // Half of June, for an add-on of 6.00.
    let mut add = AddAction::new(read("extra"));
    add.number = Some(read("N1"));
    let decided = next.apply(&order(1, Action::Add(add)), &[&team, &extra], on("06-16"));
    let Decision { record, bills, next, .. } = decided.unwrap();
    let Record { id, kind, due_now, actions, displaces, expires_at, lines, .. } = record;
    assert_eq!((id, kind, due_now, expires_at), (Uuid::from_u128(1), ChangeKind::Order, usd("3"), None::<Instant>));
    assert!(matches!(Vec::as_slice(&actions), [Action::Add(_)]) && Vec::is_empty(&displaces));
    assert!(String::as_str(&lines[0].description).contains("extra"));
    let [Bill { reason, change_id, total, tax_balance, .. }] = <[Bill; 1]>::try_from(bills).unwrap();
    assert_eq!((reason, change_id, total, tax_balance), (BillReason::Change, Some(id), usd("3"), usd("0")));

    let Standing { tax_balance, rate_plans, version, .. } = next.standing(on("06-16"));
    assert_eq!((tax_balance, version), (usd("0"), 2_i64));
    let [_, held] = <[Holding; 2]>::try_from(rate_plans).unwrap();
    let Holding { plan_id, number, quantity, interval, cycle, cadence, timing, .. } = held.clone();
    assert_eq!((plan_id, number, quantity, interval), (read("extra"), read("N1"), read("1"), monthly()));
    assert_eq!((cycle, cadence), (BillingCycle::Anniversary, BillingCadence::Recurring));
    assert_eq!((timing, held.period_start, held.period_end), (BillingTiming::Advance, on("06-16"), on("07-01")));
    // What was paid is before tax: 3.00 / 1.25.
    assert_eq!([held.unit_amount, held.period_amount, held.paid], ["6", "6", "2.4"].map(usd));

    // 12.50 and 3.00 come back, of which a fifth is tax.
    let mut end = order(2, Action::End);
    end.timing = Timing::Immediately;
    let ended = next.apply(&end, &[&team, &extra], on("06-16")).unwrap().next;
    let record = ended.apply(&order(3, Action::PayOut), &[], on("06-17")).unwrap().record;
    assert_eq!((record.due_now, record.amounts.paid_out), (-usd("15.5"), usd("12.4")));
}

/// One seat at 10.00. Four from July wait, an ending in August displaced five from September, and two are held.
fn busy(basic: &Plan) -> (Subscription, Vec<Record>, Vec<Bill>) {
    let mut orders = [order(1, seats("4")), order(2, seats("5")), order(3, Action::End), order(4, seats("2"))];
    orders[0].not_before = Some(read("2025-07-01"));
    orders[1].timing = Timing::On(read("2025-09-01"));
    orders[2].timing = Timing::On(read("2025-08-01"));
    orders[3].hold = true;
    let Passage { bills, mut next, .. } =
        Subscription::start(&signup(basic), on("04-01")).unwrap().issue_bills(on("04-16"), 100);
    let mut records = Vec::new();
    for order in &orders {
        let decision = next.apply(order, &[basic], on("04-16")).unwrap();
        records.push(decision.record);
        next = decision.next;
    }
    (next, records, bills)
}

#[test]
fn waiting_displaced_and_held_changes_go_on_whether_made_now_or_loaded() {
    let (basic, now, id) = (plan("basic", "10"), on("04-16"), Uuid::from_u128);
    for subscription in [busy(&basic).0, saved("subscription")] {
        assert_eq!(subscription.waiting(now).map(|it: &Record| it.id).collect::<Vec<_>>(), [id(1), id(3)]);
        assert_eq!(subscription.held(now).map(|it: &Record| (it.id, it.due_now)), Some((id(4), usd("5"))));
        assert_eq!(totals(subscription.upcoming(now).take(3)), ["10", "10", "40"].map(usd));
        assert_eq!(subscription.apply(&order(5, seats("9")), &[&basic], now), Err(Refusal::ChangeHeld));
        assert_eq!(subscription.confirm(id(1), &[&basic], now), Err(Refusal::NotConfirmable));
        assert_eq!(subscription.cancel(id(9), &[&basic], now), Err(Refusal::NotCancellable));

        let Passage { bills, next, .. } = subscription.confirm(id(4), &[&basic], now).unwrap();
        assert_eq!(totals(bills), [usd("5")]);
        let next = next.cancel(id(3), &[&basic], now).unwrap().next;
        assert_eq!(totals(next.upcoming(now).take(5)), ["20", "20", "40", "40", "50"].map(usd));
    }
}

/// Every action, with every field set.
fn full_order() -> Order {
    let mut change = ChangeAction::default();
    (change.selector, change.plan) = (Selector::numbered(read("N1")), Some(read("team")));
    (change.quantity, change.period, change.count) = (Some(read("3")), Some(BillingPeriod::Weekly), Some(2_i64));
    (change.cycle, change.cadence) = (Some(BillingCycle::Calendar), Some(BillingCadence::OneTime));
    (change.prorate, change.anchor) = (Some(Prorate::Period), Some(AnchorMode::Reset));
    change.billing_anchor = Some(read("2025-05-05"));
    let mut add = AddAction::new(read("other"));
    (add.plan, add.period, add.count) = (read("extra"), Some(BillingPeriod::Annual), Some(2_i64));
    (add.cycle, add.cadence, add.quantity) = (Some(BillingCycle::Calendar), BillingCadence::OneTime, read("2"));
    (add.unit_amount, add.number, add.anchor) = (Some(read("1.5")), Some(read("N2")), AnchorMode::Reset);
    let mut terms = TermsAction::default();
    (terms.remove_discount, terms.tax, terms.trial_end) = (true, Some(read("7.25")), Some(read("2025-05-06")));

    let mut order = order(7, Action::Add(add));
    for price in [Pricing::UnitAmount(read("8.5")), Pricing::ChangeBy(read("-10")), Pricing::Catalog] {
        change.price = Some(price);
        order.actions.push(Action::Change(change.clone()));
    }
    for (off, lasts) in [
        (Off::Amount(read("2.5")), Lasts::Forever),
        (Off::Percent(read("5")), Lasts::Until(read("2025-09-01"))),
        (Off::Percent(read("5")), Lasts::Periods(3)),
    ] {
        terms.discount = Some(Coupon { off, lasts });
        order.actions.push(Action::SetTerms(terms.clone()));
    }
    order.actions.extend([
        Action::Remove(Selector::on_plan(&read("extra"))),
        Action::SetPaid { selector: Selector::default(), amount: read("4") },
        Action::Pause { resume_at: Some(read("2025-07-01")) },
        Action::Resume,
        Action::End,
        Action::PayOut,
    ]);
    (order.timing, order.not_before, order.hold) = (Timing::EndOfPeriod, Some(read("2025-06-01")), true);
    (order.proration, order.round) = (ProrationBehavior::None, Some(Rounding::Floor));
    order
}

#[test]
fn a_saved_order_plan_record_and_bill_load() {
    assert_eq!(saved::<Order>("order"), full_order());
    assert_eq!(saved::<Plan>("plan"), tiered(BillingTiming::Arrears));

    let (_, records, bills) = busy(&plan("basic", "10"));
    assert_eq!(saved::<Bill>("bill"), bills[0]);
    for [ending, held] in [[records[2].clone(), records[3].clone()], saved("records")] {
        let [Displacement { change_id, outcome, .. }] = ending.displaces.try_into().unwrap();
        assert_eq!((change_id, outcome, ending.effective_at), (Uuid::from_u128(2), Outcome::Cancelled, on("08-01")));
        assert_eq!((held.actions, held.expires_at), (vec![seats("2")], Some(read("2025-04-16T23:00:00Z"))));
        assert_eq!([held.amounts.credit, held.amounts.charge, held.due_now], ["5", "10", "5"].map(usd));
        assert_eq!(held.lines.iter().map(|line| line.amount).collect::<Vec<_>>(), ["5", "10"].map(usd));
    }
}
