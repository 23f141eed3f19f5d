//! What an order does to the discount that a subscription has.

use super::{draft::Draft, settle::Settlement};
use crate::engine::{
    catalog::discount::Off,
    record::bill::DraftBill,
    request::order::Fault,
    state::{rate_plan::RatePlan, snapshot::State},
    time::instant::Instant,
};

impl Draft<'_> {
    /// Settles it. A customer's new periods end a discount that they would make worth more.
    pub fn settle_with_discount(&mut self, bill: &DraftBill) -> Result<Settlement, Fault> {
        let periods = self.periods_to_count();
        let is_limited = self.order.author.is_customer() && self.state.conditions.discount.is_some();
        let unsettled = is_limited.then(|| self.state.clone());
        let mut settlement = self.settle(bill)?;
        if let Some((state, end)) = unsettled.and_then(|state| Some((state, self.end_of_stretched_discount()?))) {
            self.state = state;
            self.end_discount_at(end);
            settlement = self.settle(bill)?;
        } else if !is_limited {
            self.warn_of_a_discount_in_a_longer_interval();
        }
        if let Some(periods) = periods {
            self.count_discounted_periods(periods);
        }
        settlement.warnings.append(&mut self.warnings);
        Ok(settlement)
    }

    /// The periods to count once the order is settled: those of a new discount, or those that are left when billing
    /// stops or starts at another time. Until then the discount has no end.
    fn periods_to_count(&mut self) -> Option<i64> {
        let left =
            self.restarts_at.and_then(|_| self.before.discounted_periods_left(self.contract().calendar, self.order.at));
        let discount = self.state.conditions.discount.as_mut()?;
        if discount.ends_at.is_none() {
            return discount.periods;
        }
        left.filter(|_| Some(*discount) == self.before.conditions.discount).inspect(|_| discount.ends_at = None)
    }

    /// The count starts with the first period that the discount reaches.
    fn count_discounted_periods(&mut self, periods: i64) {
        let (old, new) = (self.before.base().span, self.state.base().span);
        let rides_out = old == new && old.begun;
        self.state.count_discounted_periods(self.contract(), periods, if rides_out { new.end } else { new.start });
    }

    /// Of a settled draft whose new periods would make the discount worth more: when it would have to end instead.
    fn end_of_stretched_discount(&self) -> Option<Instant> {
        let calendar = self.contract().calendar;
        let off = self.state.conditions.discount?.off;
        let end = |new: &RatePlan| {
            let old = self.before.held(new.key)?;
            let worth = |state: &State| state.discount_worth(calendar, new.key, new.span.start.max(self.order.at));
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
    fn end_discount_at(&mut self, end: Instant) {
        if let Some(discount) = &mut self.state.conditions.discount {
            discount.ends_at = Some(end);
        }
        self.ends_discount = true;
        self.warn_that_the_discount_ends(end);
    }
}
