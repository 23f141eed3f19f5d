//! Properties that hold over random histories. The seeds are fixed; PROPTEST_CASES runs more of them.

mod cheapest;
mod customers;
mod dice;
mod history;
mod ledger;
mod periods;
mod player;
mod timelines;
