//! The arithmetic of leaving a span and entering a period.

use super::{
    Anchor, BillingTiming, Contract, Instant, Line, LineKind, Money, RatePlan, Refusal, Rounding, Span, Terms,
    grid::Grid, instant::within_years,
};

/// `basis × part ÷ whole` for a stretch of a rate plan, with its own tax.
pub(super) fn line(
    contract: &Contract,
    rate_plan: &RatePlan,
    kind: LineKind,
    (start, end): (Instant, Instant),
    (basis, part, whole): (Money, i64, i64),
    rounding: Rounding,
) -> Line {
    let amount = basis.share(part, whole, rounding);
    Line {
        kind,
        plan_id: rate_plan.plan.id.clone(),
        plan_name: rate_plan.plan.name.clone(),
        quantity: rate_plan.terms.quantity,
        start,
        end,
        basis,
        part,
        whole,
        amount,
        tax: contract.tax.of(amount),
        reverses: false,
    }
}

/// Leaving a span at `at`: the unused part of what was paid comes back, and the used part of what is owed is billed.
pub(super) fn leave(contract: &Contract, rate_plan: &RatePlan, at: Instant, rounding: Rounding, lines: &mut Vec<Line>) {
    let Span { start, end, paid, owed, begun: true } = rate_plan.span else { return };
    let last = contract.calendar.count(end);
    let whole = (last - contract.calendar.count(start)).max(1);
    let remaining = (last - contract.calendar.count(at)).clamp(0, whole);
    if !paid.is_zero() && remaining > 0 {
        lines.push(line(contract, rate_plan, LineKind::Credit, (at, end), (paid, remaining, whole), rounding));
    }
    // A free period in arrears still gets its line, as a free one in advance does, so every renewal is a bill.
    let is_free_in_arrears = paid.is_zero() && rate_plan.terms.price.timing == BillingTiming::Arrears;
    if (!owed.is_zero() || is_free_in_arrears) && remaining < whole {
        let used = (owed, whole - remaining, whole);
        lines.push(line(contract, rate_plan, LineKind::Arrears, (start, at), used, Rounding::HalfUp));
    }
}

/// The first stretch of a rate plan: from `start` to the end of the cell that holds it.
#[derive(Clone, Copy)]
pub(super) struct FirstPeriod {
    grid: Grid,
    index: i64,
    start: Instant,
    end: Instant,
    amount: Money,
    timing: BillingTiming,
    part: i64,
    whole: i64,
}

impl FirstPeriod {
    pub fn new(contract: &Contract, terms: &Terms, anchor: Anchor, start: Instant) -> Self {
        let calendar = contract.calendar;
        let grid = Grid { calendar, anchor, interval: terms.price.interval };
        let cell = grid.cell_holding(start);
        let last = calendar.count(cell.end);
        let whole = (last - calendar.count(cell.start)).max(1);
        let part = if start == cell.start { whole } else { (last - calendar.count(start)).clamp(0, whole) };
        let (amount, timing) = (terms.period_amount(contract), terms.price.timing);
        Self { grid, index: cell.index, start, end: cell.end, amount, timing, part, whole }
    }

    /// Charges the full period amount, even for a stub.
    pub fn unprorated(self) -> Self {
        Self { part: self.whole, ..self }
    }

    /// Charge = period amount × remaining ÷ the whole cell, rounded half up.
    pub fn span(&self, begun: bool) -> Span {
        let charge = self.amount.share(self.part, self.whole, Rounding::HalfUp);
        Span { begun, ..Span::new(self.start, self.end, charge, self.timing) }
    }

    pub fn line(&self, contract: &Contract, rate_plan: &RatePlan) -> Line {
        let kind = if self.timing == BillingTiming::Advance { LineKind::Charge } else { LineKind::DeferredCharge };
        let stretch = (rate_plan.span.start, rate_plan.span.end);
        line(contract, rate_plan, kind, stretch, (self.amount, self.part, self.whole), Rounding::HalfUp)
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

/// The date on which a new span is over, if that is within the supported years.
pub(super) fn end_date(contract: &Contract, span: &Span, pointer: &str) -> Result<chrono::NaiveDate, Refusal> {
    within_years(contract.calendar.date_of(span.end))
        .map_err(|refusal| Refusal::invalid(pointer, format!("the period would end too late: {refusal}")))
}
