//! Accepting an order: finding the plans and rate plans that it names.

use uuid::Uuid;

use super::{customer, draft::Context};
use crate::engine::{
    catalog::plan::{self, Plan, Product},
    request::{
        accepted::{AcceptedOrder, Statement, Step},
        action::{Action, Pricing, Selector},
        options::EffectivePolicy,
        order::{Author, Fault, Order},
    },
    state::{rate_plan::RatePlan, subscription::Subscription},
    time::instant::Instant,
    values::{counters::RatePlanKey, refusal::Refusal, text::Label},
};

impl Subscription {
    pub(super) fn context<'a>(&'a self, catalog: &'a [&'a Plan], now: Instant, asker: Author) -> Context<'a> {
        Context { id: &self.id, contract: &self.contract, catalog, now: now.max(self.updated_at), asker }
    }

    /// Whether this author may put this order to the subscription at all, whatever it would come to.
    pub(crate) fn admit(&self, order: &Order, catalog: &[&Plan], now: Instant) -> Result<(), Refusal> {
        let context = self.context(catalog, now, order.author);
        self.as_of(now).check_admits(context, order).map_err(|fault| order.refusal(fault))
    }

    /// For a subscription as of now.
    pub(super) fn check_admits(&self, context: Context, order: &Order) -> Result<(), Fault> {
        order.faults()?;
        customer::may_ask(order)?;
        order.each_action(|action| action.plan().map_or(Ok(()), |key| find(context, key).map(drop)))?;
        if self.state.ended_at.is_some() && !order.actions.iter().all(Action::works_after_the_end) {
            return Err(Refusal::SubscriptionEnded.into());
        }
        // A customer can keep a hold open for ever, so a batch may schedule a change behind one.
        if order.author != Author::Batch {
            self.check_not_held()?;
        }
        customer::may_buy(context, order)?;
        let mut replaced = self.waiting.iter().filter(|waiting| Some(waiting.order.version) == order.replaces);
        Ok(replaced.try_for_each(|replaced| customer::may_cancel(context, &self.state, &replaced.order))?)
    }

    /// For a subscription as of now. Uses up a key for each add-on. The result is still to be timed.
    pub(super) fn accept(&mut self, context: Context, order: &Order) -> Result<AcceptedOrder, Fault> {
        let mut steps = Vec::with_capacity(order.actions.len());
        order.each_action(|action| {
            let key = match (action.selector(), action) {
                (Some(selector), _) => self.select(selector)?,
                (None, Action::Add(_)) => self.next_key,
                (None, _) => RatePlanKey::BASE,
            };
            self.next_key = self.next_key.max(key.next());
            let step = steps.push_mut(Step::new(action.clone(), key));
            step.also_for = self.held_under_a_wish(step).filter(|_| !order.is_for_one_product);
            if let Some(named) = step.action.plan_mut() {
                *named = Label::from(&find(context, named)?.listing.id);
            }
            Ok(())
        })?;
        let version = self.version.next();
        Ok(AcceptedOrder {
            id: order.id.unwrap_or(Uuid::from_u128(version.0 as u128)),
            version,
            revision: version,
            policies: order.policies,
            author: order.author,
            is_pending: order.is_pending,
            replaces: order.replaces,
            steps,
            plans: customer::with_remembered_prices(context, self),
            proration: order.proration,
            round: order.round,
            policy: EffectivePolicy::Immediately,
            at: context.today(),
            not_before: context.contract.calendar.resolve_field(order.not_before, "/not_before")?,
            withdraws: Vec::new(),
            displaced_by: None,
        })
    }

    /// For a rise, a cut or the catalog's price, on whatever plan: what is held, if a wish is to move it to another.
    fn held_under_a_wish(&self, step: &Step) -> Option<Product> {
        let Action::Change(change) = &step.action else { return None };
        let is_relative = matches!(change.price, Some(Pricing::ChangeBy(_) | Pricing::Catalog));
        let moves_it = |wish: &AcceptedOrder| {
            [Statement::Plan, Statement::Interval].into_iter().any(|it| wish.withdrawal(step.key, it).is_some())
        };
        let mut wishes = self.waiting.iter().map(|waiting| &waiting.order).filter(|order| !order.is_planned());
        let applies = is_relative && step.statements().all(|it| it == Statement::Seats) && wishes.any(moves_it);
        self.state.held(step.key).filter(|_| applies).map(RatePlan::product)
    }

    /// A rate plan that is held now; failing that, one that a waiting change brings.
    fn select(&self, selector: &Selector) -> Result<RatePlanKey, Refusal> {
        let select = |rate_plans| selector.select(&self.id, self.version, rate_plans);
        select(&self.state.rate_plans).or_else(|refusal| {
            let brought = self.waiting.iter().find_map(|waiting| select(&waiting.state.rate_plans).ok());
            brought.filter(|key| self.state.held(*key).is_none()).ok_or(refusal)
        })
    }
}

fn find<'a>(context: Context<'a>, id_or_number: &str) -> Result<&'a Plan, Refusal> {
    plan::find(context.catalog, id_or_number).ok_or_else(|| Refusal::unknown_plan("/plan_id", id_or_number))
}
