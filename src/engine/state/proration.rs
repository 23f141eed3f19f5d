//! The arithmetic of leaving a span and entering a period.

use std::ops::Range;

use super::{
    contract::SharedTerms,
    rate_plan::{RatePlan, Span},
};
use crate::engine::{
    catalog::price::BillingTiming,
    record::line::{Line, LineKind, Working},
    time::{
        fraction::Fraction,
        grid::{Anchor, Grid},
        instant::{Instant, within_years},
    },
    values::{money::Money, percent::Percent, refusal::Refusal, rounding::Rounding},
};

/// A fraction of an amount, rounded once.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub basis: Money,
    pub fraction: Fraction,
    pub rounding: Rounding,
}

impl Share {
    fn amount(self) -> Money {
        self.basis.share(self.fraction.part, self.fraction.whole, self.rounding)
    }
}

impl RatePlan {
    /// A line for a stretch of this rate plan's span, taxed at the span's rate.
    pub fn line(&self, shared: SharedTerms, kind: LineKind, stretch: Range<Instant>, share: Share) -> Line {
        let (rate, off) = (shared.contract.tax(self.span.tax), shared.conditions.off(self.key, self.span.start));
        let (amount, tax) = rate.split(share.amount());
        Line {
            kind,
            plan_id: self.plan.id.clone(),
            plan_name: self.plan.name.clone(),
            quantity: self.terms.quantity,
            start: stretch.start,
            end: stretch.end,
            basis: share.basis,
            part: share.fraction.part,
            whole: share.fraction.whole,
            amount,
            tax,
            description: String::new(),
            key: self.key,
            rate,
            // A stub, or a span billed on earlier terms, has a value that today's terms do not explain.
            working: Working::of(&self.terms, off).filter(|_| self.terms.period_amount(off) == share.basis),
            reverses: false,
            as_days: false,
        }
        .described(shared.contract.calendar)
    }

    /// On leaving the span at `at`, the unused part of what was paid comes back.
    pub fn credit(&self, shared: SharedTerms, at: Instant, rounding: Rounding) -> Option<Line> {
        let Span { start, end, paid, begun, .. } = self.span;
        if !begun || paid.is_zero() || end <= at {
            return None;
        }
        let fraction = self.grid(shared.contract.calendar).rest_of(start..end, at);
        (fraction.part > 0)
            .then(|| self.line(shared, LineKind::Credit, at..end, Share { basis: paid, fraction, rounding }))
    }

    /// On leaving the span at `at`, the used part of what is owed is billed.
    pub fn arrears(&self, shared: SharedTerms, at: Instant) -> Option<Line> {
        let Span { start, end, paid, owed, begun, .. } = self.span;
        // A free period in arrears still gets its line, as a free one in advance does, so every renewal is a bill.
        let is_free_in_arrears = paid.is_zero() && self.terms.price.timing == BillingTiming::Arrears;
        if !begun || (owed.is_zero() && !is_free_in_arrears) {
            return None;
        }
        let fraction = self.grid(shared.contract.calendar).rest_of(start..end, at).complement();
        let share = Share { basis: owed, fraction, rounding: Rounding::HalfUp };
        (fraction.part > 0).then(|| self.line(shared, LineKind::Arrears, start..at, share))
    }

    /// Refuses a span that ends after the supported years.
    pub fn check_end(&self, shared: SharedTerms, pointer: &str) -> Result<(), Refusal> {
        within_years(shared.contract.calendar.date_of(self.span.end))
            .map(drop)
            .map_err(|refusal| Refusal::invalid(pointer, format!("the period would end too late: {refusal}")))
    }
}

/// The first stretch of a rate plan: from `start` to the end of the period that holds it.
#[derive(Clone, Copy)]
pub(crate) struct FirstPeriod {
    grid: Grid,
    index: i64,
    start: Instant,
    end: Instant,
    /// The period amount × the time that remains ÷ the whole period, rounded half up.
    charge: Share,
    timing: BillingTiming,
    tax: Percent,
}

impl FirstPeriod {
    /// By the rate plan's terms and anchor, whatever its span is.
    pub fn of(shared: SharedTerms, held: &RatePlan, start: Instant) -> Self {
        let grid = held.grid(shared.contract.calendar);
        let cell = grid.cell_holding(start);
        let basis = held.terms.period_amount(shared.conditions.off(held.key, start));
        let charge = Share { basis, fraction: grid.rest_of(cell.start..cell.end, start), rounding: Rounding::HalfUp };
        let (timing, tax) = (held.terms.price.timing, shared.conditions.tax);
        Self { grid, index: cell.index, start, end: cell.end, charge, timing, tax }
    }

    /// Charges the full period amount, even for a stub.
    pub fn unprorated(mut self) -> Self {
        self.charge.fraction = self.charge.fraction.all();
        self
    }

    pub fn span(&self, begun: bool) -> Span {
        Span { begun, ..Span::new(self.start..self.end, self.charge.amount(), self.timing, self.tax) }
    }

    pub fn line(&self, shared: SharedTerms, held: &RatePlan) -> Line {
        let kind = match self.timing {
            BillingTiming::Advance => LineKind::Charge,
            BillingTiming::Arrears => LineKind::DeferredCharge,
        };
        held.line(shared, kind, held.span.start..held.span.end, self.charge)
    }

    /// Days = credit × local days in the period ÷ period amount. A free plan sells no days.
    pub fn days_bought(&self, credit: Money, rounding: Rounding) -> Result<i32, Refusal> {
        if self.charge.basis.is_zero() {
            return Ok(0);
        }
        let period_days = self.grid.calendar.days_between(self.start, self.end);
        let days = rounding.divide(credit.times(period_days).minor_units(), self.charge.basis.minor_units());
        // More days than the supported years hold; fewer may still fail on the date that they reach.
        i32::try_from(days)
            .ok()
            .filter(|days| *days <= 231 * 366)
            .ok_or_else(|| Refusal::invalid("/prorate", format!("the credit buys {days} days, which runs past 2200")))
    }

    /// The anchor at the end of this period and that many more days.
    pub fn extended_by(&self, days: i32) -> Anchor {
        Anchor::at_wall(self.grid.calendar, self.grid.wall(self.index + 1).plus_days(days.into()))
    }
}
