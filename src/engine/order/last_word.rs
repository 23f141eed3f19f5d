//! The last word wins: an order withdraws what it states from the wishes that wait.

use super::{customer, draft::Context};
use crate::engine::{
    request::{
        accepted::{AcceptedOrder, Statement, Step, Withdrawal},
        action::Action,
        options::EffectivePolicy,
        order::Author,
    },
    state::subscription::Subscription,
    time::instant::Moment,
    values::counters::RatePlanKey,
};

impl Subscription {
    /// What the order withdraws from earlier changes. A batch speaks for no one customer, so it withdraws nothing.
    pub(super) fn withdrawn_by(&self, context: Context, order: &AcceptedOrder) -> Vec<Withdrawal> {
        let mut withdrawn = Vec::new();
        if order.author == Author::Batch || self.open_orders().next().is_none() {
            return withdrawn;
        }
        // A wish that comes before a planned order does not undo it.
        let is_in_the_way = |earlier: &AcceptedOrder| !order.is_planned() || order.at <= earlier.at;
        let wishes = self.open_orders().filter(|earlier| !earlier.is_planned() && is_in_the_way(earlier));
        for wish in wishes.filter(|wish| customer::may_withdraw(context, &self.state, order, wish)) {
            for step in &order.steps {
                let stated = step.statements().filter(|statement| self.is_meant(order, step, *statement));
                withdrawn.extend(stated.filter_map(|statement| wish.withdrawal(step.key, statement)));
            }
        }
        if order.states(Statement::Resume) && !order.states(Statement::Pause) {
            let first = if self.state.pause.is_some() { Statement::Resume } else { Statement::Pause };
            let mut waiting = self.waiting.iter().map(|waiting| &waiting.order);
            let next = waiting.clone().find(|earlier| earlier.states(first)).map(|earlier| earlier.at);
            let applies = |at| match first {
                Statement::Pause => !order.is_planned() || order.at <= at,
                _ => self.is_in_this_pause(order),
            };
            if let Some(at) = next.filter(|at| applies(*at)) {
                let together = waiting.by_ref().filter(|earlier| earlier.at == at);
                withdrawn.extend(together.filter_map(|earlier| earlier.withdrawal(RatePlanKey::BASE, first)));
            }
        }
        withdrawn
    }

    /// An order that has to state the plan and the interval means only what it alters.
    fn is_meant(&self, order: &AcceptedOrder, step: &Step, statement: Statement) -> bool {
        let Action::Change(change) = &step.action else { return false };
        let Some(held) = self.state.held(step.key).filter(|_| order.policies.restates) else { return true };
        let interval = held.terms.price.interval;
        match statement {
            Statement::Plan => change.plan.as_deref() != Some(&*held.plan.id),
            Statement::Interval => interval.overridden(change.period, change.count) != Ok(interval),
            Statement::Seats => change.quantity != Some(held.terms.quantity),
            Statement::Pause | Statement::Resume => false,
        }
    }

    fn is_in_this_pause(&self, order: &AcceptedOrder) -> bool {
        let pauses_again = |earlier: &AcceptedOrder| earlier.at <= order.at && earlier.states(Statement::Pause);
        self.state.pause.is_some() && !self.waiting.iter().any(|waiting| pauses_again(&waiting.order))
    }

    /// A `resume` that is dated after the pause would be over has to lengthen the pause, and so is made now.
    pub(super) fn put_off_resuming(&self, context: Context, order: &mut AcceptedOrder) {
        if self.state.pause.and_then(|pause| pause.resume_at).is_none_or(|day| order.at <= day) {
            return;
        }
        let moves_no_money = order.actions().all(|action| *action == Action::Resume || action.is_swap());
        let is_dated = order.policy == EffectivePolicy::SpecificDate && order.states(Statement::Resume);
        if is_dated && moves_no_money && self.is_in_this_pause(order) {
            for step in order.steps.iter_mut().filter(|step| step.action == Action::Resume) {
                step.action = Action::Pause { resume_at: Some(Moment::Instant(order.at)) };
            }
            order.make_immediate(context.today());
        }
    }
}
