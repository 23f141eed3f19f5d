//! The `add` and `remove` actions.

use super::draft::Draft;
use crate::engine::{
    catalog::terms::Terms,
    request::action::{AddAction, ChangeAction},
    state::{rate_plan::RatePlan, signup::MAX_ADD_ONS},
    values::refusal::Refusal,
};

impl Draft<'_> {
    pub fn add(&mut self, (action, slot): (usize, i32), add: &AddAction) -> Result<(), Refusal> {
        let (contract, base) = (self.contract(), self.state.base().clone());
        self.plan(&add.plan)?.check_open("/plan_id")?;
        if self.state.rate_plans.len() > MAX_ADD_ONS {
            return Err(Refusal::invalid("/plan_id", format!("a subscription holds at most {MAX_ADD_ONS} add-ons")));
        }
        self.check_base_continues()?;
        let number = add.number.clone().unwrap_or_else(|| self.context.id.rate_plan_number(slot));
        self.check_number_is_free(&number, slot)?;

        let interval = base.terms.price.interval.overridden(add.period, add.count)?;
        let listed = self.plan(&add.plan)?;
        let (plan, price) =
            (listed.listing.clone(), listed.price(contract.currency, interval, contract.agreed(add.unit_amount)?)?);
        let terms =
            Terms { price, quantity: add.quantity, cycle: add.cycle.unwrap_or(base.terms.cycle), cadence: add.cadence };
        terms.check_limit(self.state.conditions.off(slot, self.at))?;

        self.enter((action, slot), &ChangeAction { anchor: Some(add.anchor), ..ChangeAction::default() }, None);
        // It borrows the base plan's anchor and span until it is settled.
        let place = self.state.rate_plans.partition_point(|held| held.slot < slot);
        self.state.rate_plans.insert(place, RatePlan { slot, revision: self.version, number, plan, terms, ..base });
        Ok(())
    }

    pub fn remove(&mut self, slot: i32) -> Result<(), Refusal> {
        if slot == 0 {
            let detail = "name an add-on with a selector; the base plan leaves only by a change or by ending";
            return Err(Refusal::invalid("/rate_plan_id", detail));
        }
        self.held(slot)?;
        self.state.rate_plans.retain(|held| held.slot != slot);
        Ok(())
    }
}
