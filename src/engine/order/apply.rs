//! The engine's one entry point: an order in, a record out.

use std::sync::Arc;

use super::{
    accept::with_plan_ids,
    customer,
    draft::Context,
    price::{Pass, price},
    schedule::Schedule,
    warnings::undone_later,
};
use crate::engine::{
    catalog::plan::Plan,
    record::{
        bill::{Bill, Tab},
        change::Record,
    },
    request::{
        action::Action,
        change_request::ChangeRequest,
        intent::Intent,
        order::{Author, Order, Slot},
    },
    state::{
        passage::Effect,
        snapshot::State,
        subscription::{Priced, Subscription},
    },
    time::instant::Instant,
    values::{money::Money, refusal::Refusal},
};

const HOLD_SECONDS: i64 = 23 * 3_600;
/// Of the periods since a change that is dated back. Any more are left to [`Subscription::issue_bills`].
const MOST_BILLS_AT_ONCE: usize = 1000;

/// A change that has been priced.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    pub record: Record,
    /// The bills that it issues at once.
    pub bills: Vec<Bill>,
    /// The subscription with the change applied, scheduled or held.
    pub next: Subscription,
    /// The state that the change itself leaves.
    pub(crate) state: State,
    pub(crate) effects: Vec<Effect>,
    /// The waiting changes that it cancelled, which reverting it brings back.
    pub(crate) cancelled: Vec<Intent>,
}

impl Decision {
    fn warn(&mut self, warnings: Vec<String>) {
        let waiting = self.next.waiting.iter_mut().find(|waiting| waiting.intent.version == self.record.version);
        if let Some(waiting) = waiting.filter(|_| !warnings.is_empty()) {
            Arc::make_mut(waiting).record.warnings.extend_from_slice(&warnings);
        }
        self.record.warnings.extend(warnings);
    }

    /// The state that the change builds on: that of a change which waits before it, or else the present one.
    pub(crate) fn built_on<'a>(&'a self, present: &'a State) -> &'a State {
        let mut earlier = self.next.waiting.iter().map(|waiting| &waiting.state);
        earlier.find(|state| state.version == self.record.prior_state).unwrap_or(present)
    }

    /// Whether it can still be applied as it stands: since it was priced, time has moved neither the subscription
    /// that it started from nor a period that it starts.
    pub(crate) fn still_holds(&self, before: &Subscription, now: Instant) -> bool {
        let priced_at = self.next.updated_at;
        let turns = |state: &State| state.moves_by(now) && state.advanced(&before.contract, priced_at).moves_by(now);
        !before.moves_between(priced_at, now) && !turns(&self.state)
    }
}

impl Subscription {
    /// Prices an order. `catalog` holds the plans that it names, and those of the subscription.
    ///
    /// Bills that had fallen due by `now` are passed over: to have them, call [`Self::issue_bills`] first.
    pub fn apply(&self, order: &Order, catalog: &[&Plan], now: Instant) -> Result<Decision, Refusal> {
        order.check()?;
        customer::may_ask(order)?;
        let actions = with_plan_ids(order, catalog)?;
        let mut current = self.as_of(now);
        let context =
            Context { id: &self.id, contract: &self.contract, catalog, now: current.updated_at, asker: order.author };
        if current.state.ended_at.is_some() && actions.iter().any(|action| *action != Action::PayOut) {
            return Err(Refusal::SubscriptionEnded);
        }
        if order.author != Author::Batch {
            current.check_not_held()?;
        }
        let slot = customer::slot_for(context, order, &actions, &current)?;
        if slot == Slot::MustBeFree && current.settled(now).pending().is_some() {
            return Err(Refusal::ChangePending);
        }
        let intent = current.accept(context, order, actions, slot)?;
        // A customer can keep a hold open for ever, so a batch may schedule a change behind one.
        if current.hold.as_ref().is_some_and(|hold| Some(intent.at) < hold.record.expires_at) {
            return Err(Refusal::ChangeHeld);
        }
        let replaced = current.settled(now).pending().filter(|_| intent.in_slot).map(|it| it.intent.version);
        let taken: Vec<i64> = intent.withdraws.iter().map(|withdrawal| withdrawal.from).chain(replaced).collect();

        let (mut decision, immediate) = current.decide(context, intent)?;
        customer::judge(context, &current, &decision.next, &taken)?;
        let before = decision.built_on(&current.state);
        let warnings = undone_later(context, &decision.next, before, &decision.state);
        decision.warn(warnings);
        Ok(match immediate.filter(|_| order.hold) {
            Some(intent) => current.hold(intent, decision, order.held_from.unwrap_or(context.now)),
            None => decision,
        })
    }

    /// Also gives back the intent of a change that takes effect now.
    fn decide(&self, context: Context, mut intent: Intent) -> Result<(Decision, Option<Intent>), Refusal> {
        let (withdraws, mut pass) = (!intent.withdraws.is_empty(), Pass::First);
        if intent.at > context.now {
            match self.schedule(context, intent.clone()) {
                Err(Refusal::NoChange) if withdraws => pass = Pass::Withdrawing,
                decision => return Ok((decision?, None)),
            }
            intent.make_immediate(context.today());
        }
        let priced = price(context, intent, self.state.clone(), &Tab::new(self.state.purse), pass)?;
        let priced = if withdraws { priced } else { priced.or_refuse()? };
        let intent = priced.intent.clone();
        Ok((self.bring_in(context, priced)?, Some(intent)))
    }

    /// Prices a move to `target`: an order of one action. See the [module's example](crate::engine).
    pub fn change_plan(&self, target: &Plan, request: &ChangeRequest, now: Instant) -> Result<Decision, Refusal> {
        self.apply(&request.to_order(&target.listing)?, &[target], now)
    }

    pub(super) fn check_not_held(&self) -> Result<(), Refusal> {
        if self.hold.is_some() { Err(Refusal::ChangeHeld) } else { Ok(()) }
    }

    fn schedule(&self, context: Context, intent: Intent) -> Result<Decision, Refusal> {
        let mut schedule = Schedule::new(context, Self { version: self.version + 1, ..self.clone() });
        schedule.make_room_for(&intent);
        schedule.add(intent);
        let (mut next, shuffle) = schedule.lay_out()?;
        customer::remember_prices(context, self, &mut next);
        let added = next.waiting.iter_mut().find(|waiting| waiting.intent.version == next.version);
        let Priced { record, state, .. } = Arc::make_mut(added.ok_or(Refusal::NoChange)?);
        record.displaces = shuffle.displaces;
        let (record, state) = (record.clone(), state.clone());
        Ok(Decision { record, bills: Vec::new(), next, state, effects: shuffle.effects, cancelled: shuffle.cancelled })
    }

    /// Puts a change in force, and bills it together with any periods since it was dated.
    pub(super) fn bring_in(&self, context: Context, priced: Priced) -> Result<Decision, Refusal> {
        let Priced { intent, mut record, state, .. } = priced;
        let mut bills = Vec::from_iter(Bill::of(&record, [self.state.purse, state.purse]));
        record.due_now = bills.first().map_or(self.contract.zero(), |bill| bill.total);
        let next = Self { version: self.version + 1, hold: None, state: state.clone(), ..self.clone() };
        let mut schedule = Schedule::new(context, next);
        schedule.make_room_for(&intent);
        let (mut next, shuffle) = schedule.lay_out()?;
        customer::remember_prices(context, self, &mut next);
        if state.moves_by(context.now) {
            let since = state.clone().advance(&self.contract, context.now);
            record.due_now += since.total;
            record.warnings.push(periods_since(since.amount_due));
            let passage = next.issue_bills(context.now, MOST_BILLS_AT_ONCE);
            bills.extend(passage.bills.into_iter().map(|bill| Bill { change_id: Some(record.id), ..bill }));
            next = passage.next;
        }
        record.displaces = shuffle.displaces;
        Ok(Decision { record, bills, next, state, effects: shuffle.effects, cancelled: shuffle.cancelled })
    }

    /// Keeps the decision for later and moves nothing. It expires before time could move either subscription, so a
    /// confirmation in time cannot fail.
    fn hold(&self, intent: Intent, decision: Decision, from: Instant) -> Decision {
        let Decision { mut record, state, next, cancelled, .. } = decision;
        let boundaries = [self.next_due(), next.as_of(self.updated_at).next_due()];
        record.expires_at = Some(boundaries.into_iter().flatten().fold(from.plus(HOLD_SECONDS), Instant::min));
        let hold = Priced { intent, record: record.clone(), state: state.clone(), dropped: Vec::new(), idle: false };
        let next = Self { version: self.version + 1, hold: Some(Arc::new(hold)), ..self.clone() };
        Decision { record, bills: Vec::new(), next, state, effects: Vec::new(), cancelled }
    }
}

fn periods_since(due: Money) -> String {
    format!(
        "The first interval is already over. The periods since then are billed with this change: after carried credit they come to {due} {} before tax, which only due_now includes.",
        due.currency()
    )
}
