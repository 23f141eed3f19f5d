//! A plan as one subscription holds it, and how time renews it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::contract::{Conditions, Contract};
use crate::engine::{
    catalog::{plan::Listing, price::BillingTiming, terms::Terms},
    request::action::Selector,
    time::{
        calendar::Calendar,
        grid::{Anchor, BillingCycle, Grid},
        instant::Instant,
    },
    values::{
        amount::Amount,
        money::Money,
        percent::Percent,
        refusal::Refusal,
        stored::{self, is_default},
        text::{Id, Label},
    },
};

/// The stretch of time last billed: a whole period, a stub, or a period extended by credit days. Its values are in the
/// terms of the prices: with tax, if they include it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Span {
    #[serde(with = "stored")]
    pub start: Instant,
    /// Always a boundary of the rate plan's grid.
    #[serde(with = "stored")]
    pub end: Instant,
    /// Charged at its start, before credit, plus any credit turned into its days.
    #[serde(with = "stored")]
    pub paid: Money,
    /// Falls due at its end.
    #[serde(with = "stored")]
    pub owed: Money,
    /// The rate that it was priced at, which a credit gives back.
    #[serde(default, with = "stored", skip_serializing_if = "is_default")]
    pub tax: Percent,
    /// False until billing starts or resumes.
    pub begun: bool,
}

impl Span {
    pub fn new((start, end): (Instant, Instant), charge: Money, timing: BillingTiming, tax: Percent) -> Self {
        let zero = Money::zero(charge.currency());
        let (paid, owed) = if timing == BillingTiming::Advance { (charge, zero) } else { (zero, charge) };
        Self { start, end, paid, owed, tax, begun: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RatePlan {
    /// Names the instance through all its changes; 0 is the base plan. Never reused.
    pub slot: i32,
    /// The subscription version that last changed it.
    pub revision: i64,
    pub number: Label,
    pub plan: Arc<Listing>,
    pub terms: Terms,
    pub anchor: Anchor,
    pub span: Span,
}

impl RatePlan {
    pub fn grid(&self, calendar: Calendar) -> Grid {
        Grid { calendar, anchor: self.anchor, interval: self.terms.price.interval }
    }

    pub fn next_boundary(&self) -> Instant {
        if self.span.begun { self.span.end } else { self.span.start }
    }

    pub fn ends_at(&self) -> Option<Instant> {
        self.terms.is_one_time().then_some(self.span.end)
    }

    /// The first period end at or after `from`. The start of billing counts as one.
    pub fn period_end_from(&self, calendar: Calendar, from: Instant) -> Option<Instant> {
        let stored = [self.next_boundary(), self.span.end].into_iter().find(|end| from <= *end);
        stored.or_else(|| (!self.terms.is_one_time()).then(|| self.grid(calendar).cell_holding(from.plus(-1)).end))
    }

    /// The anchor for periods that start afresh.
    pub fn anchor_at(&self, calendar: Calendar, start: Instant) -> Anchor {
        match self.terms.cycle {
            BillingCycle::Calendar => Anchor::calendar(calendar, self.terms.price.interval.period(), start),
            BillingCycle::Anniversary => Anchor::at(calendar, start),
        }
    }

    /// What was paid for the span, before tax.
    pub fn paid(&self, contract: &Contract) -> Money {
        if self.span.begun { contract.tax(self.span.tax).split(self.span.paid).0 } else { contract.zero() }
    }

    pub fn set_paid(&mut self, contract: &Contract, paid: Amount) -> Result<(), Refusal> {
        let paid = Money::from_amount(paid, contract.currency)?;
        if self.span.begun && self.terms.price.timing == BillingTiming::Advance {
            if paid != self.paid(contract) {
                self.span.paid = if contract.tax_inclusive { self.span.tax.gross_of(paid) } else { paid };
            }
        } else if !paid.is_zero() {
            return Err(Refusal::invalid(
                "",
                "nothing has been billed for this period: it is in arrears or has not begun",
            ));
        }
        Ok(())
    }

    /// Passes every boundary up to and including `through` in one step, and returns what they bill and its tax.
    /// The caller drops a one-time plan whose span is over.
    pub(super) fn renew(&mut self, contract: &Contract, conditions: &Conditions, through: Instant) -> (Money, Money) {
        let mut billed = (contract.zero(), contract.zero());
        let mut bill = |priced, percent, times| {
            let (amount, tax) = contract.tax(percent).split(priced);
            billed = (billed.0 + amount.times(times), billed.1 + tax.times(times));
        };
        if !self.span.begun && self.span.start <= through {
            self.span.begun = true;
            bill(self.span.paid, self.span.tax, 1);
        }
        if self.span.end <= through {
            bill(self.span.owed, self.span.tax, 1);
        }
        if self.span.end <= through && !self.terms.is_one_time() {
            let grid = self.grid(contract.calendar);
            let first = grid.cell_after(self.span.end);
            let current = if through < first.end { first } else { grid.cell_holding(through) };
            let start = if through < first.end { self.span.end } else { current.start };
            let amount = |start| self.terms.period_amount(conditions.off(self.slot, start));
            // The whole periods in between cost one amount until a discount ends, and another from then on.
            let between = current.index - first.index;
            let discount_ends = conditions.discount.and_then(|discount| discount.ends_at);
            let early = match discount_ends.filter(|end| self.span.end < *end && *end <= start) {
                Some(end) => (grid.cell_holding(end.plus(-1)).index - first.index + 1).clamp(0, between),
                None => between,
            };
            bill(amount(self.span.end), conditions.tax, early);
            bill(amount(start), conditions.tax, between - early);
            self.span = Span::new((start, current.end), amount(start), self.terms.price.timing, conditions.tax);
            bill(self.span.paid, conditions.tax, 1);
        }
        billed
    }
}

impl Selector {
    /// The slot of the one rate plan that every given selector names.
    pub(crate) fn select(&self, subscription: &Id, version: i64, rate_plans: &[RatePlan]) -> Result<i32, Refusal> {
        if *self == Self::default() {
            return Ok(0);
        }
        let by_id = |id: &str, held: &RatePlan| {
            let named = subscription.parse_rate_plan_id(id);
            named.is_some_and(|(slot, revision)| slot == held.slot && (1..=version).contains(&revision))
        };
        type Names<'a> = &'a dyn Fn(&str, &RatePlan) -> bool;
        let selectors: [(&str, &Option<Label>, Names); 4] = [
            ("/rate_plan_id", &self.rate_plan_id, &by_id),
            ("/subscription_rate_plan_number", &self.subscription_rate_plan_number, &|text, held| {
                *held.number == *text
            }),
            ("/product_rate_plan_id", &self.product_rate_plan_id, &|text, held| *held.plan.id == *text),
            ("/product_rate_plan_number", &self.product_rate_plan_number, &|text, held| {
                held.plan.number.as_deref() == Some(text)
            }),
        ];
        let mut candidates: Vec<&RatePlan> = rate_plans.iter().collect();
        let mut last = "";
        for (pointer, text, names) in selectors {
            let Some(text) = text.as_deref() else { continue };
            if !rate_plans.iter().any(|held| names(text, held)) {
                return Err(Refusal::invalid(pointer, format!("{text:?} names no rate plan of this subscription")));
            }
            candidates.retain(|held| names(text, held));
            if candidates.is_empty() {
                return Err(Refusal::invalid(pointer, "the selectors name different rate plans"));
            }
            last = pointer;
        }
        match candidates[..] {
            [held] => Ok(held.slot),
            _ => Err(Refusal::invalid(last, "several rate plans match: name one by its rate_plan_id")),
        }
    }
}
