//! The engine's one entry point: an order in, a record out. `docs/engine.md` follows an order through it.

use std::sync::Arc;

use super::{
    customer,
    draft::Context,
    price::{Pass, price},
    schedule::Schedule,
    timing,
    warnings::{about_other_changes, periods_since},
};
use crate::engine::{
    catalog::plan::Plan,
    record::{
        bill::{Bill, DraftBill},
        change::Record,
    },
    request::{
        accepted::AcceptedOrder,
        order::{Fault, Order},
    },
    state::{
        passage::Effect,
        snapshot::State,
        subscription::{PricedOrder, Subscription},
    },
    time::instant::Instant,
    values::{counters::Version, refusal::Refusal},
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
    pub(crate) cancelled: Vec<AcceptedOrder>,
}

impl Decision {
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
        self.as_of(now).decide(self.context(catalog, now, order.author), order).map_err(|fault| order.refusal(fault))
    }

    /// For a subscription as of now.
    fn decide(mut self, context: Context, asked: &Order) -> Result<Decision, Fault> {
        self.check_admits(context, asked)?;
        let mut order = self.accept(context, asked)?;
        let trial = timing::decide(context, asked.timing, &mut order, &self.state)?;
        if !asked.keep_pending {
            order.withdraws = self.withdrawn_by(context, &order);
        }
        self.put_off_resuming(context, &mut order);
        if self.hold.as_ref().is_some_and(|hold| Some(order.at) < hold.record.expires_at) {
            return Err(Refusal::ChangeHeld.into());
        }
        let taken: Vec<Version> = order.withdraws.iter().map(|it| it.from).chain(order.replaces).collect();

        let mut pass = Pass::First;
        if order.at > context.now {
            let only_withdraws = (!order.withdraws.is_empty()).then(|| order.clone());
            match (self.schedule(context, order), only_withdraws) {
                (Err(Fault { refusal: Refusal::NoChange, .. }), Some(instead)) => order = instead,
                (decision, _) => return self.judged(context, decision?, &taken),
            }
            order.make_immediate(context.today());
            pass = Pass::Withdrawing;
        }
        let priced = match trial {
            Some(trial) => trial.standing_for(order),
            None => price(context, order, &self.state, &DraftBill::new(self.state.balance), pass)?,
        };
        if priced.order.withdraws.is_empty() {
            priced.check_has_effect()?;
        }
        let PricedOrder { order, record, state, .. } = priced;
        let decision = self.judged(context, self.bring_in(context, &order, record, state)?, &taken)?;
        Ok(if asked.hold { self.hold(order, decision, asked.held_from.unwrap_or(context.now)) } else { decision })
    }

    /// `taken` lists the waiting changes that the order itself replaces or withdraws from.
    fn judged(&self, context: Context, mut decision: Decision, taken: &[Version]) -> Result<Decision, Fault> {
        customer::judge(context, self, &decision.next, taken)?;
        let warnings = about_other_changes(context, self, &decision);
        let waiting = decision.next.waiting.iter_mut().find(|it| it.order.version == decision.record.version);
        if let Some(waiting) = waiting.filter(|_| !warnings.is_empty()) {
            Arc::make_mut(waiting).warn(warnings.clone());
        }
        decision.record.warnings.extend(warnings);
        Ok(decision)
    }

    pub(super) fn check_not_held(&self) -> Result<(), Refusal> {
        if self.hold.is_some() { Err(Refusal::ChangeHeld) } else { Ok(()) }
    }

    fn schedule(&self, context: Context, order: AcceptedOrder) -> Result<Decision, Fault> {
        let mut schedule = Schedule::new(context, self.next_version(self.state.clone()));
        schedule.make_room_for(&order);
        schedule.add(order);
        let (mut next, others) = schedule.lay_out()?;
        customer::remember_prices(context, self, &mut next);
        let added = next.waiting.iter_mut().find(|waiting| waiting.order.version == next.version);
        let added = Arc::make_mut(added.ok_or(Refusal::NoChange)?);
        added.record.displaces = others.displaces;
        let (record, state) = (added.record.clone(), added.state.clone());
        Ok(Decision { record, bills: Vec::new(), next, state, effects: others.effects, cancelled: others.cancelled })
    }

    /// Puts a change in force, and bills it together with any periods since it was dated.
    pub(super) fn bring_in(
        &self,
        context: Context,
        order: &AcceptedOrder,
        mut record: Record,
        state: State,
    ) -> Result<Decision, Fault> {
        let mut bills = Vec::from_iter(Bill::of(&record, self.state.balance, state.balance));
        record.due_now = bills.first().map_or(self.contract.zero(), |bill| bill.total);
        let mut schedule = Schedule::new(context, Self { hold: None, ..self.next_version(state.clone()) });
        schedule.make_room_for(order);
        let (mut next, others) = schedule.lay_out()?;
        customer::remember_prices(context, self, &mut next);
        if state.moves_by(context.now) {
            let since = state.clone().advance(&self.contract, context.now);
            record.due_now += since.total;
            record.warnings.push(periods_since(since.amount_due));
            let passage = next.issue_bills(context.now, MOST_BILLS_AT_ONCE);
            bills.extend(passage.bills.into_iter().map(|bill| Bill { change_id: Some(record.id), ..bill }));
            next = passage.next;
        }
        record.displaces = others.displaces;
        Ok(Decision { record, bills, next, state, effects: others.effects, cancelled: others.cancelled })
    }

    /// Keeps the decision for later and moves nothing. It expires before time could move either subscription, so a
    /// confirmation in time cannot fail.
    fn hold(self, order: AcceptedOrder, decision: Decision, from: Instant) -> Decision {
        let Decision { mut record, state, next, cancelled, .. } = decision;
        let boundaries = [self.next_due(), next.as_of(self.updated_at).next_due()];
        record.expires_at = Some(boundaries.into_iter().flatten().fold(from.plus(HOLD_SECONDS), Instant::min));
        let hold = Arc::new(PricedOrder::new(order, record.clone(), state.clone()));
        let next = Self { version: self.version.next(), hold: Some(hold), ..self };
        Decision { record, bills: Vec::new(), next, state, effects: Vec::new(), cancelled }
    }
}
