//! What the lines of a change add up to.

use super::line::{Line, LineKind};
use crate::engine::values::money::Money;

/// What a change owes, before tax. Leaving out any credit that bought days:
///
/// `first_billing + carry_forward = charge − deferred + arrears − credit + opening_balance + paid_out`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amounts {
    /// The first interval's charge before any credit.
    pub charge: Money,
    /// The part of `charge` that is in arrears, and so not due yet.
    pub deferred: Money,
    /// Used time on a plan in arrears that leaves.
    pub arrears: Money,
    /// Unused value of the plan that leaves.
    pub credit: Money,
    /// Credit still carried from earlier changes: zero or negative.
    pub opening_balance: Money,
    pub credit_applied: Money,
    /// Due when the first interval starts: never negative.
    pub first_billing: Money,
    /// Credit left for later periods: zero or negative.
    pub carry_forward: Money,
    /// On a reversal, the payment to give back.
    pub refund: Money,
    pub credit_tax: Money,
    pub charge_tax: Money,
    /// Carried credit paid to the customer; negative when that is reversed.
    pub paid_out: Money,
}

impl Amounts {
    /// Adds up the lines and sets credit against what is due now.
    pub(crate) fn settle(lines: &[Line], opening_balance: Money) -> Self {
        let zero = Money::zero(opening_balance.currency());
        let [mut charge, mut deferred, mut arrears, mut credit, mut credit_tax, mut charge_tax, mut paid_out] =
            [zero; 7];
        let mut owed = opening_balance;
        for line in lines {
            let (total, tax) = match line.kind {
                LineKind::Credit => (&mut credit, &mut credit_tax),
                LineKind::Charge => (&mut charge, &mut charge_tax),
                LineKind::Arrears => (&mut arrears, &mut charge_tax),
                LineKind::DeferredCharge => (&mut deferred, &mut charge_tax),
                LineKind::PayOut => {
                    paid_out += if line.reverses { -line.amount } else { line.amount };
                    continue;
                }
            };
            *total += line.amount;
            *tax += line.tax;
            owed += line.signed();
        }
        owed += paid_out;
        Self {
            charge: charge + deferred,
            deferred,
            arrears,
            credit,
            opening_balance,
            credit_applied: (charge + arrears - owed.max(zero)).max(zero),
            first_billing: owed.max(zero),
            carry_forward: owed.min(zero),
            refund: zero,
            credit_tax,
            charge_tax,
            paid_out,
        }
    }
}
