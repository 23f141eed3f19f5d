//! Accepting an order: finding the plans and rate plans that it names, and its instant.

use uuid::Uuid;

use super::{customer, draft::Context, timing};
use crate::engine::{
    catalog::plan::{self, Plan},
    request::{
        action::{Action, Selector},
        intent::{Intent, Step},
        options::EffectivePolicy,
        order::{Order, Slot},
    },
    state::subscription::Subscription,
    values::{refusal::Refusal, text::Label},
};

/// The order's actions, naming each plan by its id.
pub(super) fn with_plan_ids(order: &Order, catalog: &[&Plan]) -> Result<Vec<Action>, Refusal> {
    let mut actions = order.actions.clone();
    for (index, action) in actions.iter_mut().enumerate() {
        let key = match action {
            Action::Change(change) => change.plan.as_mut(),
            Action::Add(add) => Some(&mut add.plan),
            _ => None,
        };
        if let Some(key) = key {
            let found = plan::find(catalog, key)
                .ok_or_else(|| order.kind.blame(index, Refusal::unknown_plan("/plan_id", key)))?;
            *key = Label::from(&found.listing.id);
        }
    }
    Ok(actions)
}

impl Subscription {
    /// For a subscription as of now. Uses up a slot for each add-on.
    pub(super) fn accept(
        &mut self,
        context: Context,
        order: &Order,
        actions: Vec<Action>,
        slot: Slot,
    ) -> Result<Intent, Refusal> {
        let mut steps = Vec::with_capacity(actions.len());
        for (index, action) in actions.into_iter().enumerate() {
            let slot = match (action.selector(), &action) {
                (Some(selector), _) => self.select(selector).map_err(|refusal| order.kind.blame(index, refusal))?,
                (None, Action::Add(_)) => self.slots_used,
                (None, _) => 0,
            };
            self.slots_used = self.slots_used.max(slot + 1);
            steps.push(Step::new(action, slot));
        }
        let version = self.version + 1;
        let mut intent = Intent {
            id: order.id.unwrap_or(Uuid::from_u128(version as u128)),
            version,
            revision: version,
            kind: order.kind,
            author: order.author,
            in_slot: slot != Slot::Ignore,
            steps,
            plans: customer::with_remembered_prices(context, self),
            proration: order.proration,
            round: order.round,
            policy: EffectivePolicy::Immediately,
            at: context.today(),
            not_before: None,
            withdraws: Vec::new(),
            displaced_by: None,
        };
        timing::decide(context, order, &mut intent, &self.state)?;
        if !order.keep_pending {
            intent.withdraws = self.withdrawn_by(context, &intent);
        }
        self.put_off_resuming(context, &mut intent);
        Ok(intent)
    }

    /// A rate plan that is held now; failing that, one that a waiting change brings.
    fn select(&self, selector: &Selector) -> Result<i32, Refusal> {
        let select = |rate_plans| selector.select(&self.id, self.version, rate_plans);
        select(&self.state.rate_plans).or_else(|refusal| {
            let brought = self.waiting.iter().find_map(|waiting| select(&waiting.state.rate_plans).ok());
            brought.filter(|slot| self.state.held(*slot).is_none()).ok_or(refusal)
        })
    }
}
