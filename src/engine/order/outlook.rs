//! What an order would find when its day came, even an order that is refused.

use super::{apply::Decision, timing};
use crate::engine::{
    catalog::plan::Plan,
    request::{
        action::{Action, ChangeAction, Selector},
        order::Order,
    },
    state::{snapshot::State, subscription::Subscription},
    time::instant::Instant,
    values::{counters::Version, refusal::Refusal, text::Label},
};

impl Subscription {
    /// As [`Self::apply`], but a change may also select a rate plan by what a waiting change will have made of it.
    pub(crate) fn apply_ahead(&self, order: &Order, catalog: &[&Plan], now: Instant) -> Result<Decision, Refusal> {
        let refusal = match self.apply(order, catalog, now) {
            Err(refusal @ Refusal::Invalid { .. }) if !self.waiting.is_empty() => refusal,
            outcome => return outcome,
        };
        let (met, mut aimed) = (self.state_met_by(order, catalog, now), order.clone());
        for action in &mut aimed.actions {
            if let Action::Change(ChangeAction { selector, .. }) = action
                && *selector != Selector::default()
                && let Ok(key) = selector.select(&self.id, self.version, &met.rate_plans)
            {
                let rate_plan_id = Some(Label::generated(self.id.rate_plan_id(key, Version::FIRST)));
                *selector = Selector { rate_plan_id, ..Selector::default() };
            }
        }
        if aimed == *order { Err(refusal) } else { self.apply(&aimed, catalog, now) }
    }

    /// The state just before the order would take effect. An order that names no rate plan of this subscription is
    /// timed by the base plan, and one that cannot be timed at all finds the present.
    pub(crate) fn state_met_by(&self, order: &Order, catalog: &[&Plan], now: Instant) -> State {
        let (mut current, context) = (self.as_of(now), self.context(catalog, now, order.author));
        let mut instant_of = |order: &Order| {
            let mut accepted = current.accept(context, order).ok()?;
            timing::decide(context, order.timing, &mut accepted, &current.state).ok()?;
            current.put_off_resuming(context, &mut accepted);
            Some(accepted.at)
        };
        let on_the_base_plan = || Order { actions: vec![Action::Change(ChangeAction::default())], ..order.clone() };
        match instant_of(order).or_else(|| instant_of(&on_the_base_plan())) {
            Some(at) if at > context.now => current.settled(at).state.advanced(&self.contract, at.plus(-1)),
            _ => current.state,
        }
    }
}
