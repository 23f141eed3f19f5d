//! An order together with its claim on the one slot that the single routes share for a waiting change.

use crate::engine::{
    Action, ChangeKind, Decision, FieldNames, Instant, Order, Plan, Policies, Record, Refusal, Rounding, Subscription,
};

const CHANGE_FIELDS: FieldNames = &[
    ("/plan_id", "/target_plan_id"),
    ("/unit_amount", "/new_product_rate_plan/unit_amount"),
    ("/number", "/new_product_rate_plan/subscription_rate_plan_number"),
];
const OTHER_FIELDS: FieldNames = &[("/number", "/subscription_rate_plan_number")];

#[derive(Clone)]
pub(crate) struct Request {
    pub order: Order,
    /// Whether it cancels the pending change, rather than be refused because of it.
    pub replaces_pending: bool,
}

impl From<Order> for Request {
    /// An order neither sees nor fills the slot.
    fn from(order: Order) -> Self {
        Self { order, replaces_pending: false }
    }
}

impl Request {
    /// By one of the single routes.
    pub fn single(kind: ChangeKind, order: Order, replaces_pending: bool) -> Self {
        let policies = Policies { kind, rounding: Rounding::Up, restates: true };
        let field_names = Some(if kind == ChangeKind::PlanChange { CHANGE_FIELDS } else { OTHER_FIELDS });
        Self { order: Order { policies, field_names, is_pending: true, ..order }, replaces_pending }
    }

    pub fn apply(&self, subscription: &Subscription, catalog: &[&Plan], now: Instant) -> Result<Decision, Refusal> {
        let Some(pending) = subscription.settled(now).pending().filter(|_| self.order.is_pending) else {
            return subscription.apply(&self.order, catalog, now);
        };
        if !self.replaces_pending {
            subscription.admit(&self.order, catalog, now)?;
            return Err(Refusal::ChangePending);
        }
        let mut order = Order { replaces: Some(pending.order.version), ..self.order.clone() };
        // A customer's ending leaves alone a pending change that it may not replace.
        if order.actions == [Action::End] && subscription.admit(&order, catalog, now).is_err() {
            (order.replaces, order.is_pending) = (None, false);
        }
        subscription.apply(&order, catalog, now)
    }

    /// For a batch, whose order may select a rate plan by what a waiting change will have made of it.
    pub fn apply_ahead(
        &self,
        subscription: &Subscription,
        catalog: &[&Plan],
        now: Instant,
    ) -> Result<Decision, Refusal> {
        match self.order.policies.kind {
            ChangeKind::Order => subscription.apply_ahead(&self.order, catalog, now),
            _ => self.apply(subscription, catalog, now),
        }
    }
}

/// A change by a single route is not reverted under a pending one. A hold is the first thing in the way, if there is one.
pub(crate) fn check_revertible(subscription: &Subscription, undone: &Record, now: Instant) -> Result<(), Refusal> {
    if undone.is_pending && subscription.held(now).is_none() && subscription.settled(now).pending().is_some() {
        return Err(Refusal::NotRevertible("a change is pending: cancel it first"));
    }
    Ok(())
}
