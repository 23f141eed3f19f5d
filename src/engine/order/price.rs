//! Pricing an accepted order at its instant: its steps, their settlement, and the record.

use super::{
    draft::{Context, Draft},
    settle::Settlement,
};
use crate::engine::{
    catalog::{
        classify::{self, ChangeType, SubType},
        plan::Plan,
    },
    record::{amounts::Amounts, balance::Balance, bill::DraftBill, change::Record},
    request::{
        accepted::{AcceptedOrder, Statement, Step},
        action::Action,
        order::Fault,
    },
    state::{rate_plan::RatePlan, snapshot::State, subscription::PricedOrder},
    values::{money::Money, refusal::Refusal},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// A step that cannot be taken fails the order.
    First,
    /// Such a step is dropped from it.
    Again,
    /// It takes no step, and only withdraws.
    Withdrawing,
}

/// `state` has had every boundary before the order's instant billed, and `bill` holds what that instant has brought.
pub(super) fn price(
    context: Context,
    mut order: AcceptedOrder,
    state: &State,
    bill: &DraftBill,
    pass: Pass,
) -> Result<PricedOrder, Fault> {
    let mut steps = std::mem::take(&mut order.steps);
    let mut draft = Draft::new(context, &order, state);
    let dropped = draft.take_all(&mut steps, pass)?;
    let mut settlement = draft.settle_with_discount(bill)?;
    draft.check_outlasts_add_ons()?;
    let opening = draft.draw_on_balance(bill, &mut settlement);

    let alters_terms = settlement.touches_any || draft.state.conditions != draft.before.conditions;
    let idle = !alters_terms && !draft.paid_was_set && settlement.lines.is_empty();
    let taken = steps.iter().enumerate().filter(|(place, _)| !dropped.contains(place)).map(|(_, step)| step);
    let is_held = |step: &&Step| draft.before.held(step.key).or(draft.state.held(step.key)).is_some();
    let first = taken.clone().find(is_held).and_then(Step::remainder).ok_or(Refusal::NoChange)?;
    let mut record = draft.record(&first, settlement, opening);
    if !order.policies.restates || steps.len() > 1 {
        record.actions = taken.filter_map(Step::remainder).map(|step| step.action.clone()).collect();
    }

    let Draft { mut state, plans_read, .. } = draft;
    let plans: Vec<Plan> = plans_read.into_iter().map(|plan| plan.in_currency(context.contract.currency)).collect();
    order.plans.extend(plans);
    order.steps = steps;
    state.version = order.version;
    state.priced_through = if order.at > context.now { order.at.plus(-1) } else { context.now };
    if alters_terms {
        state.last_change_at = Some(order.at);
    }
    Ok(PricedOrder { dropped, idle, ..PricedOrder::new(order, record, state) })
}

impl Draft<'_> {
    /// Returns the places of the steps that no longer apply.
    fn take_all(&mut self, steps: &mut [Step], pass: Pass) -> Result<Vec<usize>, Fault> {
        let has_resumed = self.order.withdraws.iter().any(|it| it.statement == Statement::Pause);
        let mut dropped = Vec::new();
        for (place, step) in steps.iter_mut().enumerate().filter(|_| pass != Pass::Withdrawing) {
            let fixes_price = pass == Pass::First && self.waits();
            let met = self.state.held(step.key).filter(|_| fixes_price).map(RatePlan::product);
            let outcome = match step.remainder() {
                Some(step) if step.action == Action::Resume && has_resumed && self.state.pause.is_none() => Ok(()),
                Some(step) => self.take(place, &step),
                None => Err(Refusal::NoChange),
            };
            match outcome {
                Ok(()) if fixes_price => self.fix_price(step, met),
                Ok(()) => {}
                Err(refusal) if pass == Pass::First => return Err(Fault::of_action(place, refusal)),
                Err(_) => dropped.push(place),
            }
        }
        Ok(dropped)
    }

    /// A one-time base plan that is dated back cannot end before time that an add-on has since been billed for.
    fn check_outlasts_add_ons(&self) -> Result<(), Refusal> {
        let Some(end) = self.state.ends_at().filter(|_| self.state.ended_at.is_none()) else { return Ok(()) };
        let renewed = self.state.rate_plans[1..].iter().any(|add_on| end <= add_on.span.start);
        if renewed || self.state.lapsed_at.is_some_and(|lapsed| end < lapsed) {
            let detail = "the one-time plan would end before an add-on's latest renewal or end";
            return Err(Refusal::invalid("/effective_date", detail));
        }
        Ok(())
    }

    fn billing_started(&self) -> bool {
        self.before.is_billing() || self.state.is_billing()
    }

    /// Sets the lines against the balance, together with the rest of their bill. Returns the balance that they open on.
    fn draw_on_balance(&mut self, bill: &DraftBill, settlement: &mut Settlement) -> Money {
        let billing_started = self.billing_started();
        let after = |settlement: &Settlement, own: usize| -> Balance {
            let earlier = bill.lines.iter().filter(|line| !settlement.supersedes.contains(line));
            let own = settlement.lines[..own].iter().filter(|line| line.is_billed(billing_started));
            bill.opening.after(earlier.chain(own)).0
        };
        let opening = if bill.lines.is_empty() { bill.opening } else { after(settlement, 0) };
        if self.pays_out {
            let line = self.pay_out_line(after(settlement, settlement.lines.len()));
            settlement.lines.extend(line);
        }
        self.state.balance = after(settlement, settlement.lines.len());
        opening.amount
    }

    fn record(&self, first: &Step, mut settlement: Settlement, opening_balance: Money) -> Record {
        let (order, calendar, key) = (self.order, self.contract().calendar, first.key);
        let old = self.before.held(key);
        let new = self.state.held(key).filter(|_| self.state.ended_at.is_none());
        let sub_type = match (&first.action, old.zip(new)) {
            (Action::Change(change), Some((old, new))) => {
                change.sub_type.unwrap_or_else(|| classify::by_grade(&old.plan, &new.plan))
            }
            _ => SubType::PlanChanged,
        };
        // Where no interval starts, both dates are the day that the order takes effect.
        let interval = match new.filter(|_| !self.state.is_at_rest()) {
            Some(new) if new.span.begun => order.at..new.span.end,
            Some(new) => new.span.start..new.span.end,
            None => order.at..order.at,
        };
        let named = new.or(old).unwrap_or(self.state.base());
        settlement.lines.sort_by_key(|line| line.key != key);
        Record {
            id: order.id,
            kind: order.policies.kind,
            from_plan_id: old.map(|old| old.plan.id.clone()),
            to_plan_id: new.map(|new| new.plan.id.clone()),
            sub_type,
            change_type: self.change_type(old, new),
            effective_policy: order.policy,
            effective_at: order.at,
            first_interval_starts: calendar.date_of(interval.start),
            next_interval_starts: calendar.date_of(interval.end),
            credit_days: settlement.credit_days,
            amounts: Amounts::settle(&settlement.lines, opening_balance),
            due_now: self.contract().zero(),
            lines: settlement.lines,
            warnings: settlement.warnings,
            billing_started: self.billing_started(),
            actions: Vec::new(),
            displaces: Vec::new(),
            expires_at: None,
            version: order.version,
            prior_state: self.before.version,
            calendar,
            key: named.key,
            revision: named.revision,
            terms: named.terms.clone(),
            is_pending: order.is_pending,
            supersedes: settlement.supersedes,
        }
    }

    fn change_type(&self, old: Option<&RatePlan>, new: Option<&RatePlan>) -> ChangeType {
        let rate = |state: &State, held: &RatePlan| held.terms.rate(state.conditions.off(held.key, self.order.at));
        match (old.map(|old| rate(&self.before, old)), new.map(|new| rate(&self.state, new))) {
            (Some(old), Some(new)) => old.direction_to(new),
            (None, Some(new)) if !new.amount.is_zero() => ChangeType::Upgrade,
            (Some(old), None) if !old.amount.is_zero() && self.before.ended_at.is_none() => ChangeType::Downgrade,
            _ => ChangeType::Lateral,
        }
    }
}
