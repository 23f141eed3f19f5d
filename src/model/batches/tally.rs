//! What one chunk adds to its batch's counts and totals.

use super::{
    batch::{Cause, Totals},
    rows::{BatchRow, RowOutcome},
};
use crate::engine::{Currency, Money};

#[derive(Default)]
pub(crate) struct Tally {
    /// Ids that turned out not to be in the cohort.
    pub left_out: i64,
    pub priced: i64,
    pub committed: i64,
    pub undone: i64,
    pub pinned: bool,
    pub moves_interval: i64,
    pub moves_billing_day: i64,
    pub not_billed: i64,
    pub stacked: i64,
    pub displaced: i64,
    pub totals: Vec<Totals>,
    pub causes: Vec<Cause>,
}

impl Tally {
    pub fn add_row(&mut self, row: &BatchRow) {
        match (&row.cause, row.currency) {
            (Some(cause), _) => self.add_cause(row.outcome, cause, row.detail.as_deref().unwrap_or_default()),
            (None, Some(currency)) => self.add_amounts(row, currency),
            (None, None) => {}
        }
        self.priced += i64::from(row.outcome == RowOutcome::Priced);
        self.pinned |= row.pinned;
        self.moves_interval += i64::from(row.moves_interval);
        self.moves_billing_day += i64::from(row.moves_billing_day);
        self.not_billed += i64::from(row.not_billed);
        self.stacked += i64::from(row.stacked);
        self.displaced += i64::from(row.displaced);
    }

    pub fn add_cause(&mut self, outcome: RowOutcome, cause: &str, detail: &str) {
        let Some(known) = self.causes.iter_mut().find(|known| known.cause == cause) else {
            return self.causes.push(Cause { outcome, cause: cause.into(), subscriptions: 1, example: detail.into() });
        };
        known.subscriptions += 1;
        if detail < known.example.as_str() {
            known.example = detail.into();
        }
    }

    /// How many rows of this outcome have a cause.
    pub fn with_cause(&self, outcome: RowOutcome) -> i64 {
        self.causes.iter().filter(|cause| cause.outcome == outcome).map(|cause| cause.subscriptions).sum()
    }

    fn add_amounts(&mut self, row: &BatchRow, currency: Currency) {
        let zero = Money::zero(currency);
        let totals = match self.totals.iter().position(|totals| totals.credit.currency() == currency) {
            Some(place) => &mut self.totals[place],
            None => self.totals.push_mut(Totals {
                outcome: row.outcome,
                subscriptions: 0,
                credit: zero,
                charge: zero,
                amount_due: zero,
                carry_forward: zero,
                mrr_change: zero,
            }),
        };
        let money = |amount: Option<_>| amount.and_then(|amount| Money::from_decimal(amount, currency)).unwrap_or(zero);
        totals.subscriptions += 1;
        totals.mrr_change += money(row.mrr_change);
        if !row.not_billed {
            totals.credit += money(row.credit);
            totals.charge += money(row.charge);
            totals.amount_due += money(row.amount_due);
            totals.carry_forward += money(row.carry_forward);
        }
    }
}
