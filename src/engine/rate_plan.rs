//! A plan as one subscription holds it, and how time renews it.

use std::{str::FromStr, sync::Arc};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Anchor, BillingCycle, BillingTiming, Calendar, Contract, Instant, Label, Listing, Money, Price, Refusal, Rounding,
    grid::Grid, keywords,
};

keywords! {
    /// `ONETIME` bills one period and then ends.
    pub enum BillingCadence {
        Recurring = "RECURRING",
        OneTime = "ONETIME",
    }
}

/// Seats: 1 to 1,000,000.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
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

/// What was agreed for a rate plan. Catalog edits never reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    pub price: Price,
    pub quantity: Quantity,
    pub cycle: BillingCycle,
    pub cadence: BillingCadence,
}

impl Terms {
    pub(crate) fn period_amount(&self, contract: &Contract) -> Money {
        contract.discount.off(self.price.amount.times(self.quantity.get().into()))
    }

    /// The amount for a twelfth of a year, rounded half up; nothing for a one-time plan.
    pub(super) fn monthly_revenue(&self, contract: &Contract) -> Money {
        let (times, over) = self.price.interval.per_year();
        match self.cadence {
            BillingCadence::Recurring => self.period_amount(contract).share(times, 12 * over, Rounding::HalfUp),
            BillingCadence::OneTime => Money::zero(contract.currency),
        }
    }

    pub(super) fn within_limit(self, contract: &Contract) -> Result<Self, Refusal> {
        let over = |refusal| Refusal::invalid("/quantity", format!("the period amount {refusal}"));
        self.period_amount(contract).within_limit().map(|_| self).map_err(over)
    }
}

/// The stretch of time last billed: a whole period, a stub, or a period extended by credit days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: Instant,
    /// Always a boundary of the rate plan's grid.
    pub end: Instant,
    /// Charged at its start, before credit, plus any credit turned into its days.
    pub paid: Money,
    /// Falls due at its end.
    pub owed: Money,
    /// False for the first span until billing starts.
    pub begun: bool,
}

impl Span {
    pub(super) fn new(start: Instant, end: Instant, charge: Money, timing: BillingTiming) -> Self {
        let zero = Money::zero(charge.currency());
        let (paid, owed) = if timing == BillingTiming::Advance { (charge, zero) } else { (zero, charge) };
        Self { start, end, paid, owed, begun: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RatePlan {
    /// Names the instance through all its changes; 0 is the base plan. Never reused.
    pub slot: i32,
    /// The subscription version that last changed it.
    pub revision: i64,
    pub number: Label,
    pub plan: Arc<Listing>,
    pub terms: Terms,
    pub anchor: Anchor,
    pub span: Span,
}

impl RatePlan {
    pub(super) fn grid(&self, calendar: Calendar) -> Grid {
        Grid { calendar, anchor: self.anchor, interval: self.terms.price.interval }
    }

    pub(super) fn next_boundary(&self) -> Instant {
        if self.span.begun { self.span.end } else { self.span.start }
    }

    pub(crate) fn ends_at(&self) -> Option<Instant> {
        (self.terms.cadence == BillingCadence::OneTime).then_some(self.span.end)
    }

    /// Passes every boundary up to and including `through` in one step, and returns what they bill.
    /// The caller drops a one-time plan whose span is over.
    pub(super) fn renew(&mut self, contract: &Contract, through: Instant) -> Money {
        let mut billed = Money::zero(contract.currency);
        if !self.span.begun && self.span.start <= through {
            self.span.begun = true;
            billed += self.span.paid;
        }
        if through < self.span.end {
            return billed;
        }
        billed += self.span.owed;
        if self.terms.cadence == BillingCadence::OneTime {
            return billed;
        }
        let grid = self.grid(contract.calendar);
        let first = grid.cell_after(self.span.end);
        let (start, current) = if through < first.end {
            (self.span.end, first)
        } else {
            let current = grid.cell_holding(through);
            (current.start, current)
        };
        let amount = self.terms.period_amount(contract);
        self.span = Span::new(start, current.end, amount, self.terms.price.timing);
        billed + amount.times(current.index - first.index) + self.span.paid
    }
}
