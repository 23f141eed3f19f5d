//! Tiers, discounts that end, and prices that include tax, each with the rest of a subscription's life.

mod catalog;
mod day_counts;
mod discounts;
mod tax;
mod tiers;
