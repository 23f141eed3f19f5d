//! The pure engine: `cargo bench --bench engine`. It uses only what dc4c474 has, so it also runs in that tree.

use divan::{Bencher, black_box};
use planshift::engine::*;

/// The allocator that the service runs with.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    divan::main();
}

const NOW: &str = "2025-04-16T12:00:00Z";

/// Basic at 10.00 and Pro at 30.00, and a subscription that was stored on `start` with the one at `held`.
fn setting(interval: Interval, held: usize, zone: &str, start: &str) -> ([Plan; 2], Subscription) {
    let usd = "USD".parse().unwrap();
    let plans = [("basic", "10.00"), ("pro", "30.00")].map(|(id, amount)| {
        Plan::new(id.parse().unwrap(), id, vec![Price::new(interval, Money::parse(amount, usd).unwrap())]).unwrap()
    });
    let mut signup = Signup::new("acme".parse().unwrap(), usd, RatePlanSignup::new(&plans[held], interval));
    signup.zone = zone.parse().unwrap();
    let subscription = Subscription::start(&signup, format!("{start}T12:00:00Z").parse().unwrap()).unwrap();
    (plans, subscription)
}

/// An immediate, prorated change.
fn change(bencher: Bencher, period: BillingPeriod, zone: &str, start: &str) {
    let interval = Interval::new(period, 1).unwrap();
    let ([_, pro], subscription) = setting(interval, 0, zone, start);
    let (request, now) = (ChangeRequest::new(interval), NOW.parse().unwrap());
    bencher.bench(|| {
        drop(black_box(
            black_box(&subscription).change_plan(black_box(&pro), black_box(&request), black_box(now)).unwrap(),
        ))
    });
}

#[divan::bench(args = ["UTC", "America/New_York"], sample_size = 1000, sample_count = 1000)]
fn plain_change(bencher: Bencher, zone: &str) {
    change(bencher, BillingPeriod::Monthly, zone, "2025-04-01");
}

#[divan::bench(args = ["2025-04-14", "2005-04-14"], sample_size = 1000, sample_count = 1000)]
fn daily_subscription_since(bencher: Bencher, start: &str) {
    change(bencher, BillingPeriod::Daily, "UTC", start);
}

/// An order that names only a plan, so that the engine chooses its timing.
fn default_timed(bencher: Bencher, zone: &str, (held, target): (usize, &str), expected: EffectivePolicy) {
    let (plans, subscription) = setting(Interval::new(BillingPeriod::Monthly, 1).unwrap(), held, zone, "2025-04-01");
    let mut change = ChangeAction::default();
    change.plan = Some(target.parse().unwrap());
    let (order, catalog, now) = (Order::new(vec![Action::Change(change)]), plans.each_ref(), NOW.parse().unwrap());
    let apply = || black_box(&subscription).apply(black_box(&order), black_box(&catalog), black_box(now)).unwrap();
    assert_eq!(apply().record.effective_policy, expected);
    bencher.bench(|| drop(black_box(apply())));
}

#[divan::bench(args = ["UTC", "America/New_York"], sample_size = 1000, sample_count = 1000)]
fn order_that_steps_up(bencher: Bencher, zone: &str) {
    default_timed(bencher, zone, (0, "pro"), EffectivePolicy::Immediately);
}

#[divan::bench(args = ["UTC", "America/New_York"], sample_size = 1000, sample_count = 1000)]
fn order_that_waits(bencher: Bencher, zone: &str) {
    default_timed(bencher, zone, (1, "basic"), EffectivePolicy::EndOfPeriod);
}
