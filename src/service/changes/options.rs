//! Pricing every option of a plan page from one read.

use crate::{
    compat::command::{Command, Operation},
    engine::{Author, Choice, Decision, Id, Order, Quantity, Refusal},
    service::{access::Caller, commit::Reading, core::Service, error::Result},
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
        let Reading { stored, catalog, now } = self.read(Lookup::of(id)).await?;
        let (subscription, mut catalog) = (stored.subscription.as_of(now), catalog.plans());
        if subscription.state.ended_at.is_some() {
            return Err(Refusal::SubscriptionEnded.into());
        }
        if subscription.hold.is_some() {
            return Err(Refusal::ChangeHeld.into());
        }
        catalog.sort_by_key(|plan| {
            plan.listing.grade.as_ref().map_or((true, "", 0), |grade| (false, &grade.group, grade.rank))
        });

        let option = |choice: Choice| {
            let decision = subscription.apply(&choice.order, &catalog, now).ok();
            // What is held now has an order only where that withdraws a waiting change.
            let Some(decision) = decision.filter(|it| !choice.is_current || it.record.effective_at <= now) else {
                return choice.is_current.then(|| PlanOption::new(&subscription, &choice, None));
            };
            let mut option = PlanOption::new(&subscription, &choice, Some(&decision));
            option.order = Some(self.offer(caller, choice.order, &decision));
            Some(option)
        };
        let choices = subscription.choices(&catalog, quantity, caller.author(), now);
        let choices = choices.into_iter().enumerate().skip(after.map_or(0, |place| place.saturating_add(1)));
        Ok(choices.filter_map(|(place, choice)| Some((place, option(choice)?))).take(limit as usize).collect())
    }

    /// The request that commits exactly this decision.
    fn offer(&self, caller: &Caller, order: Order, decision: &Decision) -> OrderRequest {
        let mut request = OrderRequest::restate(&order);
        // A quote covers the order as it is sent, before its author is known.
        let sent = Operation::Order(Box::new(Order { author: Author::Staff, ..order }));
        request.quote = Some(self.quote(&Command::new(sent, None, None), decision).text);
        request.hold = caller.must_hold(&decision.record).then_some(true);
        request
    }
}
