//! What an order would find when its day came, even an order that is refused.

use super::{accept::with_plan_ids, apply::Decision, draft::Context};
use crate::engine::{
    catalog::plan::Plan,
    request::{
        action::{Action, ChangeAction, Selector},
        order::{ChangeKind, Order, Slot},
    },
    state::{snapshot::State, subscription::Subscription},
    time::instant::Instant,
    values::{refusal::Refusal, text::Label},
};

impl Subscription {
    /// As [`Self::apply`], but a change may also select a rate plan by what a waiting change will have made of it.
    pub(crate) fn apply_ahead(&self, order: &Order, catalog: &[&Plan], now: Instant) -> Result<Decision, Refusal> {
        let refusal = match self.apply(order, catalog, now) {
            Err(refusal @ Refusal::Invalid { .. }) if order.kind == ChangeKind::Order && !self.waiting.is_empty() => {
                refusal
            }
            outcome => return outcome,
        };
        let (met, mut aimed) = (self.state_met_by(order, catalog, now), order.clone());
        for action in &mut aimed.actions {
            if let Action::Change(ChangeAction { selector, .. }) = action
                && *selector != Selector::default()
                && let Ok(slot) = selector.select(&self.id, self.version, &met.rate_plans)
            {
                let rate_plan_id = Some(Label::generated(self.id.rate_plan_id(slot, 1)));
                *selector = Selector { rate_plan_id, ..Selector::default() };
            }
        }
        if aimed == *order { Err(refusal) } else { self.apply(&aimed, catalog, now) }
    }

    /// The state just before the order would take effect. An order that names no rate plan of this subscription is
    /// timed by the base plan, and one that cannot be timed at all finds the present.
    pub(crate) fn state_met_by(&self, order: &Order, catalog: &[&Plan], now: Instant) -> State {
        let mut current = self.as_of(now);
        let context =
            Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at, asker: order.author };
        let intent = with_plan_ids(order, catalog)
            .and_then(|actions| current.accept(context, order, actions, Slot::Ignore))
            .or_else(|_| current.accept(context, order, vec![Action::Change(ChangeAction::default())], Slot::Ignore));
        match intent {
            Ok(intent) if intent.at > context.now => {
                current.settled(intent.at).state.advanced(&self.contract, intent.at.plus(-1))
            }
            _ => current.state,
        }
    }
}
