//! Pricing an intent at one instant: its steps, their settlement, and the record.

use std::borrow::Cow;

use super::{
    draft::{Context, Draft},
    settle::{Settlement, Settling},
};
use crate::engine::{
    catalog::classify::{self, ChangeType, SubType},
    record::{amounts::Amounts, bill::Tab, change::Record},
    request::{
        action::Action,
        intent::{Intent, Statement, Step},
        order::ChangeKind,
    },
    state::{rate_plan::RatePlan, snapshot::State, subscription::Priced},
    time::grid::Interval,
    values::{refusal::Refusal, text::Id},
};

/// Whether a step that cannot be taken fails its order, or is dropped from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    First,
    Again,
    /// It takes no step, and only withdraws.
    Withdrawing,
}

/// `state` has had every boundary before the intent's instant billed, and `tab` holds what that instant has brought.
pub(super) fn price(
    context: Context,
    mut intent: Intent,
    state: State,
    tab: &Tab,
    pass: Pass,
) -> Result<Priced, Refusal> {
    let plans = std::mem::take(&mut intent.plans);
    let mut draft = Draft::new(context, (intent.author, intent.version), plans, state, intent.at);
    let (mut taken, mut dropped) = (Vec::new(), Vec::new());
    let resumes_by_withdrawing = intent.withdraws.iter().any(|it| it.statement == Statement::Pause);
    for (index, step) in intent.steps.iter_mut().enumerate() {
        let met = draft.state.held(step.slot).map(plan_and_interval);
        let outcome = match step.remainder() {
            Some(_) if pass == Pass::Withdrawing => Ok(()),
            Some(step) if step.action == Action::Resume && resumes_by_withdrawing => Ok(()),
            Some(step) => draft.take(index, &step),
            None => Err(Refusal::NoChange),
        };
        match outcome {
            Ok(()) if pass == Pass::First => draft.fix_price(step, met),
            Ok(()) => {}
            Err(refusal) if pass == Pass::First => return Err(intent.kind.blame(index, refusal)),
            Err(_) => {
                dropped.push(index);
                continue;
            }
        }
        taken.extend(step.remainder().map(Cow::into_owned));
    }
    let mut settlement = draft.settle(&intent, tab)?;

    let billing_started = draft.before.is_billing() || draft.state.is_billing();
    let mut tab = Tab {
        opening: tab.opening,
        lines: tab.lines.iter().filter(|line| !settlement.supersedes.contains(line)).cloned().collect(),
    };
    let opening = tab.settled().0;
    tab.lines.extend(settlement.lines.iter().filter(|line| line.is_billed(billing_started)).cloned());
    if let Some(line) = draft.pay_out_line(tab.settled().0) {
        tab.lines.push(line.clone());
        settlement.lines.push(line);
    }
    let alters_terms = !settlement.touched.is_empty() || draft.state.conditions != draft.before.conditions;
    let idle = !alters_terms && !draft.paid_was_set && settlement.lines.is_empty();
    let is_held = |step: &&Step| draft.before.held(step.slot).or(draft.state.held(step.slot)).is_some();
    let first = taken.iter().find(is_held).ok_or(Refusal::NoChange)?;
    settlement.lines.sort_by_key(|line| line.slot != first.slot);
    let amounts = Amounts::settle(&settlement.lines, opening.balance);
    let mut record = draft.record(&intent, first, settlement, amounts, billing_started);
    if intent.kind == ChangeKind::Order || intent.steps.len() > 1 {
        record.actions = taken.into_iter().map(|step| step.action).collect();
    }
    let Draft { mut state, plans, at, .. } = draft;
    (state.version, state.purse) = (intent.version, tab.settled().0);
    state.priced_through = if at > context.now { at.plus(-1) } else { context.now };
    if alters_terms {
        state.last_change_at = Some(at);
    }
    Ok(Priced { intent: Intent { plans, ..intent }, record, state, dropped, idle })
}

fn plan_and_interval(held: &RatePlan) -> (Id, Interval) {
    (held.plan.id.clone(), held.terms.price.interval)
}

impl Draft<'_> {
    pub fn take(&mut self, index: usize, step: &Step) -> Result<(), Refusal> {
        match &step.action {
            Action::PayOut => self.pays_out = true,
            _ if self.state.ended_at.is_some() => return Err(Refusal::SubscriptionEnded),
            Action::Change(change) => self.change((index, step), change)?,
            Action::Add(add) => self.add((index, step.slot), add)?,
            Action::Remove(_) => self.remove(step.slot)?,
            Action::End => self.end(),
            Action::SetTerms(terms) => self.set_terms(terms)?,
            Action::Pause { resume_at } => self.pause(*resume_at)?,
            Action::Resume => self.resume()?,
            Action::SetPaid { amount, .. } => self.set_paid(step.slot, *amount)?,
        }
        Ok(())
    }

    /// Ties a stated price to the plan and interval that it is for. Where the step only restates those, it is a change
    /// of price alone, and must never move the subscription back to them.
    fn fix_price(&self, step: &mut Step, met: Option<(Id, Interval)>) {
        let (Action::Change(change), Some(new)) = (&mut step.action, self.state.held(step.slot)) else { return };
        step.meant_for = change.price.map(|_| plan_and_interval(new));
        let restates = met == step.meant_for && self.before.held(step.slot).map(plan_and_interval) == met;
        if self.is_scheduled() && step.meant_for.is_some() && restates {
            (change.plan, change.period, change.count) = (None, None, None);
        }
    }

    /// A customer's new periods end a discount that they would make worth more.
    fn settle(&mut self, intent: &Intent, tab: &Tab) -> Result<Settlement, Refusal> {
        let periods = self.periods_to_count();
        let is_limited = self.author.is_customer() && self.state.conditions.discount.is_some();
        let unsettled = is_limited.then(|| self.state.clone());
        let mut settlement = Settling::run(self, intent, tab)?;
        if let Some((state, end)) = unsettled.and_then(|state| Some((state, self.end_of_stretched_discount()?))) {
            self.state = state;
            self.end_discount_at(end);
            self.warn_that_the_discount_ends(end);
            settlement = Settling::run(self, intent, tab)?;
        } else if !is_limited {
            self.warn_of_a_discount_in_a_longer_interval();
        }
        self.check_outlasts_add_ons()?;
        periods.into_iter().for_each(|periods| self.count_discounted_periods(periods));
        settlement.warnings.append(&mut self.warnings);
        Ok(settlement)
    }

    /// A one-time base plan that is dated back cannot end before time that an add-on has since been billed for.
    fn check_outlasts_add_ons(&self) -> Result<(), Refusal> {
        let Some(end) = self.state.ends_at().filter(|_| self.state.ended_at.is_none()) else { return Ok(()) };
        let renewed = self.state.rate_plans[1..].iter().any(|add_on| end <= add_on.span.start);
        if renewed || self.state.lapsed_at.is_some_and(|lapsed| end < lapsed) {
            return Err(Refusal::invalid(
                "/effective_date",
                "the one-time plan would end before an add-on's latest renewal or end",
            ));
        }
        Ok(())
    }

    fn record(
        &self,
        intent: &Intent,
        first: &Step,
        settlement: Settlement,
        amounts: Amounts,
        billing_started: bool,
    ) -> Record {
        let (calendar, slot) = (self.contract().calendar, first.slot);
        let old = self.before.held(slot);
        let new = self.state.held(slot).filter(|_| self.state.ended_at.is_none());
        let yearly = |state: &State, held: &RatePlan| {
            (held.terms.period_amount(state.conditions.off(slot, self.at)), held.terms.price.interval)
        };
        let change_type = match (old.map(|old| yearly(&self.before, old)), new.map(|new| yearly(&self.state, new))) {
            (Some(old), Some(new)) => classify::by_yearly_amount(old, new),
            (None, Some((amount, _))) if !amount.is_zero() => ChangeType::Upgrade,
            (Some((amount, _)), None) if !amount.is_zero() && self.before.ended_at.is_none() => ChangeType::Downgrade,
            _ => ChangeType::Lateral,
        };
        let sub_type = match (&first.action, old.zip(new)) {
            (Action::Change(change), Some((old, new))) => {
                change.sub_type.unwrap_or(classify::by_grade(&old.plan, &new.plan))
            }
            _ => SubType::PlanChanged,
        };
        // Where no interval starts, both dates are the day that the order takes effect.
        let interval = new
            .filter(|_| !self.state.is_at_rest())
            .map(|new| (if new.span.begun { self.at } else { new.span.start }, new.span.end));
        let (starts, ends) = interval.unwrap_or((self.at, self.at));
        let named = new.or(old).unwrap_or(self.state.base());
        Record {
            id: intent.id,
            kind: intent.kind,
            from_plan_id: old.map(|old| old.plan.id.clone()),
            to_plan_id: new.map(|new| new.plan.id.clone()),
            sub_type,
            change_type,
            effective_policy: intent.policy,
            effective_at: self.at,
            first_interval_starts: calendar.date_of(starts),
            next_interval_starts: calendar.date_of(ends),
            credit_days: settlement.credit_days,
            amounts,
            due_now: self.contract().zero(),
            lines: settlement.lines,
            warnings: settlement.warnings,
            billing_started,
            actions: Vec::new(),
            displaces: Vec::new(),
            expires_at: None,
            version: intent.version,
            prior_state: self.before.version,
            calendar,
            slot: named.slot,
            revision: named.revision,
            terms: named.terms.clone(),
            in_slot: intent.in_slot,
            supersedes: settlement.supersedes,
        }
    }
}
