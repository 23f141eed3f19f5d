//! What an order would find when its day came, even an order that is refused.

use super::{accept::with_plan_ids, draft::Context};
use crate::engine::{
    catalog::plan::Plan,
    request::{
        action::{Action, ChangeAction},
        order::{Order, Slot},
    },
    state::{snapshot::State, subscription::Subscription},
    time::instant::Instant,
};

impl Subscription {
    /// The state just before the order would take effect. An order that names no rate plan of this subscription is
    /// timed by the base plan, and one that cannot be timed at all finds the present.
    #[cfg_attr(not(feature = "service"), allow(dead_code))]
    pub(crate) fn state_met_by(&self, order: &Order, catalog: &[&Plan], now: Instant) -> State {
        let mut current = self.as_of(now);
        let context = Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at };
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
