//! Histories as plain data, so that they shrink. Amounts are whole dollars, and dates are days from now.

use proptest::{bool::weighted, collection::vec, option, prelude::*, sample::select};

use crate::engine::BillingPeriod::{self, Annual, Daily, Monthly, Quarterly};

#[derive(Clone, Debug)]
pub struct History {
    pub start: Start,
    pub moves: Vec<Move>,
}

#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub plan: usize,
    pub period: BillingPeriod,
    pub seats: i64,
    pub price: Option<i64>,
    pub add_on: bool,
    pub trial: bool,
    pub may_end: bool,
}

#[derive(Clone, Debug)]
pub enum Move {
    Wait(i64),
    Token(Ask),
    Staff(Grant, When),
}

#[derive(Clone, Debug)]
pub enum Ask {
    Order {
        edits: Vec<Edit>,
        waits: bool,
        keeps_pending: bool,
    },
    End,
    /// The nth of the changes that wait, whoever made it.
    Cancel(usize),
}

impl Ask {
    pub fn order(edits: Vec<Edit>) -> Self {
        Self::Order { edits, waits: false, keeps_pending: false }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Edit {
    pub add_on: bool,
    pub plan: Option<usize>,
    pub seats: Option<i64>,
    pub interval: Option<(BillingPeriod, i64)>,
    pub once: Option<bool>,
    pub resets: Option<bool>,
    pub by_calendar: Option<bool>,
    pub buys_days: bool,
}

/// Only what it states, so that a shrunk history is easy to read.
impl std::fmt::Debug for Edit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let stated = [
            self.add_on.then(|| "add-on".into()),
            self.plan.map(|plan| format!("plan {plan}")),
            self.seats.map(|seats| format!("{seats} seats")),
            self.interval.map(|(period, count)| format!("{count} {period}")),
            self.once.map(|once| format!("once: {once}")),
            self.resets.map(|resets| format!("resets: {resets}")),
            self.by_calendar.map(|by_calendar| format!("by calendar: {by_calendar}")),
            self.buys_days.then(|| "buys days".into()),
        ];
        write!(f, "({})", stated.into_iter().flatten().collect::<Vec<String>>().join(", "))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Grant {
    /// Each for good, or for so many periods.
    PercentOff(i64, Option<i64>),
    AmountOff(i64, Option<i64>),
    HalfOffUntil(i64),
    NoDiscount,
    Price(i64),
    Rise(i64),
    Seats(i64),
    Plan(usize),
    /// To the top plan, with nothing charged until the period ends.
    FreeUpgrade,
    Pause(i64),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Now,
    PeriodEnd,
    On(i64),
    NotBefore(i64),
    InABatch,
}

fn sometimes<T: Clone + std::fmt::Debug>(share: f64, choices: &'static [T]) -> impl Strategy<Value = Option<T>> {
    option::weighted(share, select(choices))
}

fn edit() -> impl Strategy<Value = Edit> {
    let intervals = &[(Monthly, 1), (Annual, 1), (Monthly, 1), (Monthly, 2), (Quarterly, 1), (Annual, 10), (Daily, 1)];
    let flag = |share| sometimes(share, &[false, true]);
    let what = (weighted(0.15), sometimes(0.5, &[0, 1, 1, 2, 2, 3]), sometimes(0.35, &[1, 2, 5, 99, 150]));
    (what, sometimes(0.4, intervals), flag(0.1), flag(0.25), flag(0.08), weighted(0.05)).prop_map(
        |((add_on, plan, seats), interval, once, resets, by_calendar, buys_days)| Edit {
            add_on,
            plan,
            seats,
            interval,
            once,
            resets,
            by_calendar,
            buys_days,
        },
    )
}

fn ask() -> impl Strategy<Value = Ask> {
    let edits = prop_oneof![6 => vec(edit(), 1), 1 => vec(edit(), 2)];
    prop_oneof![
        7 => (edits, weighted(0.15), weighted(0.25)).prop_map(|(edits, waits, keeps_pending)| Ask::Order { edits, waits, keeps_pending }),
        1 => Just(Ask::End),
        2 => (0..3_usize).prop_map(Ask::Cancel),
    ]
}

fn staff() -> impl Strategy<Value = Move> {
    let (periods, day) = (|| sometimes(0.6, &[1, 3, 14]), || select(&[30, 61, 10, 45, 91, 365][..]));
    let grant = prop_oneof![
        3 => (select(&[100, 50][..]), periods()).prop_map(|(percent, periods)| Grant::PercentOff(percent, periods)),
        2 => (select(&[5, 300][..]), periods()).prop_map(|(amount, periods)| Grant::AmountOff(amount, periods)),
        1 => day().prop_map(Grant::HalfOffUntil),
        2 => Just(Grant::NoDiscount),
        2 => select(&[1, 30, 40, 400][..]).prop_map(Grant::Price),
        3 => select(&[50, 10, -50][..]).prop_map(Grant::Rise),
        2 => select(&[150, 2][..]).prop_map(Grant::Seats),
        2 => (0..3_usize).prop_map(Grant::Plan),
        1 => Just(Grant::FreeUpgrade),
        1 => day().prop_map(Grant::Pause),
        1 => Just(Grant::End),
    ];
    let when = prop_oneof![
        3 => Just(When::Now),
        1 => Just(When::PeriodEnd),
        2 => day().prop_map(When::On),
        2 => day().prop_map(When::NotBefore),
        1 => Just(When::InABatch),
    ];
    (grant, when).prop_map(|(grant, when)| Move::Staff(grant, when))
}

pub fn history() -> impl Strategy<Value = History> {
    let terms = (select(&[1, 0, 2][..]), select(&[Monthly, Monthly, Annual][..]), select(&[1, 5, 100][..]));
    let start = (terms, sometimes(0.3, &[1, 40, 4000]), weighted(0.3), weighted(0.08), weighted(0.7)).prop_map(
        |((plan, period, seats), price, add_on, trial, may_end)| Start {
            plan,
            period,
            seats,
            price,
            add_on,
            trial,
            may_end,
        },
    );
    let wait = select(&[1, 15, 29, 30, 60, 340][..]).prop_map(Move::Wait);
    let later = prop_oneof![8 => ask().prop_map(Move::Token), 2 => wait, 1 => staff()];
    (start, vec(staff(), 0..4), vec(later, 1..10))
        .prop_map(|(start, first, later)| History { start, moves: [first, later].concat() })
}
