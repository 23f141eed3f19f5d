//! Settling a draft: each rate plan that it touches leaves its span once, and enters a period once.

use super::draft::{Draft, Entry};
use crate::engine::{
    record::{
        bill::Tab,
        line::{Line, LineKind},
    },
    request::{
        action::ChangeAction,
        intent::Intent,
        options::{AnchorMode, Prorate, ProrationBehavior},
        order::ChangeKind,
    },
    state::{proration::FirstPeriod, rate_plan::RatePlan},
    time::{
        grid::{Anchor, BillingCycle},
        instant::Instant,
    },
    values::{money::Money, refusal::Refusal, rounding::Rounding},
};

/// What settling has produced.
#[derive(Default)]
pub(super) struct Settlement {
    pub lines: Vec<Line>,
    pub supersedes: Vec<Line>,
    pub warnings: Vec<String>,
    pub credit_days: i32,
    /// The rate plans that left or entered, or that ride out their span on new terms.
    pub touched: Vec<i32>,
}

pub(super) struct Settling<'a, 'd> {
    draft: &'a mut Draft<'d>,
    intent: &'a Intent,
    /// What earlier changes of the same instant have brought.
    tab: &'a Tab,
    /// When new periods start, and whether that is the order's own instant.
    start: Instant,
    begins: bool,
    done: Settlement,
}

impl<'a, 'd> Settling<'a, 'd> {
    pub fn run(draft: &'a mut Draft<'d>, intent: &'a Intent, tab: &'a Tab) -> Result<Settlement, Refusal> {
        let unbegun = Some(draft.before.base().span).filter(|span| !span.begun).map(|span| span.start);
        let start = draft.restarts_at.or(unbegun).unwrap_or(draft.at);
        let begins =
            draft.state.pause.is_none() && draft.restarts_at.map_or(unbegun.is_none(), |start| start <= draft.at);
        let mut slots: Vec<i32> =
            draft.before.rate_plans.iter().chain(&draft.state.rate_plans).map(|held| held.slot).collect();
        // The base plan goes first, because an add-on may join its new billing day.
        slots.sort_unstable();
        slots.dedup();
        let mut settling = Self { draft, intent, tab, start, begins, done: Settlement::default() };
        for slot in slots {
            let action = settling.draft.entry(slot).map_or(0, |entry| entry.action);
            settling.settle(slot).map_err(|refusal| intent.kind.blame(action, refusal))?;
        }
        Ok(settling.done)
    }

    fn settle(&mut self, slot: i32) -> Result<(), Refusal> {
        let old = self.draft.before.held(slot).cloned();
        let new =
            self.draft.state.held(slot).filter(|_| self.draft.state.ended_at == self.draft.before.ended_at).cloned();
        let entry = self.draft.entry(slot);
        let new = match (old, new) {
            (Some(old), Some(new)) if !self.touches(&old, &new, entry) => {
                self.replace(RatePlan { number: old.number, ..new });
                return Ok(());
            }
            (Some(old), Some(new)) => Some(self.change(old, new, entry)?),
            (Some(old), None) => {
                self.leave(old);
                None
            }
            (None, new) => new.map(|new| self.add(new, entry.unwrap_or_default())).transpose()?,
        };
        self.done.touched.push(slot);
        new.into_iter().for_each(|new| self.replace(new));
        Ok(())
    }

    fn replace(&mut self, new: RatePlan) {
        if let Some(held) = self.draft.state.held_mut(new.slot) {
            *held = new;
        }
    }

    fn touches(&self, old: &RatePlan, new: &RatePlan, entry: Option<Entry>) -> bool {
        let Draft { before, state, at, restarts_at, .. } = &*self.draft;
        let is_running = old.span.begun && *at < old.span.end;
        let calendar = self.draft.contract().calendar;
        let moves_billing_day = entry.and_then(|entry| entry.billing_anchor).is_some_and(|anchor| {
            let ends = |held: &RatePlan| (held.grid(calendar).cell_holding(self.start).end, held.anchor.day_of_month);
            let (was, is) = (ends(old), ends(&RatePlan { anchor, ..new.clone() }));
            was.0 != is.0 || (was.1 != is.1 && new.terms.price.interval.is_month_based())
        });
        // The single route has always called a bare reset no change.
        let resets = self.intent.kind == ChangeKind::Order
            && entry.is_some_and(|entry| entry.anchor == Some(AnchorMode::Reset))
            && is_running
            && old.span.start != *at;
        // A one-time plan that is over has nothing left to charge on new conditions.
        let conditions_differ =
            (is_running || !old.span.begun || !old.terms.is_one_time()) && before.conditions != state.conditions && {
                let was = (old.span.tax, old.terms.period_amount(before.conditions.off(old.slot, old.span.start)));
                let start = if self.draft.ends_discount { old.span.start } else { self.start };
                was != (state.conditions.tax, old.terms.period_amount(state.conditions.off(old.slot, start)))
            };
        (&old.plan.id, &old.terms) != (&new.plan.id, &new.terms)
            || restarts_at.is_some()
            || moves_billing_day
            || resets
            || conditions_differ
    }

    /// Whether an earlier change of this same instant started the span, which therefore has not been billed.
    fn is_unbilled(&self, old: &RatePlan) -> bool {
        self.draft.is_scheduled() && old.span.begun && old.span.start == self.draft.at
    }

    /// Adds the lines for a rate plan that leaves, and returns the place of its credit.
    fn leave(&mut self, mut old: RatePlan) -> Option<usize> {
        let unbilled = |line: &&Line| (line.slot, line.kind) == (old.slot, LineKind::Charge);
        if let Some(charge) = self.tab.lines.iter().find(unbilled).filter(|_| self.is_unbilled(&old)) {
            old.span.paid = (old.span.paid - charge.priced()).max(self.draft.contract().zero());
            self.done.supersedes.push(charge.clone());
        }
        let shared = (self.draft.contract(), &self.draft.before.conditions);
        let [mut credit, arrears] = old.leave(shared, self.draft.at, self.intent.rounding());
        if let Some(credit) = credit.take_if(|_| self.intent.proration == ProrationBehavior::None) {
            self.done.warnings.push(format!(
                "Unused time on {} worth {} {} is given up, because proration_behavior is none.",
                credit.plan_name,
                credit.priced(),
                shared.0.currency
            ));
        }
        let place = credit.is_some().then_some(self.done.lines.len());
        self.done.lines.extend(credit.into_iter().chain(arrears));
        place
    }

    fn change(&mut self, old: RatePlan, mut new: RatePlan, entry: Option<Entry>) -> Result<RatePlan, Refusal> {
        let Entry { anchor, billing_anchor, prorate, .. } = entry.unwrap_or_default();
        let (buys_days, same_grid) = (prorate == Some(Prorate::Period), old.terms.shares_grid_with(&new.terms));
        let keeps =
            billing_anchor.is_none() && anchor.map_or(same_grid && !buys_days, |anchor| anchor == AnchorMode::Keep);
        let unprorated = self.intent.proration == ProrationBehavior::None;
        if buys_days && (keeps || billing_anchor.is_some() || new.terms.cycle == BillingCycle::Calendar) {
            return Err(ChangeAction::days_need_a_new_period());
        }
        if unprorated && keeps && !same_grid {
            let detail = "proration_behavior: none with anchor: keep needs the period, count and cycle unchanged";
            return Err(Refusal::invalid("/anchor", detail));
        }
        if entry.is_some() {
            new.revision = self.draft.version;
        }
        let is_running = old.span.begun && self.draft.at < old.span.end && !self.is_unbilled(&old);
        // Unprorated with the anchor kept: nothing is charged until the span ends, and it keeps its value.
        if unprorated && keeps && is_running && self.draft.restarts_at.is_none() {
            new.end_date(self.draft.contract(), "/billing_period_count")?;
            return Ok(new);
        }

        let credit = self.leave(old.clone());
        new.anchor = billing_anchor.unwrap_or_else(|| self.new_anchor(&old, &new, keeps));
        let mut period = FirstPeriod::of((self.draft.contract(), &self.draft.state.conditions), &new, self.start);
        if unprorated && !keeps {
            period = period.unprorated();
        }
        new.span = period.span(self.begins);
        let days = credit
            .filter(|_| buys_days && self.begins)
            .map_or(Ok(0), |credit| self.buy_days(credit, &period, &mut new))?;
        new.end_date(self.draft.contract(), if days > 0 { "/prorate" } else { "/billing_period_count" })?;
        if self.intent.kind == ChangeKind::PlanChange && is_running && !keeps && !unprorated && days == 0 {
            self.warn_of_a_new_billing_day(&old, &new, credit);
        }
        self.charge(&period, &new, entry.is_some());
        Ok(new)
    }

    /// Before billing starts, the lines describe the first bill. A pause has none to describe.
    fn charge(&mut self, period: &FirstPeriod, new: &RatePlan, was_named: bool) {
        let stops = self.draft.before.is_billing() && !self.begins;
        if self.begins || (!stops && (was_named || self.draft.state.pause.is_none())) {
            self.done.lines.push(period.line((self.draft.contract(), &self.draft.state.conditions), new));
        }
    }

    fn new_anchor(&self, old: &RatePlan, new: &RatePlan, keeps: bool) -> Anchor {
        let (calendar, start) = (self.draft.contract().calendar, self.start);
        let on_boundary = self.draft.is_scheduled()
            && self.draft.restarts_at.is_none()
            && (start == old.span.end || self.is_unbilled(old));
        let by_months = old.terms.price.interval.is_month_based() && new.terms.price.interval.is_month_based();
        match new.terms.cycle {
            BillingCycle::Anniversary if keeps => new.anchor,
            BillingCycle::Calendar if keeps && old.terms.shares_grid_with(&new.terms) => new.anchor,
            // A subscription billed on the 31st that changes on 28 February goes back to the 31st.
            BillingCycle::Anniversary if on_boundary && by_months => {
                let grid = old.grid(calendar);
                let cell = grid.cell_after(start);
                let is_on_grid = start == old.span.end || cell.start == start;
                if is_on_grid {
                    Anchor { at: start, wall: grid.wall(cell.index), ..old.anchor }
                } else {
                    Anchor::at(calendar, start)
                }
            }
            _ => new.anchor_at(calendar, start),
        }
    }

    /// The first interval grows by the days, and the anchor moves to its end.
    fn buy_days(&mut self, credit: usize, period: &FirstPeriod, new: &mut RatePlan) -> Result<i32, Refusal> {
        let credit = &mut self.done.lines[credit];
        if credit.rate.percent != new.span.tax {
            self.done.warnings.push(
                "The credit is applied as money, because it was taxed at another rate than the days would be.".into(),
            );
            return Ok(0);
        }
        let rounding = if self.draft.author.is_customer() { Rounding::Down } else { self.intent.rounding() };
        let days = period.days_bought(credit.priced(), rounding)?;
        if days > 0 {
            credit.as_days = true;
            new.anchor = period.extended_by(days);
            new.span.end = new.anchor.at;
            new.span.paid += credit.priced();
            self.done.credit_days = if self.done.credit_days == 0 { days } else { self.done.credit_days };
        }
        Ok(days)
    }

    /// By the single route's defaults, one more seat starts a whole new period. That is seldom what was meant.
    fn warn_of_a_new_billing_day(&mut self, old: &RatePlan, new: &RatePlan, credit: Option<usize>) {
        if old.plan.id != new.plan.id || !old.terms.shares_grid_with(&new.terms) || old.span.end == new.span.end {
            return;
        }
        let (contract, conditions) = (self.draft.contract(), &self.draft.state.conditions);
        let kept = FirstPeriod::new((contract, conditions), (new.slot, &new.terms, old.anchor), self.start).span(true);
        let credit = credit.map_or(contract.zero(), |place| self.done.lines[place].priced());
        let cost: Money = kept.paid + kept.owed - credit;
        let (verb, cost) = if contract.zero().exceeds(cost) { ("gives back", -cost) } else { ("costs", cost) };
        let [from, to] = [old, new].map(|held| contract.calendar.spell(held.span.end));
        self.done.warnings.push(format!(
            "The billing day moves from {from} to {to}, because anchor is reset. With anchor: keep it stays, and the change {verb} {cost} {}.",
            contract.currency
        ));
    }

    fn add(&mut self, mut new: RatePlan, entry: Entry) -> Result<RatePlan, Refusal> {
        let (contract, base) = (self.draft.contract(), self.draft.state.base());
        let can_join = new.terms.cycle == BillingCycle::Anniversary || new.terms.shares_grid_with(&base.terms);
        let joins = can_join && entry.anchor == Some(AnchorMode::Keep);
        new.anchor = if joins { base.anchor } else { new.anchor_at(contract.calendar, self.start) };
        let period = FirstPeriod::of((contract, &self.draft.state.conditions), &new, self.start);
        new.span = period.span(self.begins);
        new.end_date(contract, "/billing_period_count")?;
        self.charge(&period, &new, true);
        Ok(new)
    }
}
