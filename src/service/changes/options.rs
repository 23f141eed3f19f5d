//! Pricing every option of a plan page from one read.

use crate::{
    compat::command::{Command, Operation},
    engine::{Author, Choice, Id, Order, Quantity, Refusal},
    service::{
        access::Caller,
        core::Service,
        error::{Error, Result},
    },
    store::Lookup,
    wire::changes::{OrderRequest, PlanOption},
};

impl Service {
    /// By grade and then by id, each with its place in that order. What the caller could not commit is left out.
    pub async fn options(
        &self,
        caller: &Caller,
        id: &Id,
        quantity: Option<Quantity>,
        after: Option<usize>,
        limit: i64,
    ) -> Result<Vec<(usize, PlanOption)>> {
        caller.may_read(id)?;
        let context = self.store.context(Lookup { open_plans: true, ..Lookup::of(id) }).await?;
        let stored = context.subscription.ok_or_else(|| Error::not_found("subscription", id))?;
        let subscription = stored.subscription.as_of(self.clock.now());
        let (now, mut catalog) = (subscription.updated_at, context.catalog.plans());
        if subscription.state.ended_at.is_some() {
            return Err(Refusal::SubscriptionEnded.into());
        }
        if subscription.hold.is_some() {
            return Err(Refusal::ChangeHeld.into());
        }
        catalog.sort_by_key(|plan| {
            plan.listing.grade.as_ref().map_or((true, "", 0), |grade| (false, &grade.group, grade.rank))
        });

        let option = |choice: &Choice| {
            let Ok(decision) = subscription.apply(&choice.order, &catalog, now) else {
                return choice.is_current.then(|| PlanOption::new(&subscription, choice, None, now));
            };
            if choice.is_current && decision.record.effective_at > now {
                return Some(PlanOption::new(&subscription, choice, None, now));
            }
            // A quote covers the order as it is sent, before its author is known.
            let sent = Order { author: Author::Staff, ..choice.order.clone() };
            let mut order = OrderRequest::restate(&sent);
            order.quote = Some(self.quote(&Command::new(Operation::Order(Box::new(sent)), None, None), &decision).0);
            order.hold = caller.must_hold(&decision.record).then_some(true);
            Some(PlanOption::new(&subscription, choice, Some((&decision, order)), now))
        };
        let choices = subscription.choices(&catalog, quantity, caller.author(), now);
        let choices = choices.iter().enumerate().skip(after.map_or(0, |place| place.saturating_add(1)));
        Ok(choices.filter_map(|(place, choice)| Some((place, option(choice)?))).take(limit as usize).collect())
    }
}
