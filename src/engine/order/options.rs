//! A plan page's options: each listed price as the order that moves the base plan to it.

use crate::engine::{
    catalog::{plan::Plan, price::Tariff},
    request::{
        action::{Action, ChangeAction},
        order::{Author, Order},
    },
    state::subscription::Subscription,
    time::instant::Instant,
    values::quantity::Quantity,
};

pub(crate) struct Choice<'a> {
    pub plan: &'a Plan,
    pub price: &'a Tariff,
    /// Whether the subscription is on this plan and interval, with these seats.
    pub is_current: bool,
    pub order: Order,
}

impl Subscription {
    /// In the order of the catalog. The orders have yet to be priced, and some may be refused.
    pub(crate) fn choices<'a>(
        &self,
        catalog: &[&'a Plan],
        quantity: Option<Quantity>,
        author: Author,
        now: Instant,
    ) -> Vec<Choice<'a>> {
        let base = self.settled(now).state.base();
        let prices = catalog.iter().flat_map(|plan| plan.prices.iter().map(move |price| (*plan, price)));
        let choices = prices.filter(|(_, price)| price.currency() == self.currency()).filter_map(|(plan, price)| {
            let is_current = (&plan.listing.id, price.interval) == (&base.plan.id, base.terms.price.interval);
            let is_open = !plan.archived && (plan.self_serve || !author.is_customer());
            (is_current || is_open).then(|| {
                let mut change = ChangeAction { quantity, ..ChangeAction::default() };
                let has_seats = quantity.is_none_or(|seats| seats == base.terms.quantity);
                if is_current && has_seats {
                    change.quantity = Some(base.terms.quantity);
                }
                // Other seats leave a waiting change of plan alone.
                if !is_current || has_seats {
                    change.plan = Some((&plan.listing.id).into());
                    (change.period, change.count) =
                        (Some(price.interval.period()), Some(price.interval.count().into()));
                }
                Choice {
                    plan,
                    price,
                    is_current: is_current && has_seats,
                    order: Order { author, ..Order::new(vec![Action::Change(change)]) },
                }
            })
        });
        choices.collect()
    }
}
