//! The last word wins: an order withdraws what it states from the wishes that wait.

use super::{customer, draft::Context};
use crate::engine::{
    request::{
        action::Action,
        intent::{Intent, Statement, Step, Withdrawal},
        options::EffectivePolicy,
        order::{Author, ChangeKind},
    },
    state::subscription::Subscription,
    time::instant::Moment,
};

impl Subscription {
    /// What the intent withdraws from earlier changes. A batch speaks for no one customer, so it withdraws nothing.
    pub(super) fn withdrawn_by(&self, context: Context, intent: &Intent) -> Vec<Withdrawal> {
        let mut withdrawn = Vec::new();
        if intent.author == Author::Batch {
            return withdrawn;
        }
        // A wish that comes before a planned order does not undo it.
        let is_in_the_way = |earlier: &Intent| !intent.is_planned() || intent.at <= earlier.at;
        let wishes = self.open_intents().filter(|earlier| !earlier.is_planned() && is_in_the_way(earlier));
        for wish in wishes.filter(|wish| customer::may_withdraw(context, &self.state, intent, wish)) {
            for step in &intent.steps {
                let stated = step.statements().filter(|statement| self.is_meant(intent, step, *statement));
                withdrawn.extend(stated.filter_map(|statement| wish.withdrawal(step.slot, statement)));
            }
        }
        if intent.states(Statement::Resume) {
            let first = if self.state.pause.is_some() { Statement::Resume } else { Statement::Pause };
            let mut waiting = self.waiting.iter().map(|waiting| &waiting.intent);
            let next = waiting.clone().find(|earlier| earlier.states(first)).map(|earlier| earlier.at);
            let applies = |at| match first {
                Statement::Pause => !intent.is_planned() || intent.at <= at,
                _ => self.is_in_this_pause(intent),
            };
            if let Some(at) = next.filter(|at| applies(*at)) {
                let together = waiting.by_ref().filter(|earlier| earlier.at == at);
                withdrawn.extend(together.filter_map(|earlier| earlier.withdrawal(0, first)));
            }
        }
        withdrawn
    }

    /// The single routes have to state the plan and the interval, so only what they alter is their word.
    fn is_meant(&self, intent: &Intent, step: &Step, statement: Statement) -> bool {
        let Action::Change(change) = &step.action else { return false };
        let Some(held) = self.state.held(step.slot).filter(|_| intent.kind != ChangeKind::Order) else { return true };
        let interval = held.terms.price.interval;
        match statement {
            Statement::Plan => change.plan.as_deref() != Some(&*held.plan.id),
            Statement::Interval => interval.overridden(change.period, change.count) != Ok(interval),
            Statement::Seats => change.quantity != Some(held.terms.quantity),
            Statement::Pause | Statement::Resume => false,
        }
    }

    fn is_in_this_pause(&self, intent: &Intent) -> bool {
        let pauses_again = |earlier: &Intent| earlier.at <= intent.at && earlier.states(Statement::Pause);
        self.state.pause.is_some() && !self.waiting.iter().any(|waiting| pauses_again(&waiting.intent))
    }

    /// A `resume` that is dated after the pause would be over has to lengthen the pause, and so is made now.
    pub(super) fn put_off_resuming(&self, context: Context, intent: &mut Intent) {
        let is_later = self.state.pause.and_then(|pause| pause.resume_at).is_some_and(|day| day < intent.at);
        let moves_no_money = intent.actions().all(|action| *action == Action::Resume || action.is_swap());
        let is_dated = intent.policy == EffectivePolicy::SpecificDate && intent.states(Statement::Resume);
        if is_later && is_dated && moves_no_money && self.is_in_this_pause(intent) {
            for step in intent.steps.iter_mut().filter(|step| step.action == Action::Resume) {
                step.action = Action::Pause { resume_at: Some(Moment::Instant(intent.at)) };
            }
            intent.make_immediate(context.today());
        }
    }
}
