//! The pure engine: `cargo bench --bench engine`.

use divan::{Bencher, black_box};
use planshift::engine::*;

/// The allocator that the service runs with.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    divan::main();
}

/// An immediate, prorated change, on a subscription that was stored on `start`.
fn change(bencher: Bencher, period: BillingPeriod, zone: &str, start: &str) {
    let (usd, interval) = ("USD".parse().unwrap(), Interval::new(period, 1).unwrap());
    let plan = |id: &str, amount| {
        Plan::new(id.parse().unwrap(), id, vec![Price::new(interval, Money::parse(amount, usd).unwrap())]).unwrap()
    };
    let (basic, pro) = (plan("basic", "10.00"), plan("pro", "30.00"));
    let mut signup = Signup::new("acme".parse().unwrap(), usd, RatePlanSignup::new(&basic, interval));
    signup.zone = zone.parse().unwrap();
    let subscription = Subscription::start(&signup, format!("{start}T12:00:00Z").parse().unwrap()).unwrap();
    let (request, now) = (ChangeRequest::new(interval), "2025-04-16T12:00:00Z".parse().unwrap());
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
