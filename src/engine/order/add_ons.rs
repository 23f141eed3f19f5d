//! The `add` and `remove` actions.

use super::draft::{Draft, Entry};
use crate::engine::{
    catalog::terms::Terms,
    request::action::AddAction,
    state::{rate_plan::RatePlan, signup::MAX_ADD_ONS},
    values::counters::RatePlanKey,
    values::refusal::Refusal,
};

impl Draft<'_> {
    pub fn add(&mut self, entry: Entry, add: &AddAction) -> Result<(), Refusal> {
        let key = entry.key;
        let (contract, base) = (self.contract(), self.state.base().clone());
        let listed = self.plan(&add.plan)?;
        listed.check_open("/plan_id")?;
        if self.state.rate_plans.len() > MAX_ADD_ONS {
            return Err(Refusal::invalid("/plan_id", format!("a subscription holds at most {MAX_ADD_ONS} add-ons")));
        }
        self.check_base_continues()?;
        let number = add.number.clone().unwrap_or_else(|| self.context.id.rate_plan_number(key));
        self.check_number_is_free(&number, key)?;

        let interval = base.terms.price.interval.overridden(add.period, add.count)?;
        let (plan, price) =
            (listed.listing.clone(), listed.price(contract.currency, interval, contract.agreed(add.unit_amount)?)?);
        let terms =
            Terms { price, quantity: add.quantity, cycle: add.cycle.unwrap_or(base.terms.cycle), cadence: add.cadence };
        terms.check_limit(self.state.conditions.off(key, self.order.at))?;

        self.enter(Entry { anchor: Some(add.anchor), ..entry });
        // It borrows the base plan's anchor and span until it is settled.
        let place = self.state.rate_plans.partition_point(|held| held.key < key);
        self.state
            .rate_plans
            .insert(place, RatePlan { key, revision: self.order.version, number, plan, terms, ..base });
        Ok(())
    }

    pub fn remove(&mut self, key: RatePlanKey) -> Result<(), Refusal> {
        if key.is_base() {
            let detail = "name an add-on with a selector; the base plan leaves only by a change or by ending";
            return Err(Refusal::invalid("/rate_plan_id", detail));
        }
        self.held(key)?;
        self.state.rate_plans.retain(|held| held.key != key);
        Ok(())
    }
}
