//! Random catalogs, subscriptions and orders.

use super::dice::Dice;
use crate::engine::*;

pub const DAY: i64 = 86_400;
const YEAR: i64 = 365 * DAY;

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
const PERCENTS: &[&str] = &["0", "0", "19", "8.875", "50", "100"];

/// A catalog, and how far the values that are drawn reach.
pub struct Market {
    /// In advance, graduated, in arrears, by volume, in advance again, and free.
    pub plans: Vec<Plan>,
    pub currency: Currency,
    /// Draws the largest amounts, counts and quantities, and dates at both ends of the supported years.
    extreme: bool,
    reach: i64,
}

pub fn within_range(at: Instant) -> Instant {
    at.clamp(Instant::from_seconds(0), "2200-12-31T23:59:59Z".parse().unwrap())
}

impl Market {
    pub fn draw(dice: &mut Dice, extreme: bool) -> Self {
        let currency = dice.pick(&["JPY", "USD", "KWD"]).parse().unwrap();
        let mut market =
            Self { plans: Vec::new(), currency, extreme, reach: if extreme { 60 * YEAR } else { 50 * DAY } };
        for rank in 0..6 {
            let prices =
                BillingPeriod::ALL.iter().map(|period| market.tariff(dice, rank, Interval::new(*period, 1).unwrap()));
            let plan = Plan::with_tariffs(format!("p{rank}").parse().unwrap(), "Plan", prices.collect()).unwrap();
            market.plans.push(Plan { self_serve: true, ..plan.graded(Grade::new("all", rank).unwrap()) });
        }
        market
    }

    pub fn catalog(&self) -> Vec<&Plan> {
        self.plans.iter().collect()
    }

    fn tariff(&self, dice: &mut Dice, rank: i32, interval: Interval) -> Tariff {
        let amount = if rank == 5 { Money::zero(self.currency) } else { self.money(dice) };
        let fine = |dice: &mut Dice| {
            format!("{}.{:012}", dice.within(0..400), dice.within(0..1_000_000_000_000)).parse().unwrap()
        };
        let mut tier = |up_to| Tier {
            up_to,
            unit_amount: fine(dice),
            flat_amount: Money::from_minor_units(dice.within(0..9000).into(), self.currency).into(),
        };
        match rank {
            1 | 3 => {
                let mode = if rank == 1 { TiersMode::Graduated } else { TiersMode::Volume };
                Tariff::tiered(interval, self.currency, mode, vec![tier(Some(2)), tier(Some(7)), tier(None)]).unwrap()
            }
            2 => Price { timing: BillingTiming::Arrears, ..Price::new(interval, amount) }.into(),
            _ => Price::new(interval, amount).into(),
        }
    }

    pub fn money(&self, dice: &mut Dice) -> Money {
        let extremes = [1, 999_999_999, 1_000_000_000, 999_999_999_999_999, 1_000_000_000_000_000];
        Money::from_minor_units(
            if self.extreme { dice.pick(&extremes) } else { dice.within(1..500_000) }.into(),
            self.currency,
        )
    }

    fn count(&self, dice: &mut Dice) -> i64 {
        dice.pick(if self.extreme { &[1, 1, 1, 200, 1000] } else { &[1, 1, 1, 1, 2, 3] })
    }

    pub fn seats(&self, dice: &mut Dice) -> Quantity {
        dice.pick::<i64>(if self.extreme { &[1, 1, 1_000_000] } else { &[1, 2, 3, 7, 8, 55] }).try_into().unwrap()
    }

    pub fn plan_key(&self, dice: &mut Dice) -> Label {
        (&self.plans[dice.within(0..6) as usize].listing.id).into()
    }

    fn cadence(dice: &mut Dice) -> BillingCadence {
        if dice.chance(8) { BillingCadence::OneTime } else { BillingCadence::Recurring }
    }

    fn near(&self, dice: &mut Dice, at: Instant, back: i64) -> Moment {
        Moment::Instant(within_range(at.plus(dice.within(-back..self.reach))))
    }

    pub fn first_instant(&self, dice: &mut Dice) -> Instant {
        let (from, to) = if self.extreme { dice.pick(&[(0, 1), (230, 232), (0, 231)]) } else { (50, 60) };
        within_range(Instant::from_seconds(dice.within(from * YEAR..to * YEAR)))
    }

    pub fn wait(&self, dice: &mut Dice, now: Instant) -> Instant {
        let waits = [0, 0, dice.within(0..DAY), dice.within(0..12) * DAY, dice.within(0..self.reach)];
        within_range(now.plus(dice.pick(&waits)))
    }

    pub fn coupon(&self, dice: &mut Dice, now: Instant) -> Coupon {
        let off = if dice.chance(50) {
            Off::Percent(dice.pick(&PERCENTS[2..]).parse().unwrap())
        } else {
            Off::Amount(self.money(dice).into())
        };
        let lasts = [
            Lasts::Forever,
            Lasts::Until(self.near(dice, now, 0)),
            Lasts::Periods(dice.within(1..4)),
            Lasts::Periods(self.count(dice)),
        ];
        Coupon { off, lasts: dice.pick(&lasts) }
    }

    pub fn signup(&self, dice: &mut Dice, now: Instant) -> Signup<'_> {
        let start = dice.maybe(50, |dice| self.near(dice, now, 4 * self.reach));
        let from = start.map_or(now, Moment::in_utc);
        let entry = |dice: &mut Dice, number: i64| {
            let (cycle, interval) =
                (dice.pick(BillingCycle::ALL), Interval::new(dice.pick(BillingPeriod::ALL), self.count(dice)).unwrap());
            RatePlanSignup {
                cycle,
                cadence: Self::cadence(dice),
                quantity: self.seats(dice),
                billing_anchor: dice
                    .maybe(30, |dice| self.near(dice, from, self.reach))
                    .filter(|_| cycle == BillingCycle::Anniversary),
                number: Some(format!("first-{number}").parse().unwrap()),
                ..RatePlanSignup::new(&self.plans[dice.within(0..6) as usize], interval)
            }
        };
        let (base, unit) = (entry(dice, 0), dice.pick(ProrationUnit::ALL));
        Signup {
            add_ons: (1..dice.within(1..4)).map(|number| entry(dice, number)).collect(),
            start,
            trial_end: dice.maybe(20, |dice| self.near(dice, from, 0)),
            zone: dice.pick(ZONES).parse().unwrap(),
            unit,
            day_count: if unit == ProrationUnit::Day { dice.pick(DayCount::ALL) } else { DayCount::Actual },
            coupon: dice.maybe(35, |dice| self.coupon(dice, now)),
            tax: dice.pick(PERCENTS).parse().unwrap(),
            tax_inclusive: dice.chance(30),
            ..Signup::new("s".parse().unwrap(), self.currency, base)
        }
    }

    pub fn change(&self, dice: &mut Dice, selector: Selector) -> ChangeAction {
        ChangeAction {
            selector,
            plan: dice.maybe(45, |dice| self.plan_key(dice)),
            quantity: dice.maybe(50, |dice| self.seats(dice)),
            period: dice.sometimes(30, BillingPeriod::ALL),
            count: dice.maybe(10, |dice| self.count(dice)),
            cycle: dice.sometimes(15, BillingCycle::ALL),
            cadence: dice.maybe(40, Self::cadence),
            prorate: dice.sometimes(20, &[Prorate::Period]),
            anchor: dice.sometimes(30, AnchorMode::ALL),
            ..ChangeAction::default()
        }
    }

    fn action(&self, dice: &mut Dice, standing: &Standing, now: Instant) -> Action {
        let selector = Selector::numbered(dice.pick(&standing.rate_plans).number);
        match dice.within(0..100) {
            _ if standing.status == Status::Ended => Action::PayOut,
            ..30 if standing.status == Status::Paused => Action::Resume,
            ..20 if standing.status == Status::Trialing => {
                Action::SetTerms(TermsAction { trial_end: Some(self.near(dice, now, DAY)), ..TermsAction::default() })
            }
            ..55 => {
                let percent = dice.pick(&["10", "-12.5", "3.333333", "-100"]).parse().unwrap();
                let prices = [
                    Pricing::UnitAmount(self.money(dice).into()),
                    Pricing::ChangeBy(percent),
                    Pricing::ChangeBy(percent),
                    Pricing::Catalog,
                ];
                let billing_anchor = dice.maybe(8, |dice| self.near(dice, now, self.reach));
                Action::Change(ChangeAction {
                    price: dice.sometimes(25, &prices),
                    billing_anchor,
                    ..self.change(dice, selector)
                })
            }
            55..65 => Action::Add(AddAction {
                period: dice.sometimes(40, BillingPeriod::ALL),
                cycle: dice.sometimes(30, BillingCycle::ALL),
                cadence: Self::cadence(dice),
                quantity: self.seats(dice),
                number: Some(format!("added-{}", dice.within(0..1 << 40)).parse().unwrap()),
                anchor: dice.pick(AnchorMode::ALL),
                ..AddAction::new(self.plan_key(dice))
            }),
            65..72 => Action::Remove(selector),
            72..74 => Action::End,
            74..85 => Action::SetTerms(TermsAction {
                discount: dice.maybe(50, |dice| self.coupon(dice, now)),
                remove_discount: dice.chance(30),
                tax: dice.sometimes(50, PERCENTS).map(|percent| percent.parse().unwrap()),
                trial_end: None,
            }),
            85..90 => Action::Pause { resume_at: dice.maybe(50, |dice| self.near(dice, now.plus(20 * DAY), 0)) },
            90..94 => Action::SetPaid { selector, amount: self.money(dice).into() },
            _ => Action::PayOut,
        }
    }

    /// It always states its timing.
    pub fn order(&self, dice: &mut Dice, standing: &Standing, now: Instant) -> Order {
        let actions = (0..dice.pick(&[1, 1, 1, 2, 3])).map(|_| self.action(dice, standing, now)).collect();
        let timings = [
            Timing::Immediately,
            Timing::Immediately,
            Timing::EndOfPeriod,
            Timing::EndOfPeriod,
            Timing::On(self.near(dice, now, self.reach / 2)),
        ];
        let timing = dice.pick(&timings);
        Order {
            timing,
            not_before: dice.maybe(25, |dice| self.near(dice, now, 0)).filter(|_| timing == Timing::EndOfPeriod),
            proration: if dice.chance(15) { ProrationBehavior::None } else { ProrationBehavior::CreateProrations },
            round: dice.sometimes(50, Rounding::ALL),
            keep_pending: dice.chance(25),
            ..Order::new(actions)
        }
    }
}
