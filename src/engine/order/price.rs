//! Pricing an intent at one instant: its steps, their settlement, and the record.

use super::{
    draft::{Context, Draft},
    settle::{Settlement, Settling},
};
use crate::engine::{
    catalog::classify::{self, ChangeType, SubType},
    record::{amounts::Amounts, bill::Tab, change::Record},
    request::{
        action::Action,
        intent::{Intent, Step},
        order::ChangeKind,
    },
    state::{rate_plan::RatePlan, snapshot::State, subscription::Priced},
    values::refusal::Refusal,
};

/// Whether a step that cannot be taken fails its order, or is dropped from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    First,
    Again,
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
    let mut dropped = Vec::new();
    for (index, step) in intent.steps.iter_mut().enumerate() {
        match (draft.take(index, step), pass) {
            (Ok(()), Pass::First) => draft.fix_price(step),
            (Ok(()), Pass::Again) => {}
            (Err(refusal), Pass::First) => return Err(intent.kind.blame(index, refusal)),
            (Err(_), Pass::Again) => dropped.push(index),
        }
    }
    let mut settlement = Settling::run(&mut draft, &intent, tab)?;
    draft.check_outlasts_add_ons()?;
    draft.count_discounted_periods();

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
    if !alters_terms && !draft.paid_was_set && settlement.lines.is_empty() {
        return Err(Refusal::NoChange);
    }

    let kept = || intent.steps.iter().enumerate().filter(|(index, _)| !dropped.contains(index)).map(|(_, step)| step);
    let first = kept().next().ok_or(Refusal::NoChange)?;
    settlement.lines.sort_by_key(|line| line.slot != first.slot);
    let amounts = Amounts::settle(&settlement.lines, opening.balance);
    let mut record = draft.record(&intent, first, settlement, amounts, billing_started);
    if intent.kind == ChangeKind::Order || intent.steps.len() > 1 {
        record.actions = kept().map(|step| step.action.clone()).collect();
    }
    let Draft { mut state, plans, at, .. } = draft;
    (state.version, state.purse) = (intent.version, tab.settled().0);
    state.priced_through = if at > context.now { at.plus(-1) } else { context.now };
    if alters_terms {
        state.last_change_at = Some(at);
    }
    Ok(Priced { intent: Intent { plans, ..intent }, record, state, dropped })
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
    fn fix_price(&self, step: &mut Step) {
        let (Action::Change(change), Some(new)) = (&mut step.action, self.state.held(step.slot)) else { return };
        let terms = |held: &RatePlan| (held.plan.id.clone(), held.terms.price.interval);
        step.meant_for = change.price.map(|_| terms(new));
        if self.is_scheduled() && step.meant_for.is_some() && self.before.held(step.slot).map(terms) == step.meant_for {
            (change.plan, change.period, change.count) = (None, None, None);
        }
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

    /// A count of periods starts with the first that the discount reaches, and follows the end of a trial.
    fn count_discounted_periods(&mut self) {
        let is_new = self.state.conditions.discount.is_some_and(|discount| discount.ends_at.is_none());
        if is_new || self.state.trial_end != self.before.trial_end {
            let (old, new) = (self.before.base().span, self.state.base().span);
            let rides_out = old == new && old.begun;
            self.state.count_discounted_periods(self.contract(), if rides_out { new.end } else { new.start });
        }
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
