//! The ledger's own calendar and prices, written from the manual. It shares no arithmetic with the engine.

use jiff::{Timestamp, ToSpan, civil::DateTime, tz::TimeZone};
use rust_decimal::{Decimal, RoundingStrategy};

use crate::engine::*;

/// Instants here are seconds since 1970.
#[derive(Clone)]
pub struct Clock {
    zone: TimeZone,
    by_day: bool,
}

/// A time on the wall clock, and the day of the month that it stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    at: i64,
    wall: DateTime,
    day: i8,
}

pub fn months_or_days(period: BillingPeriod, count: i64) -> (i64, i64) {
    match period {
        BillingPeriod::Daily => (0, count),
        BillingPeriod::Weekly => (0, 7 * count),
        BillingPeriod::Monthly => (count, 0),
        BillingPeriod::Quarterly => (3 * count, 0),
        BillingPeriod::HalfYearly => (6 * count, 0),
        BillingPeriod::Annual => (12 * count, 0),
    }
}

impl Clock {
    pub fn new(signup: &Signup) -> Self {
        Self { zone: TimeZone::get(&signup.zone.to_string()).unwrap(), by_day: signup.unit == ProrationUnit::Day }
    }

    fn wall(&self, at: i64) -> DateTime {
        let wall = self.zone.to_datetime(Timestamp::from_second(at).unwrap());
        if self.by_day { wall.start_of_day() } else { wall }
    }

    fn instant(&self, wall: DateTime) -> i64 {
        self.zone.to_timestamp(wall).unwrap().as_second()
    }

    pub fn cut(&self, at: i64) -> i64 {
        if self.by_day { self.instant(self.wall(at)) } else { at }
    }

    pub fn read(&self, moment: Moment) -> i64 {
        self.cut(moment.in_utc().seconds())
    }

    pub fn days(&self, start: i64, end: i64) -> i64 {
        (self.wall(end).date() - self.wall(start).date()).get_days().into()
    }

    pub fn length(&self, start: i64, end: i64) -> i64 {
        if self.by_day { self.days(start, end) } else { end - start }
    }

    pub fn origin(&self, at: i64) -> Origin {
        Origin { at, wall: self.wall(at), day: self.wall(at).day() }
    }

    fn origin_on(&self, wall: DateTime) -> Origin {
        Origin { at: self.instant(wall), wall, day: wall.day() }
    }

    pub fn calendar_origin(&self, period: BillingPeriod, at: i64) -> Origin {
        let date = self.wall(at).date();
        self.origin_on(DateTime::from(match months_or_days(period, 1) {
            (0, 1) => date,
            (0, _) => date - date.weekday().to_monday_zero_offset().days(),
            (months, _) => date.first_of_month() - (i64::from(date.month() - 1) % months).months(),
        }))
    }

    fn boundary_wall(origin: Origin, (months, days): (i64, i64), index: i64) -> DateTime {
        if months == 0 {
            return origin.wall + (index * days).days();
        }
        let first = origin.wall.first_of_month() + (index * months).months();
        first + (origin.day.min(first.days_in_month()) - 1).days()
    }

    pub fn boundary(&self, origin: Origin, step: (i64, i64), index: i64) -> i64 {
        if index == 0 { origin.at } else { self.instant(Self::boundary_wall(origin, step, index)) }
    }

    /// The number of the period that holds an instant, found by bisection.
    pub fn index(&self, origin: Origin, step: (i64, i64), at: i64) -> i64 {
        let reach = 40_000 / (30 * step.0 + step.1);
        let (mut low, mut high) = (-reach, reach);
        while high - low > 1 {
            let middle = (low + high).div_euclid(2);
            if self.boundary(origin, step, middle) <= at { low = middle } else { high = middle }
        }
        low
    }

    /// The same billing day, counted from the boundary at `at`.
    pub fn rebased(&self, origin: Origin, step: (i64, i64), at: i64) -> Origin {
        Origin { at, wall: Self::boundary_wall(origin, step, self.index(origin, step, at)), ..origin }
    }

    /// The end of the first period and that many more days.
    pub fn extended(&self, origin: Origin, step: (i64, i64), days: i64) -> Origin {
        self.origin_on(Self::boundary_wall(origin, step, 1) + days.days())
    }

    pub fn keeps_day(&self, one: Origin, other: Origin) -> bool {
        one.day == other.day
    }

    pub fn starts(&self, origin: Origin, at: i64) -> bool {
        origin.at == at
    }
}

pub fn half_up(value: Decimal, digits: u32) -> Decimal {
    value.round_dp_with_strategy(digits, RoundingStrategy::MidpointAwayFromZero)
}

pub fn rounded(value: Decimal, digits: u32, rounding: Rounding) -> Decimal {
    let strategy = match rounding {
        Rounding::Up | Rounding::Ceiling => RoundingStrategy::AwayFromZero,
        Rounding::Down | Rounding::Floor => RoundingStrategy::ToZero,
        Rounding::HalfUp => RoundingStrategy::MidpointAwayFromZero,
        Rounding::HalfDown => RoundingStrategy::MidpointTowardZero,
        Rounding::HalfEven => RoundingStrategy::MidpointNearestEven,
    };
    value.round_dp_with_strategy(digits, strategy)
}

/// A price as tiers of (last seat, unit amount, flat amount). A plain one has a single tier.
#[derive(Clone, Debug, PartialEq)]
pub struct Rate {
    tiers: Vec<(i64, Decimal, Decimal)>,
    mode: Option<TiersMode>,
    pub in_arrears: bool,
}

impl Rate {
    /// Every plan here has a price for one of each period.
    pub fn listed(plan: &Plan, period: BillingPeriod, count: i64, digits: u32) -> Self {
        let price = plan.prices.iter().find(|price| price.interval.period() == period).unwrap();
        let plain = Self { tiers: Vec::new(), mode: None, in_arrears: price.timing == BillingTiming::Arrears }
            .agreed(price.amount.to_decimal());
        let tiered = price.tiers.as_ref().map(|it| Self {
            tiers: it
                .tiers
                .iter()
                .map(|tier| (tier.up_to.unwrap_or(i64::MAX), tier.unit_amount.0, tier.flat_amount.0))
                .collect(),
            mode: Some(it.mode),
            ..plain
        });
        tiered.unwrap_or(plain).times(count.into(), digits)
    }

    pub fn agreed(&self, amount: Decimal) -> Self {
        Self { tiers: vec![(i64::MAX, amount, Decimal::ZERO)], mode: None, ..*self }
    }

    pub fn times(&self, factor: Decimal, digits: u32) -> Self {
        let unit_digits = if self.mode.is_some() { 12 } else { digits };
        let scaled = self
            .tiers
            .iter()
            .map(|(last, unit, flat)| (*last, half_up(unit * factor, unit_digits), half_up(flat * factor, digits)));
        Self { tiers: scaled.collect(), ..*self }
    }

    /// Counts seat by seat.
    pub fn cost(&self, seats: i64, digits: u32) -> Decimal {
        let tier = |seat: i64| self.tiers.iter().position(|tier| seat <= tier.0).unwrap();
        let is_graduated = self.mode == Some(TiersMode::Graduated);
        let units: Decimal = (1..=seats).map(|seat| self.tiers[tier(if is_graduated { seat } else { seats })].1).sum();
        let flats: Decimal =
            self.tiers[if is_graduated { 0 } else { tier(seats) }..=tier(seats)].iter().map(|tier| tier.2).sum();
        half_up(units + flats, digits)
    }
}
