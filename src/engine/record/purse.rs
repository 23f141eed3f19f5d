//! Carried credit, and the cash that is left to collect once it has been used.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::line::{Line, LineKind};
use crate::engine::values::{currency::Currency, money::Money, stored};

/// Credit, and tax credit, that no bill has used yet. Both are zero or negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Purse {
    #[serde(with = "stored")]
    pub balance: Money,
    #[serde(with = "stored")]
    pub tax: Money,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Payment {
    /// Before tax.
    pub amount_due: Money,
    pub net_tax: Money,
    pub total: Money,
}

impl Payment {
    pub fn nothing(currency: Currency) -> Self {
        let zero = Money::zero(currency);
        Self { amount_due: zero, net_tax: zero, total: zero }
    }
}

impl AddAssign for Payment {
    fn add_assign(&mut self, other: Self) {
        self.amount_due += other.amount_due;
        self.net_tax += other.net_tax;
        self.total += other.total;
    }
}

/// The tax on charges that are due, less the tax on credits that are money.
pub(crate) fn net_tax(lines: &[Line], currency: Currency) -> Money {
    lines.iter().fold(Money::zero(currency), |sum, line| sum + line.tax.times(line.sign()))
}

impl Purse {
    pub fn empty(currency: Currency) -> Self {
        Self { balance: Money::zero(currency), tax: Money::zero(currency) }
    }

    pub fn held(self) -> Money {
        self.balance + self.tax
    }

    /// Uses up carried credit first, and carries whatever would leave less than nothing to pay.
    pub fn pay(&mut self, net: Money, net_tax: Money) -> Payment {
        let zero = Money::zero(net.currency());
        let owed = net + self.balance;
        self.balance = owed.min(zero);
        let cash = owed.max(zero) + net_tax + self.tax;
        self.tax = cash.min(zero);
        Payment { amount_due: owed.max(zero), net_tax, total: cash.max(zero) }
    }

    /// The same for one bill's lines. A pay-out turns credit into cash that goes the other way.
    pub fn settle(&mut self, lines: &[Line]) -> Payment {
        let currency = self.balance.currency();
        let mut paid_out = Self::empty(currency);
        for line in lines.iter().filter(|line| line.kind == LineKind::PayOut) {
            paid_out = Self { balance: paid_out.balance + line.amount, tax: paid_out.tax + line.tax };
        }
        self.tax += paid_out.tax;
        let net = lines.iter().fold(paid_out.balance, |sum, line| sum + line.signed());
        let payment = self.pay(net, net_tax(lines, currency));
        Payment { amount_due: payment.amount_due - paid_out.balance, total: payment.total - paid_out.held(), ..payment }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tax_credit_waits_for_a_bill_that_can_use_it() {
        let usd = |major: i128| Money::from_minor_units(major * 100, "USD".parse().unwrap());
        let mut purse = Purse::empty(usd(0).currency());
        // At 20%: a net credit of 45, a charge of 10, and a charge of 40.
        let totals = [(-45, -9), (10, 2), (40, 8)].map(|(net, tax)| (purse.pay(usd(net), usd(tax)).total, purse.tax));
        assert_eq!(totals, [(usd(0), usd(-9)), (usd(0), usd(-7)), (usd(6), usd(0))]);
    }
}
