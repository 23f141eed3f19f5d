//! The `set_paid` and `pay_out` actions.

use super::draft::Draft;
use crate::engine::{
    record::{
        balance::Balance,
        line::{Line, LineKind},
    },
    state::proration::Share,
    time::fraction::Fraction,
    values::counters::RatePlanKey,
    values::{amount::Amount, quantity::Quantity, refusal::Refusal, rounding::Rounding},
};

impl Draft<'_> {
    pub fn set_paid(&mut self, key: RatePlanKey, amount: Amount) -> Result<(), Refusal> {
        let contract = self.contract();
        if self.waits() && self.held(key)?.span.start == self.order.at {
            return Err(Refusal::invalid(
                "/amount",
                "nothing has been billed yet for a period that starts at the same instant",
            ));
        }
        self.held(key)?;
        // Credit comes from the rate plan as it was, so that is where the amount belongs.
        let Some(old) = self.before.to_mut().held_mut(key) else { return Ok(()) };
        let (paid, billed) = (old.span.paid, old.paid(contract));
        old.set_paid(contract, amount).map_err(|refusal| refusal.under("/amount"))?;
        self.paid_was_set |= old.span.paid != paid;
        if old.span.paid.exceeds(paid) {
            self.warnings.push(format!(
                "{} {currency} is more than the {billed} {currency} that the period of {} was worth. Later credit comes from the higher amount.",
                old.paid(contract),
                old.plan.name,
                currency = contract.currency,
            ));
        }
        if let Some(held) = self.state.held_mut(key) {
            held.span = old.span;
        }
        Ok(())
    }

    /// Pays out what the order's other lines have left.
    pub fn pay_out_line(&self, left: Balance) -> Option<Line> {
        (!left.held().is_zero()).then(|| {
            let (shared, at, amount) = (self.state.shared(self.contract()), self.order.at, -left.amount);
            let share = Share { basis: amount, fraction: Fraction { part: 1, whole: 1 }, rounding: Rounding::HalfUp };
            let line = self.state.base().line(shared, LineKind::PayOut, at..at, share);
            Line { amount, tax: -left.tax, quantity: Quantity::ONE, rate: Default::default(), working: None, ..line }
                .described(self.contract().calendar)
        })
    }
}
