//! Table rows as composite values, and their translation to and from the engine's types.
//! Each struct lists its table's columns in order.

mod change;
mod plan;
mod subscription;

use rust_decimal::Decimal;

pub(super) use change::ChangeRow;
pub(super) use plan::{PlanRow, PriceRow};
pub(super) use subscription::{RatePlanRow, StateRow, SubscriptionRow};

use super::{Result, StoreError};
use crate::engine::{Currency, Money};

pub(super) fn money(value: Decimal, currency: Currency) -> Result<Money> {
    Money::from_decimal(value, currency)
        .ok_or_else(|| StoreError::unexpected(format!("{value} is no amount of {currency}")))
}
