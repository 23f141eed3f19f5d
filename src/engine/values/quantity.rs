//! Seats.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::refusal::Refusal;

/// Seats: 1 to 1,000,000.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "i64")]
#[schema(examples(1))]
pub struct Quantity(i32);

impl Quantity {
    pub const ONE: Self = Self(1);

    pub fn get(self) -> i32 {
        self.0
    }
}

impl TryFrom<i64> for Quantity {
    type Error = Refusal;

    fn try_from(seats: i64) -> Result<Self, Refusal> {
        match i32::try_from(seats) {
            Ok(seats @ 1..=1_000_000) => Ok(Self(seats)),
            Ok(0) => Err(Refusal::invalid("", "the quantity is 0; use 1 to 1,000,000, or `remove` to drop an add-on")),
            _ => Err(Refusal::invalid("", format!("the quantity is {seats}; use 1 to 1,000,000"))),
        }
    }
}

impl FromStr for Quantity {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        text.parse::<i64>().map_err(|_| Refusal::unreadable(text, "a whole number"))?.try_into()
    }
}
