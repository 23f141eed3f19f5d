//! Opening a saved subscription: working out its waiting changes again, by today's zone rules.

use std::sync::Arc;

use super::{draft::Context, price::Pass, timeline::Timeline};
use crate::engine::{
    record::change::Displacement,
    request::{accepted::AcceptedOrder, options::EffectivePolicy, order::Author},
    state::{
        snapshot::State,
        subscription::{PricedOrder, Subscription},
    },
    time::{calendar::Calendar, instant::Instant},
    values::refusal::Refusal,
};

/// A waiting change as it is saved.
#[derive(Clone)]
pub(crate) enum SavedChange {
    /// What was asked, and what its record said of other changes, which cannot be worked out again.
    Asked { order: Box<AcceptedOrder>, displaces: Vec<Displacement>, later_warnings: Vec<String> },
    /// An earlier release priced it, by its own rules. Those figures stand until something else is changed.
    Inherited(Arc<PricedOrder>),
}

impl SavedChange {
    pub fn of(waiting: &Arc<PricedOrder>) -> Self {
        if waiting.is_inherited {
            return Self::Inherited(waiting.clone());
        }
        let PricedOrder { order, record, later_warnings, .. } = &**waiting;
        Self::Asked {
            order: Box::new(order.clone()),
            displaces: record.displaces.clone(),
            later_warnings: later_warnings.clone(),
        }
    }
}

impl Subscription {
    /// For a subscription that has been read without its waiting changes. Refuses one that does not hold together.
    pub(crate) fn reopen(mut self, waiting: Vec<SavedChange>) -> Result<Self, Refusal> {
        let calendar = self.contract.calendar;
        self.state.check(&self.contract)?;
        self.contract.start = calendar.realigned(self.contract.start);
        self.state.realign(calendar);
        if let Some(hold) = self.hold.as_mut().map(Arc::make_mut) {
            hold.check(&self.contract)?;
            hold.move_to(calendar, calendar.realigned(hold.at()));
        }
        if !waiting.is_empty() {
            self.waiting = price_again(self.context(&[], self.updated_at, Author::Staff), &self.state, waiting)?;
        }
        Ok(self)
    }
}

/// It needs no catalog, since each change has the prices that it was given.
fn price_again(context: Context, state: &State, saved: Vec<SavedChange>) -> Result<Vec<Arc<PricedOrder>>, Refusal> {
    let calendar = context.contract.calendar;
    let mut timeline = Timeline::starting_with(context, state);
    let (mut waiting, mut last_stored) = (Vec::with_capacity(saved.len()), None);
    for change in saved {
        let order = match &change {
            SavedChange::Asked { order, .. } => &**order,
            SavedChange::Inherited(priced) => &priced.order,
        };
        // Changes that wait for one instant stay together.
        if last_stored.replace(order.at) != Some(order.at) {
            timeline.reach(realigned_instant(calendar, order, &timeline.state));
        }
        let priced = match change {
            SavedChange::Asked { mut order, displaces, later_warnings } => {
                order.at = timeline.reached;
                order.not_before = order.not_before.map(|date| calendar.realigned(date));
                let mut priced = timeline.price(*order, Pass::Again).map_err(|fault| fault.refusal)?;
                priced.record.displaces = displaces;
                priced.warn(later_warnings);
                priced
            }
            SavedChange::Inherited(priced) => {
                let mut priced = PricedOrder { is_inherited: true, ..Arc::unwrap_or_clone(priced) };
                priced.check(context.contract)?;
                priced.move_to(calendar, if priced.at() > context.now { timeline.reached } else { priced.at() });
                priced
            }
        };
        timeline.pass(waiting.push_mut(Arc::new(priced)));
    }
    Ok(waiting)
}

/// One that waits for a period's end goes where that has gone.
fn realigned_instant(calendar: Calendar, order: &AcceptedOrder, before: &State) -> Instant {
    let follows = order.policy == EffectivePolicy::EndOfPeriod && !before.is_at_rest() && calendar.has_zone_rules();
    let is_boundary =
        || before.rate_plans.iter().any(|held| held.period_end_from(calendar, order.at) == Some(order.at));
    match before.held(order.timed_by()).filter(|_| follows && !is_boundary()) {
        Some(held) => held.realigned_boundary(calendar, order.at),
        None => calendar.realigned(order.at),
    }
}
