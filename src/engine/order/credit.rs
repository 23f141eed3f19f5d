//! The `set_paid` and `pay_out` actions.

use super::draft::Draft;
use crate::engine::{
    record::{
        line::{Line, LineKind},
        purse::Purse,
    },
    values::{amount::Amount, quantity::Quantity, refusal::Refusal, rounding::Rounding},
};

impl Draft<'_> {
    pub fn set_paid(&mut self, slot: i32, amount: Amount) -> Result<(), Refusal> {
        let contract = self.contract();
        if self.is_scheduled() && self.held(slot)?.span.start == self.at {
            return Err(Refusal::invalid(
                "/amount",
                "nothing has been billed yet for a period that starts at the same instant",
            ));
        }
        self.held(slot)?;
        // Credit comes from the rate plan as it was, so that is where the amount belongs.
        let Some(old) = self.before.held_mut(slot) else { return Ok(()) };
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
        if let Some(held) = self.state.held_mut(slot) {
            held.span = old.span;
        }
        Ok(())
    }

    /// Pays out what the order's other lines have left.
    pub fn pay_out_line(&self, left: Purse) -> Option<Line> {
        (self.pays_out && !left.held().is_zero()).then(|| {
            let (shared, amount) = ((self.contract(), &self.state.conditions), -left.balance);
            let line =
                self.state.base().line(shared, LineKind::PayOut, (self.at, self.at), (amount, 1, 1), Rounding::HalfUp);
            Line { amount, tax: -left.tax, quantity: Quantity::ONE, rate: Default::default(), working: None, ..line }
                .described(self.contract().calendar)
        })
    }
}
