//! A second set of books. It lives through the orders one instant at a time, works out its own anchors, periods and
//! prices, and values time without rounding. Of the engine it hears only which orders and actions were accepted and still stand.

use rust_decimal::Decimal;
use uuid::Uuid;

use super::periods::{Clock, Origin, Rate, half_up, months_or_days, rounded};
use crate::engine::*;

#[derive(Clone, Debug, PartialEq)]
struct Deal {
    plan: usize,
    period: BillingPeriod,
    count: i64,
    rate: Rate,
    seats: i64,
    by_calendar: bool,
    once: bool,
}

#[derive(Clone, Debug)]
struct Holding {
    number: Label,
    deal: Deal,
    origin: Origin,
    start: i64,
    end: i64,
    /// What was paid for the span: exactly, and as the bill rounded it, which decides how many days its credit buys.
    paid: [Decimal; 2],
    owed: Decimal,
    tax: Decimal,
}

#[derive(Clone)]
pub struct Ledger<'a> {
    plans: &'a [Plan],
    clock: Clock,
    digits: u32,
    inclusive: bool,
    tax: Decimal,
    /// What comes off, until when, and for how many periods.
    discount: Option<(Off, i64, Option<i64>)>,
    holdings: Vec<Holding>,
    running: bool,
    paused: bool,
    at_rest: bool,
    ended: bool,
    /// The exact value of all the time paid for, before tax, and its tax.
    pub value: [Decimal; 2],
}

/// An order that waits, and when it is now due.
#[derive(Clone)]
pub struct Due {
    pub id: Uuid,
    pub order: Order,
    pub at: i64,
    /// Its actions that still apply.
    pub actions: Vec<Action>,
}

impl Deal {
    fn step(&self) -> (i64, i64) {
        months_or_days(self.period, self.count)
    }

    fn grid(&self) -> (BillingPeriod, i64, bool) {
        (self.period, self.count, self.by_calendar)
    }
}

impl<'a> Ledger<'a> {
    pub fn open(plans: &'a [Plan], signup: &Signup, now: i64) -> Self {
        let (clock, digits) = (Clock::new(signup), signup.currency.digits());
        let start = signup.trial_end.or(signup.start).map_or(clock.cut(now), |start| clock.read(start));
        let (tax, value) = (signup.tax.to_decimal() / Decimal::ONE_HUNDRED, [Decimal::ZERO; 2]);
        let mut books = Self {
            plans,
            clock,
            digits,
            inclusive: signup.tax_inclusive,
            tax,
            discount: None,
            holdings: Vec::new(),
            running: false,
            paused: false,
            at_rest: false,
            ended: false,
            value,
        };
        books.discount = signup.coupon.map(|coupon| books.coupon(coupon));
        for entry in std::iter::once(&signup.base).chain(&signup.add_ons) {
            let deal = books.deal(
                &entry.plan.listing.id,
                (entry.interval.period(), entry.interval.count().into()),
                entry.quantity,
                entry.cycle,
                entry.cadence,
            );
            let stated = entry.billing_anchor.map(|at| books.clock.origin(books.clock.read(at)));
            let inherited = books.holdings.first().map(|base| base.origin).filter(|_| !deal.by_calendar);
            let origin = stated.or(inherited).unwrap_or(books.fresh_origin(&deal, start));
            books.holdings.push(books.holding(entry.number.clone().unwrap(), deal, origin, start, false));
        }
        books.count_periods(None, start);
        if start < books.clock.cut(now) {
            while let Some(at) = books.next_boundary().filter(|at| *at <= now) {
                books.turn(at);
            }
            books.value = value;
        }
        books
    }

    fn plan(&self, key: &str) -> usize {
        self.plans.iter().position(|plan| *plan.listing.id == *key).unwrap()
    }

    fn deal(
        &self,
        plan: &str,
        (period, count): (BillingPeriod, i64),
        seats: Quantity,
        cycle: BillingCycle,
        cadence: BillingCadence,
    ) -> Deal {
        let (plan, by_calendar, once) =
            (self.plan(plan), cycle == BillingCycle::Calendar, cadence == BillingCadence::OneTime);
        Deal {
            plan,
            period,
            count,
            rate: Rate::listed(&self.plans[plan], period, count, self.digits),
            seats: seats.get().into(),
            by_calendar,
            once,
        }
    }

    fn coupon(&self, Coupon { off, lasts }: Coupon) -> (Off, i64, Option<i64>) {
        match lasts {
            Lasts::Forever => (off, i64::MAX, None),
            Lasts::Until(moment) => (off, self.clock.read(moment), None),
            Lasts::Periods(periods) => (off, i64::MAX, Some(periods)),
        }
    }

    /// Of a discount for a number of periods, those that have not begun before `at`, counted one by one.
    fn periods_left(&self, at: i64) -> Option<i64> {
        let (base, (_, ends_at, _)) = (&self.holdings[0], self.discount.filter(|discount| discount.2.is_some())?);
        let next = self.clock.index(base.origin, base.deal.step(), base.end);
        let later = (next..).map(|index| self.clock.boundary(base.origin, base.deal.step(), index));
        let first = Some(base.start).filter(|start| !self.running || at <= *start);
        Some(first.into_iter().chain(later).take_while(|start| *start < ends_at).count() as i64)
            .filter(|left| *left > 0)
    }

    /// The first of the periods is the base plan's that holds `from`.
    fn count_periods(&mut self, left: Option<i64>, from: i64) {
        let base = &self.holdings[0];
        if let Some((_, ends_at, Some(periods))) = &mut self.discount {
            let periods = left.unwrap_or(*periods);
            let next = self.clock.index(base.origin, base.deal.step(), base.end);
            *ends_at = self.clock.boundary(base.origin, base.deal.step(), next + periods - i64::from(from < base.end));
        }
    }

    fn amount(&self, number: &Label, deal: &Deal, start: i64) -> Decimal {
        let listed = deal.rate.cost(deal.seats, self.digits);
        match self.discount.filter(|discount| start < discount.1).map(|discount| discount.0) {
            Some(Off::Percent(percent)) => {
                half_up(listed - listed * percent.to_decimal() / Decimal::ONE_HUNDRED, self.digits)
            }
            Some(Off::Amount(amount)) if &**number == "first-0" => (listed - amount.0).max(Decimal::ZERO),
            _ => listed,
        }
    }

    fn fresh_origin(&self, deal: &Deal, start: i64) -> Origin {
        if deal.by_calendar { self.clock.calendar_origin(deal.period, start) } else { self.clock.origin(start) }
    }

    fn holding(&self, number: Label, deal: Deal, origin: Origin, start: i64, in_full: bool) -> Holding {
        let index = self.clock.index(origin, deal.step(), start);
        let [opens, end] = [index, index + 1].map(|index| self.clock.boundary(origin, deal.step(), index));
        let (part, whole) =
            (self.clock.length(if in_full { opens } else { start }, end), self.clock.length(opens, end));
        let exact = self.amount(&number, &deal, start) * Decimal::from(part) / Decimal::from(whole);
        let (paid, owed) = if deal.rate.in_arrears { (Decimal::ZERO, exact) } else { (exact, Decimal::ZERO) };
        Holding { number, deal, origin, start, end, paid: [paid, half_up(paid, self.digits)], owed, tax: self.tax }
    }

    fn book(&mut self, priced: Decimal, rate: Decimal) {
        let net = if self.inclusive { priced / (Decimal::ONE + rate) } else { priced };
        self.value = [self.value[0] + net, self.value[1] + net * rate];
    }

    /// Books what leaving at `at` owes and gives back, and returns the credit.
    fn leave(&mut self, held: &Holding, at: i64, gives_up: bool) -> [Decimal; 2] {
        let whole = self.clock.length(held.start, held.end);
        let left = self.clock.length(at, held.end).clamp(0, whole);
        let credit = held.paid.map(|paid| paid * Decimal::from(if gives_up { 0 } else { left }) / Decimal::from(whole));
        self.book(held.owed * Decimal::from(whole - left) / Decimal::from(whole) - credit[0], held.tax);
        credit
    }

    pub fn next_boundary(&self) -> Option<i64> {
        self.holdings
            .iter()
            .map(|held| if self.running { held.end } else { held.start })
            .min()
            .filter(|_| !self.at_rest)
    }

    pub fn turn(&mut self, at: i64) {
        if self.next_boundary() != Some(at) {
            return;
        }
        let (starts, ends) = (!self.running, self.running && self.holdings[0].deal.once && self.holdings[0].end == at);
        (self.running, self.paused, self.ended, self.at_rest) = (true, false, ends, ends);
        for mut held in std::mem::take(&mut self.holdings) {
            let is_over = !starts && (ends || held.end == at);
            if is_over {
                self.leave(&held, at, false);
            }
            if is_over && !ends {
                if held.deal.once {
                    continue;
                }
                held = self.holding(held.number, held.deal, held.origin, at, false);
            }
            if starts || (is_over && !ends) {
                self.book(held.paid[0], held.tax);
            }
            self.holdings.push(held);
        }
    }

    fn place(&self, selector: &Selector) -> Option<usize> {
        self.holdings.iter().position(|held| Some(&held.number) == selector.subscription_rate_plan_number.as_ref())
    }

    /// Follows the end of the order's period, as the books stand after `reached`.
    pub fn follow(&self, due: &mut Due, reached: i64) {
        if due.order.timing != Timing::EndOfPeriod || due.at == reached {
            return;
        }
        let date = due.order.not_before.map(|date| self.clock.read(date)).filter(|date| *date > reached);
        let held =
            &self.holdings[due.order.actions[0].selector().and_then(|selector| self.place(selector)).unwrap_or(0)];
        let from = date.unwrap_or(reached + 1);
        let later = (!held.deal.once).then(|| {
            self.clock.boundary(
                held.origin,
                held.deal.step(),
                self.clock.index(held.origin, held.deal.step(), from - 1) + 1,
            )
        });
        let end = [held.start, held.end].into_iter().skip(self.running.into()).find(|end| from <= *end).or(later);
        let last = Some(self.holdings[0].end).filter(|last| {
            self.holdings[0].deal.once && from <= *last && matches!(due.order.actions[0], Action::Remove(_))
        });
        let end = end.filter(|_| !self.at_rest).map(|end| last.map_or(end, |last| last.min(end)));
        let is_swap = |action: &Action| matches!(action, Action::Change(_) | Action::Add(_) | Action::SetTerms(_));
        let stays = self.paused && due.order.not_before.is_none() && due.order.actions.iter().all(is_swap);
        let end = end.filter(|end| !stays || *end < due.at);
        due.at = end.or(date).unwrap_or(due.at.max(reached));
    }

    pub fn today(&self, now: i64) -> i64 {
        self.clock.cut(now)
    }

    /// When a new order takes effect.
    pub fn instant_of(&self, order: &Order, now: i64) -> i64 {
        let today = self.clock.cut(now);
        let mut due = Due { id: Uuid::nil(), order: order.clone(), at: -1, actions: Vec::new() };
        self.follow(&mut due, now);
        let at = match order.timing {
            Timing::On(moment) => self.clock.read(moment),
            Timing::EndOfPeriod if due.at > now => due.at,
            _ => today,
        };
        let swaps = order
            .actions
            .iter()
            .all(|action| matches!(action, Action::Change(_) | Action::Add(_) | Action::SetTerms(_)));
        if swaps && !self.running && at <= self.holdings[0].start { today } else { at }
    }

    fn changed(&self, held: &Holding, change: &ChangeAction) -> Deal {
        let old = &held.deal;
        let plan = change.plan.as_ref().map_or(old.plan, |key| self.plan(key));
        let (period, count) = (
            change.period.unwrap_or(old.period),
            change.count.unwrap_or(if change.period.is_some() { 1 } else { old.count }),
        );
        let stays =
            (plan, period, count) == (old.plan, old.period, old.count) && change.price != Some(Pricing::Catalog);
        let rate = if stays { old.rate.clone() } else { Rate::listed(&self.plans[plan], period, count, self.digits) };
        let rate = match change.price {
            Some(Pricing::UnitAmount(amount)) => rate.agreed(amount.0),
            Some(Pricing::ChangeBy(percent)) => {
                rate.times(Decimal::from(percent.factor().0) / Decimal::from(percent.factor().1), self.digits)
            }
            _ => rate,
        };
        let seats = change.quantity.map_or(old.seats, |seats| seats.get().into());
        let by_calendar = change.cycle.map_or(old.by_calendar, |cycle| cycle == BillingCycle::Calendar);
        Deal {
            plan,
            period,
            count,
            rate,
            seats,
            by_calendar,
            once: change.cadence.map_or(old.once, |cadence| cadence == BillingCadence::OneTime),
        }
    }

    /// Applies the actions that still stand.
    pub fn apply(&mut self, order: &Order, actions: &[Action], at: i64, waited: bool) {
        let mut before = self.clone();
        let (mut entries, mut restart, mut new_coupon) = (Vec::<(Label, ChangeAction)>::new(), None, false);
        for action in actions {
            let place = action.selector().and_then(|selector| self.place(selector));
            match action {
                Action::Change(change) => {
                    let held = &self.holdings[place.unwrap()];
                    entries.push((held.number.clone(), change.clone()));
                    self.holdings[place.unwrap()].deal = self.changed(held, change);
                }
                Action::Add(add) => {
                    let base = self.holdings[0].clone();
                    let cycle = add.cycle.unwrap_or(if base.deal.by_calendar {
                        BillingCycle::Calendar
                    } else {
                        BillingCycle::Anniversary
                    });
                    let deal = self.deal(
                        &add.plan,
                        add.period.map_or((base.deal.period, base.deal.count), |period| (period, 1)),
                        add.quantity,
                        cycle,
                        add.cadence,
                    );
                    entries.push((
                        add.number.clone().unwrap(),
                        ChangeAction { anchor: Some(add.anchor), ..ChangeAction::default() },
                    ));
                    self.holdings.push(Holding { number: add.number.clone().unwrap(), deal, ..base });
                }
                Action::Remove(_) => drop(self.holdings.remove(place.unwrap())),
                Action::End => (self.ended, self.at_rest) = (true, true),
                Action::SetTerms(terms) => {
                    self.tax = terms.tax.map_or(self.tax, |tax| tax.to_decimal() / Decimal::ONE_HUNDRED);
                    new_coupon |= terms.discount.is_some();
                    self.discount = terms
                        .discount
                        .map(|coupon| self.coupon(coupon))
                        .or(self.discount.filter(|_| !terms.remove_discount));
                    let old_end = restart.unwrap_or(self.holdings[0].start);
                    if let Some(end) = terms.trial_end.map(|end| self.clock.read(end)).filter(|end| *end != old_end) {
                        self.restart(end, |clock, held| held.deal.by_calendar || clock.starts(held.origin, old_end));
                        restart = Some(end);
                    }
                }
                Action::Pause { resume_at } => {
                    let resume_at = resume_at.map(|at| self.clock.read(at));
                    let resumes_at = Some(restart.unwrap_or(self.holdings[0].start)).filter(|_| !self.at_rest);
                    if !self.paused || resumes_at != resume_at {
                        self.holdings.retain(|held| {
                            !(before.running && held.deal.once && held.end <= at && &*held.number != "first-0")
                        });
                        (self.paused, self.at_rest, restart) =
                            (true, resume_at.is_none(), Some(resume_at.unwrap_or(at)));
                        self.restart(resume_at.unwrap_or(at), |_, _| true);
                    }
                }
                Action::Resume => {
                    (self.paused, self.at_rest, restart) = (false, false, Some(at));
                    self.restart(at, |_, _| true);
                }
                Action::SetPaid { selector, amount } => {
                    let old = before.place(selector).map(|place| &mut before.holdings[place]);
                    if let Some(old) = old.filter(|old| before.running && !old.deal.rate.in_arrears) {
                        let paid = if self.inclusive { amount.0 * (Decimal::ONE + old.tax) } else { amount.0 };
                        old.paid = [paid, half_up(paid, self.digits)];
                        self.holdings[place.unwrap()].paid = old.paid;
                    }
                }
                _ => {}
            }
        }
        let start = restart.unwrap_or(if before.running { at } else { before.holdings[0].start });
        self.running = !self.paused && restart.map_or(before.running, |start| start <= at);
        let left = restart.filter(|_| !new_coupon).and_then(|_| before.periods_left(at));
        if let Some(discount) = self.discount.as_mut().filter(|_| left.is_some()) {
            discount.1 = i64::MAX;
        }
        self.settle(&before, order, &entries, (at, start, waited), restart.is_some());
        if new_coupon || left.is_some() {
            let (old, new) = (&before.holdings[0], &self.holdings[0]);
            let rides_out = before.running
                && self.running
                && (old.start, old.end, old.paid, old.owed, old.tax)
                    == (new.start, new.end, new.paid, new.owed, new.tax);
            self.count_periods(left, if rides_out { new.end } else { new.start });
        }
    }

    fn restart(&mut self, start: i64, moves: impl Fn(&Clock, &Holding) -> bool) {
        for place in 0..self.holdings.len() {
            if moves(&self.clock, &self.holdings[place]) {
                self.holdings[place].origin = self.fresh_origin(&self.holdings[place].deal, start);
            }
        }
    }

    fn settle(
        &mut self,
        before: &Self,
        order: &Order,
        entries: &[(Label, ChangeAction)],
        (at, start, waited): (i64, i64, bool),
        restarts: bool,
    ) {
        let unprorated = order.proration == ProrationBehavior::None;
        let is_unbilled = |old: &Holding| waited && before.running && old.start == at;
        let ends = self.ended && !before.ended;
        for old in before.holdings.iter().filter(|_| before.running && !before.ended) {
            if ends || self.holdings.iter().all(|new| new.number != old.number) {
                self.leave(old, at, unprorated && !is_unbilled(old));
            }
        }
        for place in (0..self.holdings.len()).filter(|_| !ends && !before.ended) {
            let new = self.holdings[place].clone();
            let stated = || entries.iter().rev().filter(|entry| entry.0 == new.number).map(|entry| &entry.1);
            let (anchor, buys_days) =
                (stated().find_map(|it| it.anchor), stated().find_map(|it| it.prorate) == Some(Prorate::Period));
            let day = stated().find_map(|it| it.billing_anchor).map(|day| self.clock.origin(self.clock.read(day)));
            let Some(old) = before.holdings.iter().find(|old| old.number == new.number) else {
                let base = &self.holdings[0];
                let joins =
                    anchor == Some(AnchorMode::Keep) && (!new.deal.by_calendar || new.deal.grid() == base.deal.grid());
                let origin = if joins { base.origin } else { self.fresh_origin(&new.deal, start) };
                self.enter(place, self.holding(new.number, new.deal, origin, start, false));
                continue;
            };
            let (is_running, same_grid) = (before.running && at < old.end, old.deal.grid() == new.deal.grid());
            let period_end = |origin| {
                self.clock.boundary(origin, old.deal.step(), self.clock.index(origin, old.deal.step(), start) + 1)
            };
            let moves_day = day.is_some_and(|day| {
                period_end(day) != period_end(old.origin)
                    || (old.deal.step().0 > 0 && !self.clock.keeps_day(day, old.origin))
            });
            let terms_differ = (before.tax, before.discount) != (self.tax, self.discount)
                && (old.tax, before.amount(&old.number, &old.deal, old.start))
                    != (self.tax, self.amount(&old.number, &old.deal, start));
            let resets = anchor == Some(AnchorMode::Reset) && is_running && old.start != at;
            let keeps = day.is_none() && anchor.map_or(same_grid && !buys_days, |anchor| anchor == AnchorMode::Keep);
            let is_touched = old.deal != new.deal
                || restarts
                || moves_day
                || resets
                || (terms_differ && (is_running || !before.running || !old.deal.once));
            if !is_touched || (unprorated && keeps && is_running && !restarts && !is_unbilled(old)) {
                continue;
            }

            let credit =
                if before.running { self.leave(old, at, unprorated && !is_unbilled(old)) } else { [Decimal::ZERO; 2] };
            let on_grid = start == old.end || (is_unbilled(old) && period_start(self, old, start) == start);
            let origin = day.unwrap_or_else(|| match new.deal.by_calendar {
                by_calendar if keeps && (same_grid || !by_calendar) => new.origin,
                false if waited && !restarts && on_grid && old.deal.step().0 > 0 && new.deal.step().0 > 0 => {
                    self.clock.rebased(old.origin, old.deal.step(), start)
                }
                _ => self.fresh_origin(&new.deal, start),
            });
            let mut entering = self.holding(new.number, new.deal, origin, start, unprorated && !keeps);
            let amount = self.amount(&entering.number, &entering.deal, start);
            if buys_days && self.running && !amount.is_zero() && old.tax == self.tax && !is_unbilled(old) {
                let rounding = order.round.unwrap_or(Rounding::HalfUp);
                let billed = rounded(credit[1], self.digits, rounding);
                let days = i64::try_from(rounded(
                    billed * Decimal::from(self.clock.days(start, entering.end)) / amount,
                    0,
                    rounding,
                ))
                .unwrap();
                if days > 0 {
                    entering.origin = self.clock.extended(origin, entering.deal.step(), days);
                    entering.end = self.clock.boundary(entering.origin, entering.deal.step(), 0);
                    entering.paid = [entering.paid[0] + credit[0], entering.paid[1] + billed];
                }
            }
            self.enter(place, entering);
        }
    }

    fn enter(&mut self, place: usize, held: Holding) {
        if self.running {
            self.book(held.paid[0], held.tax);
        }
        self.holdings[place] = held;
    }
}

fn period_start(books: &Ledger, held: &Holding, at: i64) -> i64 {
    books.clock.boundary(held.origin, held.deal.step(), books.clock.index(held.origin, held.deal.step(), at))
}
