//! Pricing every option of a plan page from one read.

use std::sync::Arc;

use crate::{
    compat::command::{Command, Operation},
    engine::{Author, Choice, Decision, Id, Order, Quantity, Refusal},
    service::{access::Caller, commit::Reading, compute::weight_of_an_order, core::Service, error::Result},
    store::Lookup,
    wire::{
        changes::{OrderRequest, PlanOption},
        page::Page,
    },
};

/// A page ends early once this much has been priced for it, so that no catalog and no timeline makes it long.
const MOST_WEIGHT_PER_PAGE: usize = 2000;

impl Service {
    /// By grade and then by id. What the caller could not commit is left out. A cursor is a place in that order.
    pub async fn options(
        self: &Arc<Self>,
        caller: &Caller,
        id: &Id,
        quantity: Option<Quantity>,
        after: Option<usize>,
        limit: usize,
    ) -> Result<Page<PlanOption>> {
        caller.may_read(id)?;
        let reading = self.read(Lookup::of(id)).await?;
        let (subscription, plans) = (&reading.stored.subscription, reading.catalog.plans());
        let prices = plans.iter().filter(|plan| !plan.archived).flat_map(|plan| &plan.prices);
        let weight = prices.filter(|price| price.currency() == subscription.currency()).count()
            * weight_of_an_order(subscription);
        let (service, caller) = (self.clone(), caller.clone());
        self.compute(weight, move || service.price_options(&caller, reading, quantity, after, limit)).await?
    }

    fn price_options(
        &self,
        caller: &Caller,
        Reading { stored, catalog, now }: Reading,
        quantity: Option<Quantity>,
        after: Option<usize>,
        limit: usize,
    ) -> Result<Page<PlanOption>> {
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
        let most_tried = (MOST_WEIGHT_PER_PAGE / weight_of_an_order(&subscription)).max(1);
        let (mut options, mut last_shown) = (Vec::new(), 0);
        for (tried, (place, choice)) in choices.enumerate() {
            if tried == most_tried {
                return Ok(Page::new(options, Some((place - 1).to_string())));
            }
            let Some(option) = option(choice) else { continue };
            if options.len() == limit {
                return Ok(Page::new(options, Some(last_shown.to_string())));
            }
            options.push(option);
            last_shown = place;
        }
        Ok(Page::new(options, None))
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
