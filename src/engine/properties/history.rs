//! Random catalogs, subscriptions and sequences of changes.

use proptest::{collection::vec, option::weighted as sometimes, prelude::*, sample::select};

use crate::engine::*;

const DAY: i64 = 86_400;

/// Daylight saving at 02:00, at midnight and by half an hour; and offsets at both extremes.
const ZONES: &[&str] = &[
    "UTC",
    "America/New_York",
    "Europe/Berlin",
    "America/Santiago",
    "America/Havana",
    "Australia/Lord_Howe",
    "Asia/Kathmandu",
    "Pacific/Kiritimati",
    "Pacific/Pago_Pago",
];

#[derive(Clone, Debug)]
pub struct History {
    /// Two in advance, one in arrears, and one free.
    pub plans: Vec<Plan>,
    currency: Currency,
    calendar: Calendar,
    created: Instant,
    /// Seconds from `created`.
    start: i64,
    trial: Option<i64>,
    anchor: Option<i64>,
    percents: [Percent; 2],
    entries: Vec<Entry>,
    steps: Vec<(i64, Action)>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    plan: usize,
    interval: Interval,
    cycle: BillingCycle,
    cadence: BillingCadence,
    quantity: Quantity,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// `date` is seconds from the step; `held` picks among the rate plans.
    Change {
        to: Entry,
        held: usize,
        date: Option<i64>,
        request: Box<ChangeRequest>,
    },
    Add(Entry, AnchorMode, ChangeAt),
    Remove(usize, LeaveRequest),
    End(LeaveRequest),
}

impl History {
    pub fn start(&self) -> Result<Subscription, Refusal> {
        let start = within_range(self.created.plus(self.start));
        let after_start = |seconds| Moment::Instant(within_range(start.plus(seconds)));
        let mut entries = self.entries.iter().map(|entry| RatePlanSignup {
            cycle: entry.cycle,
            cadence: entry.cadence,
            quantity: entry.quantity,
            billing_anchor: self.anchor.filter(|_| entry.cycle == BillingCycle::Anniversary).map(after_start),
            ..RatePlanSignup::new(&self.plans[entry.plan], entry.interval)
        });
        let signup = Signup::new("s".parse()?, self.currency, entries.next().unwrap());
        let (Calendar { zone, unit }, [discount, tax]) = (self.calendar, self.percents);
        let (start, trial_end) = (Some(after_start(0)), self.trial.map(after_start));
        Subscription::start(
            &Signup { add_ons: entries.collect(), start, trial_end, zone, unit, discount, tax, ..signup },
            self.created,
        )
    }

    pub fn timeline(&self) -> impl Iterator<Item = (Instant, &Action)> {
        self.steps.iter().scan(self.created, |now, (wait, action)| {
            *now = within_range(now.plus(*wait));
            Some((*now, action))
        })
    }

    pub fn end(&self) -> Instant {
        self.timeline().last().map_or(self.created, |(now, _)| now)
    }

    pub fn decide(&self, subscription: &Subscription, action: &Action, now: Instant) -> Result<Decision, Refusal> {
        let rate_plans = subscription.standing(now).state.rate_plans;
        let pick = |index: usize| &rate_plans[index % rate_plans.len()];
        let selector =
            |index| Selector { subscription_rate_plan_number: Some(pick(index).number.clone()), ..Selector::default() };
        match action {
            Action::Change { to, held, date, request } => {
                let mut request =
                    ChangeRequest { selector: selector(*held), quantity: Some(to.quantity), ..*request.clone() };
                (request.interval, request.cycle, request.cadence) = (to.interval, to.cycle, to.cadence);
                if let Some(seconds) = date {
                    request.timing = Timing::On(Moment::Instant(within_range(now.plus(*seconds))));
                }
                if request.prorate == Prorate::Period {
                    (request.cycle, request.anchor) = (BillingCycle::Anniversary, AnchorMode::Reset);
                }
                if (request.proration, request.anchor) == (ProrationBehavior::None, AnchorMode::Keep) {
                    (request.interval, request.cycle) = (pick(*held).terms.price.interval, pick(*held).terms.cycle);
                }
                subscription.change_plan(&self.plans[to.plan], &request, now)
            }
            Action::Add(entry, anchor, change_at) => {
                let request = AddOnRequest {
                    period: Some(entry.interval.period()),
                    count: Some(entry.interval.count().into()),
                    cycle: Some(entry.cycle),
                    cadence: entry.cadence,
                    quantity: entry.quantity,
                    unit_amount: None,
                    number: None,
                    anchor: *anchor,
                    change_at: *change_at,
                    replace_pending: true,
                };
                subscription.add_add_on(&self.plans[entry.plan], &request, now)
            }
            Action::Remove(held, request) => subscription.remove_add_on(&selector(*held), *request, now),
            Action::End(request) => subscription.end(*request, now),
        }
    }
}

fn within_range(at: Instant) -> Instant {
    at.clamp(Instant::from_seconds(0), "2200-12-31T23:59:59Z".parse().unwrap())
}

pub fn interval() -> impl Strategy<Value = Interval> {
    interval_of(&[1, 1, 1, 2, 3, 10])
}

fn interval_of(counts: &'static [i64]) -> impl Strategy<Value = Interval> {
    (select(BillingPeriod::ALL), select(counts)).prop_map(|(period, count)| Interval::new(period, count).unwrap())
}

fn entry(extreme: bool) -> impl Strategy<Value = Entry> {
    let (counts, seats): (&[i64], &[i64]) =
        if extreme { (&[1, 1, 1, 200, 1000], &[1, 1, 1_000_000]) } else { (&[1, 1, 1, 2, 3, 10], &[1, 2, 7, 55]) };
    let plans = select(&[0_usize, 0, 1, 1, 2, 2, 3][..]);
    (plans, interval_of(counts), select(BillingCycle::ALL), prop::bool::weighted(0.08), select(seats)).prop_map(
        |(plan, interval, cycle, once, seats)| Entry {
            plan,
            interval,
            cycle,
            cadence: if once { BillingCadence::OneTime } else { BillingCadence::Recurring },
            quantity: seats.try_into().unwrap(),
        },
    )
}

fn behavior() -> impl Strategy<Value = ProrationBehavior> {
    prop::bool::weighted(0.2)
        .prop_map(|none| if none { ProrationBehavior::None } else { ProrationBehavior::CreateProrations })
}

fn action(extreme: bool, reach: i64) -> impl Strategy<Value = Action> {
    let timing = select(&[Timing::ByGrade, Timing::Immediately, Timing::Immediately, Timing::EndOfPeriod][..]);
    let options = (
        behavior(),
        timing,
        prop::bool::weighted(0.25),
        select(AnchorMode::ALL),
        select(Rounding::ALL),
        prop::bool::weighted(0.3),
    );
    let request = options.prop_map(|(proration, timing, buy_days, anchor, round, end_trial)| ChangeRequest {
        proration,
        timing,
        prorate: if buy_days { Prorate::Period } else { Prorate::Price },
        anchor,
        round: Some(round),
        replace_pending: true,
        end_trial,
        ..ChangeRequest::new(Interval::new(BillingPeriod::Monthly, 1).unwrap())
    });
    let leave = || {
        (select(ChangeAt::ALL), behavior(), select(Rounding::ALL)).prop_map(|(change_at, proration, round)| {
            LeaveRequest { change_at, proration, round: Some(round), replace_pending: true }
        })
    };
    prop_oneof![
        14 => (entry(extreme), 0..4_usize, sometimes(0.25, -10 * DAY..reach), request)
            .prop_map(|(to, held, date, request)| Action::Change { to, held, date, request: Box::new(request) }),
        3 => (entry(extreme), select(AnchorMode::ALL), select(ChangeAt::ALL)).prop_map(|(entry, anchor, at)| Action::Add(entry, anchor, at)),
        2 => (1..4_usize, leave()).prop_map(|(held, request)| Action::Remove(held, request)),
        1 => leave().prop_map(Action::End),
    ]
}

fn catalog(currency: Currency, minor_units: &[i64]) -> Vec<Plan> {
    let one = Money::from_decimal(rust_decimal::Decimal::new(1, currency.digits()), currency).unwrap();
    let timings = [BillingTiming::Advance, BillingTiming::Advance, BillingTiming::Arrears, BillingTiming::Advance];
    let mut amounts = minor_units.iter().copied().chain(std::iter::repeat(0));
    let plans = (0..).zip(timings).map(|(rank, timing)| {
        let prices = BillingPeriod::ALL.iter().zip(&mut amounts);
        let prices = prices.map(|(period, amount)| Price {
            interval: Interval::new(*period, 1).unwrap(),
            amount: one.times(amount),
            timing,
        });
        Plan::new(format!("p{rank}").parse().unwrap(), "Plan", prices.collect())
            .unwrap()
            .graded(Grade::new("all", rank).unwrap())
    });
    plans.collect()
}

/// `extreme` draws the largest amounts, counts and quantities, and dates at both ends of the supported years.
pub fn history(extreme: bool) -> impl Strategy<Value = History> {
    let year = 365 * DAY;
    let (amounts, created, reach) = if extreme {
        let amounts = select(&[1, 999_999_999, 1_000_000_000, 999_999_999_999_999, 1_000_000_000_000_000][..]);
        (
            amounts.boxed(),
            prop_oneof![0..year, 230 * year..232 * year, 0..231 * year]
                .prop_map(|at| within_range(Instant::from_seconds(at)))
                .boxed(),
            60 * year,
        )
    } else {
        ((1..500_000_i64).boxed(), (50 * year..60 * year).prop_map(Instant::from_seconds).boxed(), 50 * DAY)
    };
    let percents =
        || select(&["0", "0", "19", "8.875", "50", "100"][..]).prop_map(|text| text.parse::<Percent>().unwrap());
    let money = (select(&["JPY", "USD", "KWD"][..]), vec(amounts, 18), [percents(), percents()]);
    let calendar = (select(ZONES), select(ProrationUnit::ALL))
        .prop_map(|(zone, unit)| Calendar { zone: zone.parse().unwrap(), unit });
    let start = prop_oneof![Just(0), -20 * reach..0, -reach..reach];
    let dates = (created, start, sometimes(0.25, 0..reach), sometimes(0.3, -reach..reach));
    let wait = prop_oneof![Just(0), 0..DAY, (0..32_i64).prop_map(|days| days * DAY), 0..reach];
    (money, calendar, dates, vec(entry(extreme), 1..4), vec((wait, action(extreme, reach)), 1..10)).prop_map(
        |((currency, amounts, percents), calendar, (created, start, trial, anchor), entries, steps)| {
            let currency = currency.parse().unwrap();
            History {
                plans: catalog(currency, &amounts),
                currency,
                calendar,
                created,
                start,
                trial,
                anchor,
                percents,
                entries,
                steps,
            }
        },
    )
}
