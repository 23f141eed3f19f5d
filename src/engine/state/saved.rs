//! What is saved may be damaged or out of date: checking it, and bringing it in line with today's zones and catalog.

use std::sync::Arc;

use super::{
    contract::Contract,
    rate_plan::RatePlan,
    snapshot::{Pause, State},
    subscription::{PricedOrder, Subscription},
};
use crate::engine::{
    catalog::plan::Plan,
    request::action::Action,
    time::{
        calendar::{Calendar, ProrationUnit},
        instant::Instant,
    },
    values::{refusal::Refusal, text::Id},
};

impl Subscription {
    /// Every plan that it holds, or that a change which waits or may come back names, once each.
    pub(crate) fn plan_ids(&self) -> Vec<&str> {
        let states = self.states().chain(self.hold.iter().map(|hold| &hold.state));
        let named = self.open_orders().flat_map(|order| order.actions()).filter_map(Action::plan);
        let held = states.flat_map(|state| &state.rate_plans).map(|held| &*held.plan.id);
        let mut ids: Vec<&str> = held.chain(named.map(|id| &**id)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Takes names and grades from the catalog as it is now. Prices stay as they were given.
    pub(crate) fn relist<'a>(&mut self, find: impl Fn(&Id) -> Option<&'a Plan>) {
        let states = self.waiting.iter_mut().chain(&mut self.hold).map(|priced| &mut Arc::make_mut(priced).state);
        for held in states.chain([&mut self.state]).flat_map(|state| &mut state.rate_plans) {
            if let Some(plan) = find(&held.plan.id) {
                held.plan = plan.listing.clone();
            }
        }
    }
}

fn sound(holds: bool) -> Result<(), Refusal> {
    let detail = "the saved subscription has no base plan, mixes currencies or is out of range";
    holds.then_some(()).ok_or_else(|| Refusal::invalid("", detail))
}

impl State {
    pub fn check(&self, contract: &Contract) -> Result<(), Refusal> {
        let amounts = self.rate_plans.iter().flat_map(|held| [held.terms.price.amount, held.span.paid, held.span.owed]);
        let mut amounts = amounts.chain([-self.balance.amount, -self.balance.tax]);
        sound(self.rate_plans.first().is_some_and(|base| base.key.is_base()))?;
        sound(self.rate_plans.is_sorted_by(|one, next| one.key < next.key))?;
        sound(amounts.all(|amount| {
            amount.currency() == contract.currency && (0..10_i128.pow(25)).contains(&amount.minor_units())
        }))?;
        sound(self.rate_plans.iter().all(|held| held.span.start < held.span.end))?;
        let mut tiers = self.rate_plans.iter().filter_map(|held| held.terms.price.tiers.as_ref());
        tiers.try_for_each(|tiers| tiers.check(contract.currency))
    }

    /// New zone rules can move a boundary by an hour. Its date, and its time on the wall clock, stay.
    pub fn realign(&mut self, calendar: Calendar) {
        if !calendar.has_zone_rules() {
            return;
        }
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            trial_end,
            last_change_at,
            lapsed_at,
            ended_at,
            pause,
            conditions,
            rate_plans,
            version: _,
            priced_through: _,
            balance: _,
        } = self;
        let realign = |at: &mut Instant| *at = calendar.realigned(*at);
        [trial_end, last_change_at, lapsed_at, ended_at].into_iter().flatten().for_each(realign);
        conditions.discount.iter_mut().flat_map(|discount| &mut discount.ends_at).for_each(realign);
        if let Some(Pause { since, resume_at }) = pause {
            resume_at.iter_mut().chain([since]).for_each(realign);
        }
        for held in rate_plans {
            realign(&mut held.anchor.at);
            realign(&mut held.span.start);
            held.span.end = held.realigned_boundary(calendar, held.span.end);
        }
    }
}

impl RatePlan {
    pub fn realigned_boundary(&self, calendar: Calendar, stored: Instant) -> Instant {
        if calendar.unit == ProrationUnit::Day {
            return calendar.realigned(stored);
        }
        let boundary = self.grid(calendar).cell_after(stored).start;
        // Offsets differ by whole quarters of an hour, and by less than the six hours that the grid looks ahead.
        let shift = boundary.seconds() - stored.seconds();
        if shift % 900 == 0 && shift > -6 * 3_600 && self.span.start < boundary { boundary } else { stored }
    }
}

impl PricedOrder {
    pub fn check(&self, contract: &Contract) -> Result<(), Refusal> {
        let lines = self.record.lines.iter().chain(&self.record.supersedes);
        let mut amounts =
            lines.flat_map(|line| [line.amount, line.tax]).chain([self.record.due_now, self.record.amounts.charge]);
        sound(amounts.all(|amount| amount.currency() == contract.currency))?;
        self.state.check(contract)
    }

    /// Keeps its figures, at the instant that today's zone rules give it.
    pub fn move_to(&mut self, calendar: Calendar, at: Instant) {
        let stored = self.at();
        if at != stored {
            (self.record.effective_at, self.order.at) = (at, at);
            if self.state.priced_through < stored {
                self.state.priced_through = at.plus(-1);
            }
            let starts = self.state.rate_plans.iter_mut().flat_map(|held| [&mut held.span.start, &mut held.anchor.at]);
            starts.filter(|start| **start == stored).for_each(|start| *start = at);
        }
        self.order.not_before = self.order.not_before.map(|date| calendar.realigned(date));
        self.state.realign(calendar);
    }
}
