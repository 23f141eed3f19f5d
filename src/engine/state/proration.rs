//! The arithmetic of leaving a span and entering a period.

use chrono::NaiveDate;

use super::{
    contract::{Conditions, Contract},
    rate_plan::{RatePlan, Span},
};
use crate::engine::{
    catalog::{price::BillingTiming, terms::Terms},
    record::line::{Line, LineKind, Working},
    time::{
        grid::{Anchor, Grid},
        instant::{Instant, within_years},
    },
    values::{money::Money, percent::Percent, refusal::Refusal, rounding::Rounding},
};

impl RatePlan {
    /// `basis × part ÷ whole` for a stretch of this rate plan's span, taxed at the span's rate.
    pub fn line(
        &self,
        (contract, conditions): (&Contract, &Conditions),
        kind: LineKind,
        (start, end): (Instant, Instant),
        (basis, part, whole): (Money, i64, i64),
        rounding: Rounding,
    ) -> Line {
        let (rate, off) = (contract.tax(self.span.tax), conditions.off(self.slot, self.span.start));
        let (amount, tax) = rate.split(basis.share(part, whole, rounding));
        Line {
            kind,
            plan_id: self.plan.id.clone(),
            plan_name: self.plan.name.clone(),
            quantity: self.terms.quantity,
            start,
            end,
            basis,
            part,
            whole,
            amount,
            tax,
            description: String::new(),
            slot: self.slot,
            rate,
            // A stub, or a span billed on earlier terms, has a value that today's terms do not explain.
            working: Working::of(&self.terms, off).filter(|_| self.terms.period_amount(off) == basis),
            reverses: false,
            as_days: false,
        }
        .described(contract.calendar)
    }

    /// Leaving the span at `at`: the unused part of what was paid comes back, and the used part of what is owed is
    /// billed.
    pub fn leave(&self, terms: (&Contract, &Conditions), at: Instant, rounding: Rounding) -> [Option<Line>; 2] {
        let Span { start, end, paid, owed, begun: true, .. } = self.span else { return [None, None] };
        let calendar = terms.0.calendar;
        let last = calendar.count(end);
        let whole = (last - calendar.count(start)).max(1);
        let remaining = (last - calendar.count(at)).clamp(0, whole);
        // A free period in arrears still gets its line, as a free one in advance does, so every renewal is a bill.
        let is_free_in_arrears = paid.is_zero() && self.terms.price.timing == BillingTiming::Arrears;
        [
            (!paid.is_zero() && remaining > 0)
                .then(|| self.line(terms, LineKind::Credit, (at, end), (paid, remaining, whole), rounding)),
            ((!owed.is_zero() || is_free_in_arrears) && remaining < whole).then(|| {
                self.line(terms, LineKind::Arrears, (start, at), (owed, whole - remaining, whole), Rounding::HalfUp)
            }),
        ]
    }

    /// The date on which the span is over, if that is within the supported years.
    pub fn end_date(&self, contract: &Contract, pointer: &str) -> Result<NaiveDate, Refusal> {
        within_years(contract.calendar.date_of(self.span.end))
            .map_err(|refusal| Refusal::invalid(pointer, format!("the period would end too late: {refusal}")))
    }
}

/// The first stretch of a rate plan: from `start` to the end of the cell that holds it.
#[derive(Clone, Copy)]
pub(crate) struct FirstPeriod {
    grid: Grid,
    index: i64,
    start: Instant,
    end: Instant,
    amount: Money,
    timing: BillingTiming,
    tax: Percent,
    part: i64,
    whole: i64,
}

impl FirstPeriod {
    pub fn new(
        (contract, conditions): (&Contract, &Conditions),
        (slot, terms, anchor): (i32, &Terms, Anchor),
        start: Instant,
    ) -> Self {
        let calendar = contract.calendar;
        let grid = Grid { calendar, anchor, interval: terms.price.interval };
        let cell = grid.cell_holding(start);
        let last = calendar.count(cell.end);
        let whole = (last - calendar.count(cell.start)).max(1);
        let part = if start == cell.start { whole } else { (last - calendar.count(start)).clamp(0, whole) };
        let (amount, timing) = (terms.period_amount(conditions.off(slot, start)), terms.price.timing);
        Self { grid, index: cell.index, start, end: cell.end, amount, timing, tax: conditions.tax, part, whole }
    }

    pub fn of(shared: (&Contract, &Conditions), held: &RatePlan, start: Instant) -> Self {
        Self::new(shared, (held.slot, &held.terms, held.anchor), start)
    }

    /// Charges the full period amount, even for a stub.
    pub fn unprorated(self) -> Self {
        Self { part: self.whole, ..self }
    }

    /// Charge = period amount × remaining ÷ the whole cell, rounded half up.
    pub fn span(&self, begun: bool) -> Span {
        let charge = self.amount.share(self.part, self.whole, Rounding::HalfUp);
        Span { begun, ..Span::new((self.start, self.end), charge, self.timing, self.tax) }
    }

    pub fn line(&self, shared: (&Contract, &Conditions), held: &RatePlan) -> Line {
        let kind = if self.timing == BillingTiming::Advance { LineKind::Charge } else { LineKind::DeferredCharge };
        held.line(
            shared,
            kind,
            (held.span.start, held.span.end),
            (self.amount, self.part, self.whole),
            Rounding::HalfUp,
        )
    }

    /// Days = credit × local days in the period ÷ period amount. A free plan sells no days.
    pub fn days_bought(&self, credit: Money, rounding: Rounding) -> Result<i32, Refusal> {
        if self.amount.is_zero() {
            return Ok(0);
        }
        let period_days = self.grid.calendar.days_between(self.start, self.end);
        let days = rounding.divide(credit.times(period_days).minor_units(), self.amount.minor_units());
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
