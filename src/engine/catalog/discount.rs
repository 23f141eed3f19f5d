//! Discounts: a percentage or a fixed amount, for good or for a while.

use crate::engine::{
    time::{
        calendar::Calendar,
        instant::{Instant, Moment},
    },
    values::{amount::Amount, currency::Currency, money::Money, percent::Percent, refusal::Refusal},
};

/// What a discount takes off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Off {
    /// Of every rate plan.
    Percent(Percent),
    /// Of the base plan's period amount, before proration, and not below zero.
    Amount(Amount),
}

/// How long a discount lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lasts {
    Forever,
    /// For every span that starts before then.
    Until(Moment),
    /// For 1 to 1,000 periods of the base plan.
    Periods(i64),
}

/// A discount as it is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coupon {
    pub off: Off,
    pub lasts: Lasts,
}

impl Coupon {
    pub(crate) fn check(self) -> Result<(), Refusal> {
        match self.lasts {
            Lasts::Periods(..=0 | 1001..) => Err(Refusal::invalid("/discount/periods", "use 1 to 1,000 periods")),
            _ => Ok(()),
        }
    }
}

/// A discount as a subscription holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Discount {
    pub off: Off,
    pub ends_at: Option<Instant>,
    /// The periods that it was given for. Its end then moves with a trial or a pause.
    pub periods: Option<i64>,
}

impl Discount {
    /// With a count of periods, `ends_at` is left for the subscription to fill in.
    pub fn new(coupon: Coupon, currency: Currency, calendar: Calendar) -> Result<Option<Self>, Refusal> {
        coupon.check()?;
        let Coupon { off, lasts } = coupon;
        if let Off::Amount(amount) = off {
            Money::from_amount(amount, currency).map_err(|refusal| refusal.under("/discount/amount"))?;
        }
        let (ends_at, periods) = match lasts {
            Lasts::Forever => (None, None),
            Lasts::Until(moment) => (calendar.resolve_field(Some(moment), "/discount/ends_at")?, None),
            Lasts::Periods(periods) => (None, Some(periods)),
        };
        Ok((off != Off::Percent(Percent::default())).then_some(Self { off, ends_at, periods }))
    }

    /// The short form: a percentage, for good.
    pub fn percent(percent: Percent) -> Option<Self> {
        (percent != Percent::default()).then_some(Self { off: Off::Percent(percent), ends_at: None, periods: None })
    }

    /// What it takes off a span of this rate plan that starts then.
    pub fn on(self, is_base: bool, start: Instant) -> Option<Off> {
        let reaches = is_base || matches!(self.off, Off::Percent(_));
        (reaches && self.ends_at.is_none_or(|end| start < end)).then_some(self.off)
    }
}

impl Off {
    /// What is left of a period's amount.
    pub(crate) fn taken_from(self, listed: Money) -> Money {
        match self {
            Self::Percent(percent) => percent.off(listed),
            Self::Amount(amount) => {
                listed - Money::from_decimal(amount.0, listed.currency()).unwrap_or(listed).min(listed)
            }
        }
    }
}
