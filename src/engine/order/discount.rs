//! What an order does to the discount that a subscription has.

use super::draft::Draft;
use crate::engine::{
    catalog::discount::Off,
    state::{rate_plan::RatePlan, snapshot::State},
    time::instant::Instant,
};

impl Draft<'_> {
    /// The periods to count once the order is settled: those of a new discount, or those that are left when billing
    /// stops or starts at another time. Until then the discount has no end.
    pub fn periods_to_count(&mut self) -> Option<i64> {
        let left =
            self.restarts_at.and_then(|_| self.before.discounted_periods_left(self.contract().calendar, self.at));
        let discount = self.state.conditions.discount.as_mut()?;
        if discount.ends_at.is_none() {
            return discount.periods;
        }
        left.filter(|_| Some(*discount) == self.before.conditions.discount).inspect(|_| discount.ends_at = None)
    }

    /// The count starts with the first period that the discount reaches.
    pub fn count_discounted_periods(&mut self, periods: i64) {
        let (old, new) = (self.before.base().span, self.state.base().span);
        let rides_out = old == new && old.begun;
        self.state.count_discounted_periods(self.contract(), periods, if rides_out { new.end } else { new.start });
    }

    /// Of a settled draft whose new periods would make the discount worth more: when it would have to end instead.
    pub fn end_of_stretched_discount(&self) -> Option<Instant> {
        let calendar = self.contract().calendar;
        let off = self.state.conditions.discount?.off;
        let end = |new: &RatePlan| {
            let old = self.before.held(new.slot)?;
            let worth = |state: &State| state.discount_worth(calendar, new.slot, new.span.start.max(self.at));
            if worth(&self.state) <= worth(&self.before) {
                return None;
            }
            let is_shorter = new.terms.price.interval.cmp_length(old.terms.price.interval).is_lt();
            let until = self.before.discounted_until(calendar, old).unwrap_or(new.span.start);
            let some_fit = new.span.end <= until && !(is_shorter && matches!(off, Off::Amount(_)));
            Some(if some_fit { new.grid(calendar).cell_holding(until).start } else { new.span.start })
        };
        self.state.rate_plans.iter().filter_map(end).min()
    }

    /// The spans that started before then keep it.
    pub fn end_discount_at(&mut self, end: Instant) {
        if let Some(discount) = &mut self.state.conditions.discount {
            discount.ends_at = Some(end);
        }
        self.ends_discount = true;
    }
}
