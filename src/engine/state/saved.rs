//! Loading a subscription: checking that it holds together, and bringing it in line with today's zones and catalog.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use super::{
    contract::Contract,
    rate_plan::RatePlan,
    snapshot::State,
    subscription::{Priced, Subscription},
};
use crate::engine::{
    catalog::plan::Plan,
    record::change::{Displacement, Outcome},
    request::{action::Action, options::EffectivePolicy},
    time::{
        calendar::{Calendar, ProrationUnit},
        instant::Instant,
        zone::Zone,
    },
    values::{refusal::Refusal, text::Id},
};

impl Serialize for Subscription {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Subscription {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::deserialize(deserializer)?.loaded().map_err(D::Error::custom)
    }
}

impl Subscription {
    pub(crate) fn loaded(mut self) -> Result<Self, Refusal> {
        let contract = self.contract;
        self.state.check(&contract)?;
        self.waiting.iter().chain(&self.hold).try_for_each(|priced| priced.check(&contract))?;
        // The second release did not keep what a change was cancelled because of.
        for place in 0..self.dormant.len() {
            let intent = &self.dormant[place];
            let cancelled_it = |it: &Displacement| (it.change_id, it.outcome) == (intent.id, Outcome::Cancelled);
            let cause = self.waiting.iter().rfind(|waiting| waiting.record.displaces.iter().any(cancelled_it));
            let cause = cause.map(|cause| cause.intent.version).or_else(|| self.in_the_way_of(intent));
            self.dormant[place].displaced_by = intent.displaced_by.or(cause);
        }
        if contract.calendar.zone != Zone::UTC {
            self.contract.start = contract.calendar.realigned(contract.start);
            self.state.realign(contract.calendar);
            let (mut before, mut moved) = (&self.state, None);
            for priced in self.waiting.iter_mut().chain(&mut self.hold).map(Arc::make_mut) {
                // Changes that wait for one instant stay together.
                let together = moved.filter(|(stored, _)| *stored == priced.at());
                let (_, at) = *moved.insert(
                    together.unwrap_or_else(|| (priced.at(), priced.realigned_instant(contract.calendar, before))),
                );
                priced.realign(contract.calendar, at);
                before = &priced.state;
            }
        }
        Ok(self)
    }

    /// Every plan that it holds, or that a change which waits or may come back names, once each.
    pub(crate) fn plan_ids(&self) -> Vec<&str> {
        let states = self.states().chain(self.hold.iter().map(|hold| &hold.state));
        let named = self.open_intents().flat_map(|intent| intent.actions()).filter_map(Action::plan);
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
    holds.then_some(()).ok_or_else(|| {
        Refusal::invalid("", "the saved subscription has no base plan, mixes currencies or is out of range")
    })
}

impl State {
    pub fn check(&self, contract: &Contract) -> Result<(), Refusal> {
        let amounts = self.rate_plans.iter().flat_map(|held| [held.terms.price.amount, held.span.paid, held.span.owed]);
        let mut amounts = amounts.chain([-self.purse.balance, -self.purse.tax]);
        sound(self.rate_plans.first().is_some_and(|base| base.slot == 0))?;
        sound(amounts.all(|amount| {
            amount.currency() == contract.currency && (0..10_i128.pow(25)).contains(&amount.minor_units())
        }))?;
        sound(self.rate_plans.iter().all(|held| held.span.start < held.span.end))?;
        self.rate_plans
            .iter()
            .filter_map(|held| held.terms.price.tiers.as_ref())
            .try_for_each(|tiers| tiers.check(contract.currency))
    }

    /// New zone rules can move a boundary by an hour. Its date, and its time on the wall clock, stay.
    pub fn realign(&mut self, calendar: Calendar) {
        let pause = self.pause.iter_mut().flat_map(|pause| [Some(&mut pause.since), pause.resume_at.as_mut()]);
        let discount = self.conditions.discount.as_mut().and_then(|discount| discount.ends_at.as_mut());
        let dates = [&mut self.trial_end, &mut self.last_change_at, &mut self.lapsed_at, &mut self.ended_at];
        for at in dates.into_iter().map(Option::as_mut).chain(pause).chain([discount]).flatten() {
            *at = calendar.realigned(*at);
        }
        for held in &mut self.rate_plans {
            held.anchor.at = calendar.realigned(held.anchor.at);
            held.span.start = calendar.realigned(held.span.start);
            held.span.end = held.realigned_boundary(calendar, held.span.end);
        }
    }
}

impl RatePlan {
    fn realigned_boundary(&self, calendar: Calendar, stored: Instant) -> Instant {
        if calendar.unit == ProrationUnit::Day {
            return calendar.realigned(stored);
        }
        let boundary = self.grid(calendar).cell_after(stored).start;
        // Offsets differ by whole quarters of an hour, and by less than the six hours that the grid looks ahead.
        let shift = boundary.seconds() - stored.seconds();
        if shift % 900 == 0 && shift > -6 * 3_600 && self.span.start < boundary { boundary } else { stored }
    }
}

impl Priced {
    fn check(&self, contract: &Contract) -> Result<(), Refusal> {
        let lines = self.record.lines.iter().chain(&self.record.supersedes);
        let mut amounts =
            lines.flat_map(|line| [line.amount, line.tax]).chain([self.record.due_now, self.record.amounts.charge]);
        sound(amounts.all(|amount| amount.currency() == contract.currency))?;
        self.state.check(contract)
    }

    /// One that waits for a period's end goes where that has gone.
    fn realigned_instant(&self, calendar: Calendar, before: &State) -> Instant {
        let stored = self.at();
        let follows = self.intent.policy == EffectivePolicy::EndOfPeriod
            && self.record.expires_at.is_none()
            && !before.is_at_rest();
        let is_boundary =
            || before.rate_plans.iter().any(|held| held.period_end_from(calendar, stored) == Some(stored));
        match before.held(self.intent.timing_slot()).filter(|_| follows && !is_boundary()) {
            Some(held) => held.realigned_boundary(calendar, stored),
            None => calendar.realigned(stored),
        }
    }

    fn realign(&mut self, calendar: Calendar, at: Instant) {
        let stored = self.at();
        if at != stored {
            self.record.effective_at = at;
            self.intent.at = at;
            if self.state.priced_through < stored {
                self.state.priced_through = at.plus(-1);
            }
            for held in &mut self.state.rate_plans {
                [&mut held.span.start, &mut held.anchor.at]
                    .into_iter()
                    .filter(|it| **it == stored)
                    .for_each(|it| *it = at);
            }
        }
        self.intent.not_before = self.intent.not_before.map(|date| calendar.realigned(date));
        self.state.realign(calendar);
    }
}
