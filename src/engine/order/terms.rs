//! The `set_terms` action.

use super::draft::Draft;
use crate::engine::{
    catalog::discount::Discount,
    request::action::TermsAction,
    time::{grid::BillingCycle, instant::Instant},
    values::counters::RatePlanKey,
    values::refusal::Refusal,
};

impl Draft<'_> {
    pub fn set_terms(&mut self, terms: &TermsAction) -> Result<(), Refusal> {
        let (contract, mut conditions) = (self.contract(), self.state.conditions);
        conditions.tax = terms.tax.unwrap_or(conditions.tax);
        conditions.discount = match terms.discount {
            Some(coupon) => Discount::new(coupon, contract.currency, contract.calendar)?,
            None => conditions.discount.filter(|_| !terms.remove_discount),
        };
        if conditions.discount != self.state.conditions.discount
            && conditions.discount.is_some_and(|new| new.on(true, self.order.at).is_none())
        {
            return Err(Refusal::invalid("/discount/ends_at", "the discount would be over before it applies"));
        }
        if terms.discount.is_some() {
            self.warn_of_a_replaced_discount(conditions.discount);
        }
        let over_limit = self
            .state
            .rate_plans
            .iter()
            .try_for_each(|held| held.terms.check_limit(conditions.off(held.key, self.order.at)));
        over_limit.map_err(|refusal| refusal.repointed(|_| "/discount".into()))?;
        if let Some(end) = contract.calendar.resolve_field(terms.trial_end, "/trial_end")? {
            if !self.state.awaits_first_bill() {
                return Err(Refusal::invalid("/trial_end", "billing has started, so there is no trial to move"));
            }
            let earliest = contract.start.max(self.order.at);
            if end < earliest {
                return Err(Refusal::invalid(
                    "/trial_end",
                    format!("the trial cannot end before {}", contract.calendar.spell(earliest)),
                ));
            }
            if end != self.restarts_at.unwrap_or(self.state.base().span.start) {
                self.end_trial_at(end, None);
            }
        }
        self.state.conditions = conditions;
        Ok(())
    }

    /// An anchor that was the trial's end moves with it, unless its rate plan is left to a change that sets its own.
    pub fn end_trial_at(&mut self, end: Instant, except: Option<RatePlanKey>) {
        let (calendar, old_end) = (self.contract().calendar, self.restarts_at.unwrap_or(self.state.base().span.start));
        for held in self.state.rate_plans.iter_mut().filter(|held| Some(held.key) != except) {
            if held.terms.cycle == BillingCycle::Calendar || held.anchor.at == old_end {
                held.anchor = held.anchor_at(calendar, end);
            }
        }
        (self.state.trial_end, self.restarts_at) = (Some(end), Some(end));
    }
}
