//! How long a discount lasts on a subscription's periods, and what it is worth there.

use super::{contract::Contract, rate_plan::RatePlan, snapshot::State};
use crate::engine::{
    catalog::discount::Off,
    time::{calendar::Calendar, instant::Instant},
    values::counters::RatePlanKey,
};

/// No span starts after the year 2200, and 1,000 of the longest periods would leave every calendar behind.
const HORIZON: Instant = Instant::from_seconds(7_300_000_000);

impl State {
    /// Ends the discount with the last of that many periods. The first is the base plan's span that holds `from`, or
    /// starts then.
    pub fn count_discounted_periods(&mut self, contract: &Contract, periods: i64, from: Instant) {
        let base = &self.rate_plans[0];
        let Some(discount) = &mut self.conditions.discount else { return };
        let grid = base.grid(contract.calendar);
        let last = grid.cell_after(base.span.end).index + periods - i64::from(from < base.span.end);
        discount.ends_at = Some(grid.boundary(last.min(grid.cell_holding(HORIZON).index + 1)));
    }

    /// Of a discount for a number of periods, those that have not begun before `at`.
    pub fn discounted_periods_left(&self, calendar: Calendar, at: Instant) -> Option<i64> {
        let ends_at = self.conditions.discount.filter(|discount| discount.periods.is_some())?.ends_at?;
        let (span, grid) = (self.base().span, self.base().grid(calendar));
        let later = grid.cell_holding(ends_at.plus(-1)).index + 1 - grid.cell_after(span.end).index;
        let is_unused = span.start < ends_at && (!span.begun || at <= span.start);
        Some(later.max(0) + i64::from(is_unused)).filter(|left| *left > 0)
    }

    /// The end of the last period of this rate plan that has the discount.
    pub fn discounted_until(&self, calendar: Calendar, held: &RatePlan) -> Option<Instant> {
        self.conditions.off(held.key, held.span.start)?;
        let ends_at = self.conditions.discount?.ends_at;
        Some(ends_at.map_or(HORIZON, |ends_at| held.period_end_from(calendar, ends_at).unwrap_or(ends_at)))
    }

    /// A measure for comparing one discount on two timelines: the time that a percentage covers from `from` on, or how
    /// often an amount comes off in that time.
    pub fn discount_worth(&self, calendar: Calendar, key: RatePlanKey, from: Instant) -> i128 {
        let Some(held) = self.held(key).filter(|_| self.ended_at.is_none()) else { return 0 };
        let Some(until) = self.discounted_until(calendar, held) else { return 0 };
        let seconds = i128::from((until.seconds() - from.seconds()).max(0));
        match self.conditions.discount.map(|discount| discount.off) {
            Some(Off::Amount(_)) => {
                let (times, over) = held.terms.price.interval.per_year();
                seconds * i128::from(times) / i128::from(over)
            }
            _ => seconds,
        }
    }
}
