//! Seeded chance. A history depends on what the subscription holds at each step, so it is drawn as it is played, from a
//! tape of numbers. proptest shrinks the tape of a history that fails, and a smaller number is the plainer choice.

use std::cell::RefCell;

use proptest::{
    collection::vec,
    num::u32::ANY,
    test_runner::{Config, RngSeed, TestError, TestRunner},
};

pub struct Dice(std::iter::Cycle<std::vec::IntoIter<u32>>);

/// `PROPTEST_CASES` and `PROPTEST_SEED` give more histories, or others.
pub fn runner(cases: u32) -> TestRunner {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    TestRunner::new(Config {
        cases: setting("PROPTEST_CASES", cases),
        rng_seed: RngSeed::Fixed(setting("PROPTEST_SEED", 1).into()),
        max_shrink_iters: 20_000,
        failure_persistence: None,
        ..Config::default()
    })
}

/// Runs the check on many tapes. It ends on the plainest one that fails, and then says what was played.
pub fn for_each_tape(check: impl FnMut(&mut Dice)) {
    let check = RefCell::new(check);
    let play = |tape: Vec<u32>| check.borrow_mut()(&mut Dice(tape.into_iter().cycle()));
    let outcome = runner(400).run(&vec(ANY, 1500), |tape| {
        play(tape);
        Ok(())
    });
    if let Err(TestError::Fail(_, tape)) = &outcome {
        IS_TELLING.set(true);
        play(tape.clone());
    }
    outcome.unwrap();
}

thread_local! {
    pub static IS_TELLING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

impl Dice {
    pub fn within(&mut self, range: std::ops::Range<i64>) -> i64 {
        let share = u128::from(self.0.next().unwrap()) * u128::from(range.end.abs_diff(range.start));
        range.start + (share >> 32) as i64
    }

    pub fn chance(&mut self, percent: i64) -> bool {
        self.within(0..100) >= 100 - percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..choices.len() as i64) as usize].clone()
    }

    pub fn maybe<T>(&mut self, percent: i64, draw: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(percent).then(|| draw(self))
    }

    pub fn sometimes<T: Clone>(&mut self, percent: i64, choices: &[T]) -> Option<T> {
        self.maybe(percent, |dice| dice.pick(choices))
    }
}
