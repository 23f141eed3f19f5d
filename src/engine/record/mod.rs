//! What is owed, and why: lines, the record of a change, and bills.

pub(super) mod amounts;
pub(super) mod balance;
pub(super) mod bill;
pub(super) mod change;
pub(super) mod line;
mod sentence;
