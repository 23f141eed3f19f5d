//! The `change` action.

use super::draft::{Draft, Entry};
use crate::engine::{
    catalog::{
        plan::Product,
        price::Tariff,
        terms::{BillingCadence, Terms},
    },
    request::{
        accepted::Step,
        action::{Action, ChangeAction, Pricing},
        options::{AnchorMode, Prorate},
    },
    state::rate_plan::RatePlan,
    time::grid::{Anchor, BillingCycle, Interval},
    values::refusal::Refusal,
};

impl Draft<'_> {
    pub fn change(&mut self, entry: Entry, change: &ChangeAction, step: &Step) -> Result<(), Refusal> {
        let held = self.held(entry.key)?.clone();
        let plan = match &change.plan {
            Some(key) if **key != *held.plan.id => self.plan(key)?.listing.clone(),
            _ => held.plan.clone(),
        };
        let interval = held.terms.price.interval.overridden(change.period, change.count)?;
        if !step.is_for(&plan.id, interval) {
            return Err(Refusal::invalid(
                "/plan_id",
                "the price was meant for a plan or an interval that has been left",
            ));
        }
        let terms = Terms {
            price: self.new_price(&held, &plan.id, interval, change)?,
            quantity: change.quantity.unwrap_or(held.terms.quantity),
            cycle: change.cycle.unwrap_or(held.terms.cycle),
            cadence: change.cadence.unwrap_or(held.terms.cadence),
        };
        terms.check_limit(self.state.conditions.off(held.key, self.order.at))?;
        let billing_anchor = self.billing_anchor(&terms, change)?;
        let ends_trial = change.end_trial && self.state.awaits_first_bill();
        if let Some(number) = &change.number {
            self.check_number_is_free(number, held.key)?;
        }
        if !held.key.is_base() {
            self.check_base_continues()?;
        }

        if ends_trial {
            self.end_trial_at(self.order.at, Some(held.key));
        }
        self.enter(Entry { anchor: change.anchor, billing_anchor, prorate: change.prorate, ..entry });
        if let Some(changed) = self.state.held_mut(held.key) {
            (changed.plan, changed.terms, changed.number) = (plan, terms, change.number.clone().unwrap_or(held.number));
        }
        Ok(())
    }

    /// Ties a stated price to the plan and interval that it is for. Where the step only restates those, which it `met`,
    /// it is a change of price alone, and must never move the subscription back to them.
    pub fn fix_price(&self, step: &mut Step, met: Option<Product>) {
        let (Action::Change(change), Some(new)) = (&mut step.action, self.state.held(step.key)) else { return };
        step.meant_for = change.price.map(|_| new.product());
        step.also_for.take_if(|held| Some(&*held) == step.meant_for.as_ref());
        if step.meant_for.is_some() && step.meant_for == met && self.before.held(step.key).map(RatePlan::product) == met
        {
            (change.plan, change.period, change.count) = (None, None, None);
        }
    }

    /// Staying on the same plan and interval keeps the subscription's own price, even when the plan is archived.
    fn new_price(
        &mut self,
        held: &RatePlan,
        plan: &str,
        interval: Interval,
        change: &ChangeAction,
    ) -> Result<Tariff, Refusal> {
        let contract = self.contract();
        let agreed =
            contract.agreed(if let Some(Pricing::UnitAmount(amount)) = change.price { Some(amount) } else { None })?;
        let stays = (&*held.plan.id, held.terms.price.interval) == (plan, interval);
        let prolongs = self.prolongs_a_one_time_plan(held, change);
        let price = if stays && !prolongs && change.price != Some(Pricing::Catalog) {
            held.terms.price.clone().agreed(agreed)
        } else {
            let listed = self.plan(plan)?;
            if !stays || prolongs {
                listed.check_open("/plan_id")?;
            }
            listed.price(contract.currency, interval, agreed)?
        };
        match change.price {
            Some(Pricing::ChangeBy(percent)) => {
                price.scaled(percent.factor()).map_err(|refusal| refusal.under("/price_change_percent"))
            }
            _ => Ok(price),
        }
    }

    /// A price given for one period is not a customer's to carry into another.
    fn prolongs_a_one_time_plan(&self, held: &RatePlan, change: &ChangeAction) -> bool {
        let same_span = !self.waits()
            && change.anchor != Some(AnchorMode::Reset)
            && change.prorate != Some(Prorate::Period)
            && change.cycle.is_none_or(|cycle| cycle == held.terms.cycle);
        let stays_one_time = change.cadence != Some(BillingCadence::Recurring);
        self.order.author.is_customer()
            && held.terms.is_one_time()
            && !(stays_one_time && (same_span || !held.span.begun))
    }

    fn billing_anchor(&self, terms: &Terms, change: &ChangeAction) -> Result<Option<Anchor>, Refusal> {
        let calendar = self.contract().calendar;
        let stated = calendar.resolve_field(change.billing_anchor, "/billing_anchor")?;
        if stated.is_some() && terms.cycle == BillingCycle::Calendar {
            return Err(Refusal::invalid(
                "/billing_anchor",
                "a calendar cycle has no billing day to move; add billing_cycle: anniversary",
            ));
        }
        Ok(stated.map(|at| Anchor::at(calendar, at)))
    }
}
