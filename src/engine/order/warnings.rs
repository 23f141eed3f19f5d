//! Sentences on what may surprise the author of an order.

use super::{
    apply::Decision,
    draft::{Context, Draft},
};
use crate::engine::{
    catalog::discount::{Discount, Off},
    request::{
        accepted::AcceptedOrder,
        action::{Action, ChangeAction, Pricing},
    },
    state::{contract::Contract, rate_plan::RatePlan, snapshot::State, subscription::Subscription},
    time::instant::Instant,
    values::money::Money,
};

pub(super) fn discount_in_words(contract: &Contract, discount: Discount) -> String {
    match discount.off {
        Off::Percent(percent) => format!("{}%", percent.to_decimal()),
        Off::Amount(amount) => {
            let amount = Money::from_amount(amount, contract.currency).unwrap_or(contract.zero());
            format!("{amount} {}", contract.currency)
        }
    }
}

impl Draft<'_> {
    pub fn warn_of_a_replaced_discount(&mut self, new: Option<Discount>) {
        let old = self.state.conditions.discount.filter(|old| old.on(true, self.order.at).is_some());
        if let Some((old, new)) = old.zip(new).filter(|(old, new)| old != new) {
            let (contract, listed) = (self.contract(), self.state.base().terms.period_amount(None));
            self.warnings.push(format!(
                "The discount of {} replaces the one of {}: a period of {} costs {} {currency} in place of {} {currency}.",
                discount_in_words(contract, new),
                discount_in_words(contract, old),
                self.state.base().plan.name,
                new.off.taken_from(listed),
                old.off.taken_from(listed),
                currency = contract.currency,
            ));
        }
    }

    pub fn warn_that_the_discount_ends(&mut self, end: Instant) {
        let Some(discount) = self.state.conditions.discount else { return };
        self.warnings.push(format!(
            "The discount of {} ends on {}, because the new billing periods would make it worth more than it was.",
            discount_in_words(self.contract(), discount),
            self.contract().calendar.spell(end),
        ));
    }

    /// Of a settled draft.
    pub fn warn_of_a_discount_in_a_longer_interval(&mut self) {
        let (contract, conditions) = (self.contract(), self.state.conditions);
        let is_carried = conditions.discount == self.before.conditions.discount && self.state.ended_at.is_none();
        let Some(discount) = conditions.discount.filter(|it| is_carried && it.periods.is_some()) else { return };
        for (old, new) in self.before.rate_plans.iter().filter_map(|old| Some((old, self.state.held(old.key)?))) {
            let off = conditions.off(new.key, new.span.start);
            if off.is_some() && new.terms.price.interval.cmp_length(old.terms.price.interval).is_gt() {
                let taken = |held: &RatePlan| held.terms.period_amount(None) - held.terms.period_amount(off);
                self.warnings.push(format!(
                    "The discount of {} was given for {} periods, and now takes {} {currency} off a period of {} where it took {} {currency}.",
                    discount_in_words(contract, discount),
                    old.terms.price.interval,
                    taken(new),
                    new.terms.price.interval,
                    taken(old),
                    currency = contract.currency,
                ));
            }
        }
    }
}

pub(super) fn periods_since(due: Money) -> String {
    format!(
        "The first interval is already over. The periods since then are billed with this change: after carried credit they come to {due} {} before tax, which only due_now includes.",
        due.currency()
    )
}

/// What the changes that wait mean for an order, and it for them. `was` is the subscription that it found.
pub(super) fn about_other_changes(context: Context, was: &Subscription, decision: &Decision) -> Vec<String> {
    let (before, spell) = (decision.built_on(&was.state), |at| context.contract.calendar.spell(at));
    let mut warnings = undone_later(context, &decision.next, before, &decision.state);
    for wish in was.waiting.iter().filter(|waiting| !waiting.order.is_planned()) {
        let later =
            decision.next.waiting.iter().find(|it| it.order.version == wish.order.version && it.at() > wish.at());
        warnings.extend(later.map(|later| {
            let (from, to) = (spell(wish.at()), spell(later.at()));
            format!("The change that waited for {from} now waits for {to}, when the new period ends.")
        }));
    }
    let sets_price = |action: &Action| {
        matches!(action, Action::Change(ChangeAction { plan: None, price: Some(Pricing::UnitAmount(_)), .. }))
    };
    let plans = was.state.held(decision.record.key).zip(before.held(decision.record.key));
    if let Some((held, met)) = plans.filter(|(held, met)| held.plan.id != met.plan.id)
        && decision.record.actions.first().is_some_and(sets_price)
    {
        let (held, met) = (&held.plan.name, &met.plan);
        warnings.push(format!(
            "The price is for {}, which a waiting change brings, and not for {held}. To set the price of {held}, name its plan_id too.",
            met.name
        ));
    }
    warnings
}

/// A sentence for each later change that will undo what an order does. The order took `before` to `after`.
fn undone_later(context: Context, next: &Subscription, before: &State, after: &State) -> Vec<String> {
    let place = next.waiting.iter().position(|waiting| waiting.order.version == after.version);
    let (mut met, mut warnings) = (after, Vec::new());
    for later in &next.waiting[place.map_or(0, |place| place + 1)..] {
        let undone = undoes(before, after, met, &later.state, &later.order);
        if !undone.is_empty() {
            let day = context.contract.calendar.spell(later.at());
            warnings.push(format!("A change that waits for {day} still goes ahead, and {}.", undone.join(" and ")));
        }
        met = &later.state;
    }
    warnings
}

/// What a later change, which takes `met` to `left`, does to the things that the order altered.
fn undoes(before: &State, after: &State, met: &State, left: &State, later: &AcceptedOrder) -> Vec<String> {
    fn is_undone<T: PartialEq>([before, after, met, left]: [T; 4]) -> bool {
        before != after && met == after && left != met
    }
    let states = [before, after, met, left];
    let has = |state: &State, held: &RatePlan| {
        state.held(held.key).is_some_and(|it| it.terms == held.terms && it.plan.id == held.plan.id)
    };
    let altered: Vec<&RatePlan> = after.rate_plans.iter().filter(|held| !has(before, held)).collect();
    let resumes = before.pause.is_some() && after.pause.is_none();
    if left.ended_at != met.ended_at || later.actions().any(|action| matches!(action, Action::Pause { .. })) {
        let what = if left.ended_at.is_some() { "ends the subscription" } else { "pauses the subscription" };
        return Vec::from_iter((resumes || !altered.is_empty()).then(|| what.into()));
    }
    let mut undone = Vec::new();
    for held in altered.into_iter().filter(|held| met.held(held.key).is_some()) {
        let Some(new) = left.held(held.key) else {
            undone.push(format!("removes {}", held.plan.name));
            continue;
        };
        let rate_plans = states.map(|state| state.held(held.key));
        let sets_price = later.steps.iter().filter(|step| step.key == held.key).any(|step| {
            matches!(
                step.action,
                Action::Change(ChangeAction { price: Some(Pricing::UnitAmount(_) | Pricing::Catalog), .. })
            )
        });
        if is_undone(rate_plans.map(|it| it.map(|it| &it.plan.id))) {
            undone.push(format!("moves {} to {}", held.plan.name, new.plan.name));
        }
        if is_undone(rate_plans.map(|it| it.map(|it| it.terms.price.interval))) {
            undone.push(format!("sets the interval to {}", new.terms.price.interval));
        }
        if is_undone(rate_plans.map(|it| it.map(|it| it.terms.quantity))) {
            undone.push(format!("sets the seats of {} to {}", new.plan.name, new.terms.quantity.get()));
        }
        if sets_price && is_undone(rate_plans.map(|it| it.map(|it| &it.terms.price))) {
            let price = new.terms.price.amount;
            undone.push(format!("sets the price of {} to {price} {}", new.plan.name, price.currency()));
        }
    }
    if is_undone(states.map(|state| state.conditions.discount.map(|discount| discount.off))) {
        undone.push(
            if left.conditions.discount.is_some() { "sets another discount" } else { "removes the discount" }.into(),
        );
    }
    if is_undone(states.map(|state| state.conditions.tax)) {
        undone.push(format!("sets the tax to {}%", left.conditions.tax.to_decimal()));
    }
    undone
}
