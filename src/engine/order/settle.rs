//! Settling a draft: each rate plan that it touches leaves its span once, and enters a period once.

use super::draft::{Draft, Entry};
use crate::engine::{
    record::{
        bill::DraftBill,
        line::{Line, LineKind},
    },
    request::{
        action::ChangeAction,
        options::{AnchorMode, Prorate, ProrationBehavior},
        order::Fault,
    },
    state::{contract::SharedTerms, proration::FirstPeriod, rate_plan::RatePlan},
    time::{
        grid::{Anchor, BillingCycle},
        instant::Instant,
    },
    values::{refusal::Refusal, rounding::Rounding},
};

/// What settling has produced.
#[derive(Default)]
pub(super) struct Settlement {
    pub lines: Vec<Line>,
    pub supersedes: Vec<Line>,
    pub warnings: Vec<String>,
    pub credit_days: i32,
    /// Whether any rate plan left, entered, or runs on with new terms.
    pub touches_any: bool,
}

/// What an order does to a rate plan that is held both before and after it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Transition {
    /// Nothing that bears on its price.
    Stays,
    /// It has new terms, and nothing is charged until its span ends.
    RunsOn,
    /// It is credited and charged again, up to its billing day.
    KeepsBillingDay,
    /// It is credited, and a new period starts.
    Restarts,
    /// The same, and the credit lengthens that period.
    BuysDays,
}

struct Settling<'a> {
    /// Without its rate plans, which are being edited.
    draft: &'a Draft<'a>,
    /// What earlier changes of the same instant have brought.
    bill: &'a DraftBill,
    old_terms: SharedTerms<'a>,
    new_terms: SharedTerms<'a>,
    /// When new periods start, and whether that is the order's own instant.
    start: Instant,
    begins: bool,
    done: Settlement,
}

impl Draft<'_> {
    /// Gives the rate plans their new spans.
    pub fn settle(&mut self, bill: &DraftBill) -> Result<Settlement, Fault> {
        let mut rate_plans = std::mem::take(&mut self.state.rate_plans);
        let settlement = Settling::new(self, bill).run(&mut rate_plans);
        self.state.rate_plans = rate_plans;
        settlement
    }
}

impl<'a> Settling<'a> {
    fn new(draft: &'a Draft<'a>, bill: &'a DraftBill) -> Self {
        let (span, at) = (draft.before.base().span, draft.order.at);
        let start = draft.restarts_at.unwrap_or(if span.begun { at } else { span.start });
        let begins = draft.state.pause.is_none() && draft.restarts_at.map_or(span.begun, |start| start <= at);
        let [old_terms, new_terms] = [&*draft.before, &draft.state].map(|state| state.shared(draft.contract()));
        Self { draft, bill, old_terms, new_terms, start, begins, done: Settlement::default() }
    }

    /// In order of key. The base plan is first, because an add-on may join its new billing day.
    fn run(mut self, rate_plans: &mut [RatePlan]) -> Result<Settlement, Fault> {
        let draft = self.draft;
        let mut unsettled = draft.before.rate_plans.iter().peekable();
        let ends = draft.state.ended_at != draft.before.ended_at;
        for place in (0..rate_plans.len()).filter(|_| !ends) {
            let (earlier, later) = rate_plans.split_at_mut(place);
            let new = &mut later[0];
            while let Some(removed) = unsettled.next_if(|old| old.key < new.key) {
                self.leave(removed);
            }
            let entry = draft.entry(new.key);
            let outcome = match unsettled.next_if(|old| old.key == new.key) {
                Some(old) => self.change(old, new, entry),
                None => self.add(new, &earlier[0], entry.unwrap_or_default()),
            };
            outcome.map_err(|refusal| Fault::of_action(entry.map_or(0, |entry| entry.action), refusal))?;
        }
        for old in unsettled {
            self.leave(old);
        }
        Ok(self.done)
    }

    fn transition(&self, old: &RatePlan, new: &RatePlan, entry: Entry) -> Result<Transition, Refusal> {
        let is_altered = (&old.plan.id, &old.terms) != (&new.plan.id, &new.terms) || self.draft.restarts_at.is_some();
        if !(is_altered || self.moves_billing_day(old, new, entry) || self.has_other_conditions(old)) {
            return Ok(Transition::Stays);
        }
        let (buys_days, same_grid) = (entry.prorate == Some(Prorate::Period), old.terms.shares_grid_with(&new.terms));
        let keeps = match entry.anchor {
            _ if entry.billing_anchor.is_some() => false,
            Some(anchor) => anchor == AnchorMode::Keep,
            None => same_grid && !buys_days,
        };
        let needs_a_grid = keeps || entry.billing_anchor.is_some() || new.terms.cycle == BillingCycle::Calendar;
        match (buys_days, keeps, self.draft.order.proration) {
            (true, ..) if needs_a_grid => Err(ChangeAction::days_need_a_new_period()),
            (true, ..) => Ok(Transition::BuysDays),
            (_, false, _) => Ok(Transition::Restarts),
            (_, true, ProrationBehavior::None) if !same_grid => Err(Refusal::invalid(
                "/anchor",
                "proration_behavior: none with anchor: keep needs the period, count and cycle unchanged",
            )),
            (_, true, ProrationBehavior::None) if self.is_billed(old) && self.draft.restarts_at.is_none() => {
                Ok(Transition::RunsOn)
            }
            (_, true, _) => Ok(Transition::KeepsBillingDay),
        }
    }

    fn moves_billing_day(&self, old: &RatePlan, new: &RatePlan, entry: Entry) -> bool {
        let (order, calendar) = (self.draft.order, self.draft.contract().calendar);
        let is_elsewhere = |anchor: Anchor| {
            let (was, is) = (old.grid(calendar), new.grid(calendar).with_anchor(anchor));
            was.cell_holding(self.start).end != is.cell_holding(self.start).end
                || (old.anchor.day_of_month != anchor.day_of_month && new.terms.price.interval.is_month_based())
        };
        let resets = entry.anchor == Some(AnchorMode::Reset) && !order.policies.restates;
        entry.billing_anchor.is_some_and(is_elsewhere)
            || (resets && old.span.runs_at(order.at) && old.span.start != order.at)
    }

    /// Whether another discount or tax rate alters what this rate plan costs.
    fn has_other_conditions(&self, old: &RatePlan) -> bool {
        let (was, is) = (self.old_terms.conditions, self.new_terms.conditions);
        // A one-time plan that is over has nothing left to charge on new conditions.
        let is_over = old.terms.is_one_time() && old.span.begun && old.span.end <= self.draft.order.at;
        if was == is || is_over {
            return false;
        }
        let start = if self.draft.ends_discount { old.span.start } else { self.start };
        let amounts =
            [was.off(old.key, old.span.start), is.off(old.key, start)].map(|off| old.terms.period_amount(off));
        old.span.tax != is.tax || amounts[0] != amounts[1]
    }

    /// Whether an earlier change of this same instant started the span, which therefore has not been billed.
    fn is_unbilled(&self, old: &RatePlan) -> bool {
        self.draft.waits() && old.span.begun && old.span.start == self.draft.order.at
    }

    /// Whether the span has been billed, and is not over.
    fn is_billed(&self, old: &RatePlan) -> bool {
        old.span.runs_at(self.draft.order.at) && !self.is_unbilled(old)
    }

    fn change(&mut self, old: &RatePlan, new: &mut RatePlan, entry: Option<Entry>) -> Result<(), Refusal> {
        let transition = self.transition(old, new, entry.unwrap_or_default())?;
        if transition == Transition::Stays {
            new.number.clone_from(&old.number);
            return Ok(());
        }
        self.done.touches_any = true;
        if entry.is_some() {
            new.revision = self.draft.order.version;
        }
        if transition == Transition::RunsOn {
            return new.check_end(self.new_terms, "/billing_period_count");
        }

        let credit = self.leave(old);
        let (keeps, prorates) = (transition == Transition::KeepsBillingDay, self.draft.order.prorates());
        new.anchor = entry.and_then(|entry| entry.billing_anchor).unwrap_or_else(|| self.new_anchor(old, new, keeps));
        let period = FirstPeriod::of(self.new_terms, new, self.start);
        let period = if keeps || prorates { period } else { period.unprorated() };
        new.span = period.span(self.begins);
        let days = match credit {
            Some(credit) if transition == Transition::BuysDays && self.begins => self.buy_days(credit, &period, new)?,
            _ => 0,
        };
        new.check_end(self.new_terms, if days > 0 { "/prorate" } else { "/billing_period_count" })?;
        if self.draft.order.policies.restates && self.is_billed(old) && !keeps && prorates && days == 0 {
            self.warn_of_a_new_billing_day(old, new, credit);
        }
        self.charge(&period, new, entry.is_some());
        Ok(())
    }

    fn add(&mut self, new: &mut RatePlan, base: &RatePlan, entry: Entry) -> Result<(), Refusal> {
        let can_join = new.terms.cycle == BillingCycle::Anniversary || new.terms.shares_grid_with(&base.terms);
        let joins = can_join && entry.anchor == Some(AnchorMode::Keep);
        new.anchor = if joins { base.anchor } else { new.anchor_at(self.draft.contract().calendar, self.start) };
        let period = FirstPeriod::of(self.new_terms, new, self.start);
        new.span = period.span(self.begins);
        new.check_end(self.new_terms, "/billing_period_count")?;
        self.done.touches_any = true;
        self.charge(&period, new, true);
        Ok(())
    }

    /// Adds the lines for a rate plan that leaves its span, and returns the place of its credit.
    fn leave(&mut self, old: &RatePlan) -> Option<usize> {
        let (order, zero) = (self.draft.order, self.draft.contract().zero());
        self.done.touches_any = true;
        let is_its_charge = |line: &&Line| (line.key, line.kind) == (old.key, LineKind::Charge);
        let mut credit = match self.bill.lines.iter().find(is_its_charge).filter(|_| self.is_unbilled(old)) {
            // The charge is taken off the bill, and so is not credited.
            Some(charge) => {
                self.done.supersedes.push(charge.clone());
                let mut rest = old.clone();
                rest.span.paid = (old.span.paid - charge.priced()).max(zero);
                rest.credit(self.old_terms, order.at, order.rounding())
            }
            None => old.credit(self.old_terms, order.at, order.rounding()),
        };
        if let Some(credit) = credit.take_if(|_| !order.prorates()) {
            self.done.warnings.push(format!(
                "Unused time on {} worth {} {} is given up, because proration_behavior is none.",
                credit.plan_name,
                credit.priced(),
                zero.currency()
            ));
        }
        let place = credit.is_some().then_some(self.done.lines.len());
        self.done.lines.extend(credit);
        self.done.lines.extend(old.arrears(self.old_terms, order.at));
        place
    }

    /// Before billing starts, the lines describe the first bill. A pause has none to describe.
    fn charge(&mut self, period: &FirstPeriod, new: &RatePlan, was_named: bool) {
        let describes = !self.draft.before.is_billing() && (was_named || self.draft.state.pause.is_none());
        if self.begins || describes {
            self.done.lines.push(period.line(self.new_terms, new));
        }
    }

    fn new_anchor(&self, old: &RatePlan, new: &RatePlan, keeps: bool) -> Anchor {
        let (calendar, start) = (self.draft.contract().calendar, self.start);
        if keeps && (new.terms.cycle == BillingCycle::Anniversary || old.terms.shares_grid_with(&new.terms)) {
            return new.anchor;
        }
        // A subscription billed on the 31st that changes on 28 February goes back to the 31st.
        let by_months = old.terms.price.interval.is_month_based() && new.terms.price.interval.is_month_based();
        let replaces_a_renewal = self.draft.waits() && self.draft.restarts_at.is_none();
        if new.terms.cycle == BillingCycle::Anniversary && by_months && replaces_a_renewal {
            let grid = old.grid(calendar);
            let cell = grid.cell_after(start);
            if start == old.span.end || (self.is_unbilled(old) && cell.start == start) {
                return Anchor { at: start, wall: grid.wall(cell.index), ..old.anchor };
            }
        }
        new.anchor_at(calendar, start)
    }

    /// The first interval grows by the days, and the anchor moves to its end.
    fn buy_days(&mut self, credit: usize, period: &FirstPeriod, new: &mut RatePlan) -> Result<i32, Refusal> {
        let (order, credit) = (self.draft.order, &mut self.done.lines[credit]);
        if credit.rate.percent != new.span.tax {
            self.done.warnings.push(
                "The credit is applied as money, because it was taxed at another rate than the days would be.".into(),
            );
            return Ok(0);
        }
        let rounding = if order.author.is_customer() { Rounding::Down } else { order.rounding() };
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

    /// Where a reset is the default, one more seat starts a whole new period. That is seldom what was meant.
    fn warn_of_a_new_billing_day(&mut self, old: &RatePlan, new: &RatePlan, credit: Option<usize>) {
        if old.plan.id != new.plan.id || !old.terms.shares_grid_with(&new.terms) || old.span.end == new.span.end {
            return;
        }
        let contract = self.draft.contract();
        let kept =
            FirstPeriod::of(self.new_terms, &RatePlan { anchor: old.anchor, ..new.clone() }, self.start).span(true);
        let cost = kept.paid + kept.owed - credit.map_or(contract.zero(), |place| self.done.lines[place].priced());
        let (verb, cost) = if contract.zero().exceeds(cost) { ("gives back", -cost) } else { ("costs", cost) };
        let [from, to] = [old, new].map(|held| contract.calendar.spell(held.span.end));
        self.done.warnings.push(format!(
            "The billing day moves from {from} to {to}, because anchor is reset. With anchor: keep it stays, and the change {verb} {cost} {}.",
            contract.currency
        ));
    }
}
