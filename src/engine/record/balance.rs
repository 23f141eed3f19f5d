//! Carried credit, and the cash that is left to collect once it has been used.

use std::ops::AddAssign;

use super::line::{Line, LineKind};
use crate::engine::values::{currency::Currency, money::Money};

/// Credit, and tax credit, that no bill has used yet. Both are zero or negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Balance {
    pub amount: Money,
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

impl Balance {
    pub fn empty(currency: Currency) -> Self {
        Self { amount: Money::zero(currency), tax: Money::zero(currency) }
    }

    pub fn held(self) -> Money {
        self.amount + self.tax
    }

    /// Uses up carried credit first, and carries whatever would leave less than nothing to pay.
    pub fn pay(&mut self, net: Money, net_tax: Money) -> Payment {
        let zero = Money::zero(net.currency());
        let owed = net + self.amount;
        self.amount = owed.min(zero);
        let cash = owed.max(zero) + net_tax + self.tax;
        self.tax = cash.min(zero);
        Payment { amount_due: owed.max(zero), net_tax, total: cash.max(zero) }
    }

    /// What is left after one bill's lines, and what is to pay. A pay-out turns credit into cash that goes the other way.
    pub fn after<'a>(mut self, lines: impl IntoIterator<Item = &'a Line>) -> (Self, Payment) {
        let (mut paid_out, mut owed) = (Self::empty(self.amount.currency()), Self::empty(self.amount.currency()));
        for line in lines {
            let (sum, sign) = if line.kind == LineKind::PayOut { (&mut paid_out, 1) } else { (&mut owed, line.sign()) };
            sum.amount += line.amount.times(sign);
            sum.tax += line.tax.times(sign);
        }
        self.tax += paid_out.tax;
        let payment = self.pay(owed.amount + paid_out.amount, owed.tax);
        let (amount_due, total) = (payment.amount_due - paid_out.amount, payment.total - paid_out.held());
        (self, Payment { amount_due, total, ..payment })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tax_credit_waits_for_a_bill_that_can_use_it() {
        let usd = |major: i128| Money::from_minor_units(major * 100, "USD".parse().unwrap());
        let mut balance = Balance::empty(usd(0).currency());
        // At 20%: a net credit of 45, a charge of 10, and a charge of 40.
        let totals =
            [(-45, -9), (10, 2), (40, 8)].map(|(net, tax)| (balance.pay(usd(net), usd(tax)).total, balance.tax));
        assert_eq!(totals, [(usd(0), usd(-9)), (usd(0), usd(-7)), (usd(6), usd(0))]);
    }
}
