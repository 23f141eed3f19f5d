//! A search for the cheapest way to hold a service. Staff grant and plan things, a customer's token tries what it
//! likes, and a judge who knows nothing of the token's rules looks for a gain. A history that has one is shrunk.

mod judge;
mod moves;
mod world;

use proptest::{prop_assert_eq, test_runner::TestError};

use moves::{Ask, Edit, Grant, History, Move, Start, When};
use world::{ADD_ON, ENT, PRO, ST};

use crate::engine::*;

/// Judges the whole future at the end, and also before each of staff's orders, since that grants what it finds.
fn gain(history: &History) -> Option<String> {
    let plans = world::catalog();
    let mut world = world::World::start(&plans, history.start);
    let mut granted = judge::Granted::by(&world);
    let mut has_tried = false;
    for step in &history.moves {
        match step {
            Move::Wait(days) => world.wait(*days),
            Move::Token(ask) => has_tried |= world.ask(ask),
            Move::Staff(grant, when) => {
                if let Some(gain) = std::mem::take(&mut has_tried).then(|| granted.gain_in(&world)).flatten() {
                    return Some(gain);
                }
                if world.grant(*grant, *when) {
                    granted = judge::Granted::by(&world);
                }
            }
        }
    }
    has_tried.then(|| granted.gain_in(&world)).flatten()
}

#[test]
fn no_history_gains_anything() {
    let outcome = super::dice::runner(2000).run(&moves::history(), |history| {
        prop_assert_eq!(gain(&history), None);
        Ok(())
    });
    match outcome {
        Err(TestError::Fail(_, history)) => panic!("{:?} in {history:?}", gain(&history)),
        outcome => outcome.unwrap(),
    }
}

fn token(edit: Edit) -> Move {
    Move::Token(Ask::order(vec![edit]))
}

fn every(period: BillingPeriod, count: i64) -> Edit {
    Edit { interval: Some((period, count)), ..Edit::default() }
}

/// Each of these once worked.
#[test]
fn the_known_tricks_gain_nothing() {
    use BillingPeriod::{Annual, Daily, Monthly};
    let staff = |grant| Move::Staff(grant, When::Now);
    let planned = |grant, day| Move::Staff(grant, When::NotBefore(day));
    let on_day_45 = |grant| Move::Staff(grant, When::On(45));
    let (free_period, none) = (Grant::PercentOff(100, Some(1)), Edit::default());
    let big = token(Edit { plan: Some(ENT), ..every(Annual, 10) });
    let (end, cancel) = (Move::Token(Ask::End), Move::Token(Ask::Cancel(0)));
    let count = |count| token(every(Monthly, count));
    let plain = Start { plan: PRO, period: Monthly, seats: 1, price: None, add_on: false, trial: false, may_end: true };
    let (annual, dear) =
        (Start { plan: ENT, period: Annual, ..plain }, Start { price: Some(40), add_on: true, ..plain });
    let swap = vec![Edit { plan: Some(ADD_ON), ..none }, Edit { add_on: true, plan: Some(PRO), ..none }];
    let shift = vec![Edit { seats: Some(1), ..none }, Edit { add_on: true, plan: Some(PRO), seats: Some(99), ..none }];
    let tricks = [
        (plain, vec![staff(free_period), token(Edit { plan: Some(ST), ..none }), big.clone(), cancel.clone()]),
        (plain, vec![planned(Grant::Rise(50), 61), end.clone(), count(2), cancel.clone(), count(1)]),
        (plain, vec![staff(Grant::PercentOff(100, None)), planned(Grant::NoDiscount, 61), end, big.clone(), cancel]),
        (plain, vec![staff(Grant::AmountOff(5, None)), token(every(Daily, 1))]),
        (annual, vec![staff(Grant::AmountOff(300, None)), token(every(Monthly, 1)), Move::Wait(340)]),
        (plain, vec![Move::Staff(free_period, When::On(30)), big]),
        (dear, vec![Move::Token(Ask::order(swap))]),
        (Start { seats: 100, ..dear }, vec![Move::Token(Ask::order(shift))]),
        (
            Start { seats: 100, ..annual },
            vec![Move::Staff(Grant::Seats(150), When::On(365)), token(Edit { seats: Some(1), ..none })],
        ),
        (plain, vec![Move::Staff(Grant::End, When::PeriodEnd), token(every(Annual, 1))]),
        (Start { may_end: false, ..plain }, vec![token(Edit { once: Some(true), ..none })]),
        (plain, vec![planned(free_period, 45), Move::Staff(Grant::NoDiscount, When::On(61)), token(every(Daily, 1))]),
        (
            Start { plan: PRO, trial: true, ..annual },
            vec![Move::Staff(Grant::PercentOff(100, None), When::On(365)), planned(Grant::NoDiscount, 45), count(1)],
        ),
        (
            Start { plan: ENT, add_on: true, trial: true, ..plain },
            vec![
                staff(Grant::Rise(50)),
                token(Edit { plan: Some(ST), ..none }),
                token(Edit { add_on: true, plan: Some(ENT), once: Some(true), ..none }),
                Move::Wait(60),
                token(Edit { plan: Some(ENT), ..none }),
            ],
        ),
        (
            plain,
            vec![
                Move::Staff(Grant::FreeUpgrade, When::On(91)),
                Move::Staff(Grant::Plan(ENT), When::PeriodEnd),
                token(Edit { plan: Some(ST), ..every(Annual, 1) }),
            ],
        ),
        (plain, vec![on_day_45(Grant::Seats(150)), on_day_45(Grant::Pause(30)), token(every(Annual, 1))]),
        (
            Start { plan: ST, price: Some(4000), ..annual },
            vec![
                token(Edit { plan: Some(PRO), ..none }),
                count(1),
                Move::Token(Ask::End),
                token(Edit { plan: Some(ST), seats: Some(2), ..none }),
                Move::Token(Ask::Cancel(1)),
            ],
        ),
    ];
    let gains =
        tricks.into_iter().enumerate().filter_map(|(n, (start, moves))| Some((n, gain(&History { start, moves })?)));
    assert_eq!(gains.collect::<Vec<_>>(), []);
}

#[test]
fn the_judge_sees_service_that_is_given_away() {
    let plans = world::catalog();
    let period = BillingPeriod::Monthly;
    let start = Start { plan: PRO, period, seats: 1, price: None, add_on: false, trial: false, may_end: true };
    for grant in [Grant::Price(29), Grant::PercentOff(10, Some(1)), Grant::AmountOff(1, Some(1)), Grant::FreeUpgrade] {
        let mut world = world::World::start(&plans, start);
        let granted = judge::Granted::by(&world);
        assert!(world.grant(grant, When::Now) && granted.gain_in(&world).is_some(), "{grant:?}");
    }
}
