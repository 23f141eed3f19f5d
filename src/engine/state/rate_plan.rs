//! A plan as one subscription holds it, and how time renews it.

use std::{ops::Range, sync::Arc};

use super::contract::{Conditions, Contract};
use crate::engine::{
    catalog::{
        plan::{Listing, Product},
        price::BillingTiming,
        terms::Terms,
    },
    time::{
        calendar::Calendar,
        grid::{Anchor, BillingCycle, Grid},
        instant::Instant,
    },
    values::{
        amount::Amount,
        counters::{RatePlanKey, Version},
        money::Money,
        percent::Percent,
        refusal::Refusal,
        text::Label,
    },
};

/// The stretch of time last billed: a whole period, a stub, or a period extended by credit days. Its values are in the
/// terms of the prices: with tax, if they include it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: Instant,
    /// Always a boundary of the rate plan's grid.
    pub end: Instant,
    /// Charged at its start, before credit, plus any credit turned into its days.
    pub paid: Money,
    /// Falls due at its end.
    pub owed: Money,
    /// The rate that it was priced at, which a credit gives back.
    pub tax: Percent,
    /// False until billing starts or resumes.
    pub begun: bool,
}

impl Span {
    pub fn new(stretch: Range<Instant>, charge: Money, timing: BillingTiming, tax: Percent) -> Self {
        let zero = Money::zero(charge.currency());
        let (paid, owed) = if timing == BillingTiming::Advance { (charge, zero) } else { (zero, charge) };
        Self { start: stretch.start, end: stretch.end, paid, owed, tax, begun: true }
    }

    pub fn runs_at(&self, at: Instant) -> bool {
        self.begun && at < self.end
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RatePlan {
    pub key: RatePlanKey,
    /// The subscription version that last changed it.
    pub revision: Version,
    pub number: Label,
    pub plan: Arc<Listing>,
    pub terms: Terms,
    pub anchor: Anchor,
    pub span: Span,
}

impl RatePlan {
    pub fn grid(&self, calendar: Calendar) -> Grid {
        Grid { calendar, anchor: self.anchor, interval: self.terms.price.interval }
    }

    pub fn product(&self) -> Product {
        Product { plan: self.plan.id.clone(), interval: self.terms.price.interval }
    }

    pub fn next_boundary(&self) -> Instant {
        if self.span.begun { self.span.end } else { self.span.start }
    }

    pub fn ends_at(&self) -> Option<Instant> {
        self.terms.is_one_time().then_some(self.span.end)
    }

    /// The first period end at or after `from`. The start of billing counts as one.
    pub fn period_end_from(&self, calendar: Calendar, from: Instant) -> Option<Instant> {
        let stored = [self.next_boundary(), self.span.end].into_iter().find(|end| from <= *end);
        stored.or_else(|| (!self.terms.is_one_time()).then(|| self.grid(calendar).cell_holding(from.plus(-1)).end))
    }

    /// The anchor for periods that start afresh.
    pub fn anchor_at(&self, calendar: Calendar, start: Instant) -> Anchor {
        match self.terms.cycle {
            BillingCycle::Calendar => Anchor::calendar(calendar, self.terms.price.interval.period(), start),
            BillingCycle::Anniversary => Anchor::at(calendar, start),
        }
    }

    /// What was paid for the span, before tax.
    pub fn paid(&self, contract: &Contract) -> Money {
        if self.span.begun { contract.tax(self.span.tax).split(self.span.paid).0 } else { contract.zero() }
    }

    pub fn set_paid(&mut self, contract: &Contract, paid: Amount) -> Result<(), Refusal> {
        let paid = Money::from_amount(paid, contract.currency)?;
        if self.span.begun && self.terms.price.timing == BillingTiming::Advance {
            if paid != self.paid(contract) {
                self.span.paid = if contract.tax_inclusive { self.span.tax.gross_of(paid) } else { paid };
            }
        } else if !paid.is_zero() {
            return Err(Refusal::invalid(
                "",
                "nothing has been billed for this period: it is in arrears or has not begun",
            ));
        }
        Ok(())
    }

    /// Passes every boundary up to and including `through` in one step, and returns what they bill and its tax.
    /// The caller drops a one-time plan whose span is over.
    pub(super) fn renew(&mut self, contract: &Contract, conditions: &Conditions, through: Instant) -> (Money, Money) {
        let mut billed = (contract.zero(), contract.zero());
        let mut bill = |priced, percent, times| {
            let (amount, tax) = contract.tax(percent).split(priced);
            billed = (billed.0 + amount.times(times), billed.1 + tax.times(times));
        };
        if !self.span.begun && self.span.start <= through {
            self.span.begun = true;
            bill(self.span.paid, self.span.tax, 1);
        }
        if self.span.end <= through {
            bill(self.span.owed, self.span.tax, 1);
        }
        if self.span.end <= through && !self.terms.is_one_time() {
            let grid = self.grid(contract.calendar);
            let first = grid.cell_after(self.span.end);
            let current = if through < first.end { first } else { grid.cell_holding(through) };
            let start = if through < first.end { self.span.end } else { current.start };
            let amount = |start| self.terms.period_amount(conditions.off(self.key, start));
            // The whole periods in between cost one amount until a discount ends, and another from then on.
            let between = current.index - first.index;
            let discount_ends = conditions.discount.and_then(|discount| discount.ends_at);
            let early = match discount_ends.filter(|end| self.span.end < *end && *end <= start) {
                Some(end) => (grid.cell_holding(end.plus(-1)).index - first.index + 1).clamp(0, between),
                None => between,
            };
            bill(amount(self.span.end), conditions.tax, early);
            bill(amount(start), conditions.tax, between - early);
            self.span = Span::new(start..current.end, amount(start), self.terms.price.timing, conditions.tax);
            bill(self.span.paid, conditions.tax, 1);
        }
        billed
    }
}
