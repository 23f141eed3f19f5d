//! Tiers, discounts that end, and prices that include tax, each with the rest of a subscription's life.

mod catalog;
mod discounts;
mod tax;
mod tiers;
