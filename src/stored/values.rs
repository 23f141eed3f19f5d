//! Money, time, and the values that are stored as callers see them.

use chrono::NaiveDate;
use serde::{Deserializer, Serializer};
use uuid::Uuid;

use super::form::{Stored, plain, stored, stored_as, with_serde};
use crate::engine::*;

plain!(bool, u8, i32, i64, i128, usize, String, NaiveDate, Uuid);
plain!(
    Id,
    Label,
    Currency,
    Quantity,
    Zone,
    Moment,
    Timing,
    Rounding,
    ProrationUnit,
    ProrationBehavior,
    EffectivePolicy
);
plain!(BillingPeriod, BillingCycle, BillingCadence, BillingTiming, TiersMode, AnchorMode, Prorate, SubType, ChangeType);
plain!(ChangeKind, LineKind, BillReason, Outcome, Statement, DayCount, (BillingPeriod, i64));

stored_as!(Version => i64, |version| version.0, |number| Ok(Version(number)));
stored_as!(RatePlanKey => i32, |key| key.0, |number| Ok(RatePlanKey(number)));
stored_as!(Amount => String, Amount::to_string, |text| text.parse());
stored_as!(Percent => String, |percent| percent.to_decimal().to_string(), |text| text.parse());
stored_as!(PriceChange => String, |change| change.to_decimal().to_string(), |text| text.parse());
stored_as!(Interval => (BillingPeriod, i64), |interval| (*interval).into(), Interval::try_from);
// Seconds, since a boundary may lie outside the years that a caller may name.
stored_as!(Instant => i64, |at| at.seconds(), |seconds| in_reach(seconds).map(Instant::from_seconds));
stored_as!(Wall => i64, |wall| wall.0, |seconds| in_reach(seconds).map(Wall));

fn in_reach(seconds: i64) -> Result<i64, Refusal> {
    let in_reach = (-100_000_000_000..100_000_000_000).contains(&seconds);
    in_reach.then_some(seconds).ok_or_else(|| Refusal::invalid("", "an instant is out of range"))
}

/// As in `4.51 USD`.
impl Stored for Money {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = self.text();
        text.push(' ');
        text.push_str(self.currency().code());
        serializer.serialize_str(&text)
    }

    fn load<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = |text: &str| {
            let (amount, currency) = text.split_once(' ')?;
            Money::from_decimal(rust_decimal::Decimal::from_str_exact(amount).ok()?, currency.parse().ok()?)
        };
        let unreadable = |text: &str| Refusal::unreadable(text, "an amount and its currency");
        deserializer.deserialize_str(Parsed(|text: &str| read(text).ok_or_else(|| unreadable(text))))
    }
}

stored!(Calendar { "zone" => zone, "unit" => unit, "day_count" => day_count optional });
stored!(Anchor { "at" => at, "wall" => wall, "day_of_month" => day_of_month });

with_serde!(Interval);
