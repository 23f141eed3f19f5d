//! Seeded chance. A history depends on what the subscription holds at each step, so it is drawn as it is played.

pub struct Dice(u64);

/// Runs the check once for each seed, and names the one that fails.
pub fn for_each_seed(mut check: impl FnMut(&mut Dice)) {
    struct Named(u64);
    impl Drop for Named {
        fn drop(&mut self) {
            if std::thread::panicking() {
                println!("seed {} fails; run it alone with PROPTEST_SEED", self.0);
            }
        }
    }
    let setting = |name| std::env::var(name).ok().map(|number| number.parse().unwrap());
    for seed in setting("PROPTEST_SEED").map_or(0..setting("PROPTEST_CASES").unwrap_or(400), |seed| seed..seed + 1) {
        let _named = Named(seed);
        check(&mut Dice(seed));
    }
}

impl Dice {
    /// SplitMix64.
    fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn within(&mut self, range: std::ops::Range<i64>) -> i64 {
        range.start + (self.roll() % range.end.abs_diff(range.start)) as i64
    }

    pub fn chance(&mut self, percent: i64) -> bool {
        self.within(0..100) < percent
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
