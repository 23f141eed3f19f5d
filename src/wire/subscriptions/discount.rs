//! A discount, as it is asked for and as it is shown.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::engine::{self, Amount, Coupon, Currency, Instant, Lasts, Moment, Money, Off, Percent, Refusal};

/// One of `percent` and `amount`, and at most one of `ends_at` and `periods`. With neither, it lasts for good.
#[request]
#[derive(Clone, Copy, Debug, Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"amount": "15.00", "periods": 3})))]
pub(crate) struct NewDiscount {
    /// 0 to 100, off every rate plan.
    #[schema(value_type = Option<Amount>)]
    pub percent: Option<Percent>,
    /// Off the base plan's period amount, before proration and not below zero.
    pub amount: Option<Amount>,
    /// It applies to every span that starts before then.
    pub ends_at: Option<Moment>,
    /// Sets `ends_at` to the end of this many periods of the base plan.
    #[schema(minimum = 1, maximum = 1000)]
    pub periods: Option<i64>,
}

impl TryFrom<NewDiscount> for Coupon {
    type Error = Refusal;

    fn try_from(new: NewDiscount) -> Result<Self, Refusal> {
        let off = match (new.percent, new.amount) {
            (Some(percent), None) => Off::Percent(percent),
            (None, Some(amount)) => Off::Amount(amount),
            _ => return Err(Refusal::invalid("/discount", "give one of percent and amount")),
        };
        let lasts = match (new.ends_at, new.periods) {
            (Some(_), Some(_)) => {
                return Err(Refusal::invalid("/discount/periods", "give ends_at or periods, not both"));
            }
            (ends_at, periods) => ends_at.map(Lasts::Until).or(periods.map(Lasts::Periods)).unwrap_or(Lasts::Forever),
        };
        Ok(Self { off, lasts })
    }
}

impl From<Coupon> for NewDiscount {
    fn from(Coupon { off, lasts }: Coupon) -> Self {
        let (percent, amount) = split(off);
        let (ends_at, periods) = match lasts {
            Lasts::Forever => (None, None),
            Lasts::Until(moment) => (Some(moment), None),
            Lasts::Periods(periods) => (None, Some(periods)),
        };
        Self { percent, amount, ends_at, periods }
    }
}

pub(crate) fn split(off: Off) -> (Option<Percent>, Option<Amount>) {
    match off {
        Off::Percent(percent) => (Some(percent), None),
        Off::Amount(amount) => (None, Some(amount)),
    }
}

/// It applies to every span that starts before `ends_at`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Discount {
    #[schema(value_type = Option<String>, examples("12.5"))]
    pub percent: Option<Percent>,
    amount: Option<Money>,
    ends_at: Option<Instant>,
}

impl Discount {
    pub fn new(discount: engine::Discount, currency: Currency) -> Self {
        let (percent, amount) = split(discount.off);
        Self {
            percent,
            amount: amount.and_then(|amount| Money::from_amount(amount, currency).ok()),
            ends_at: discount.ends_at,
        }
    }
}
