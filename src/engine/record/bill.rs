//! Bills: every movement of money is one.

use chrono::NaiveDate;
use uuid::Uuid;

use super::{
    balance::{Balance, Payment},
    change::Record,
    line::{Line, LineKind},
};
use crate::engine::{
    request::order::ChangeKind,
    time::{calendar::Calendar, instant::Instant},
    values::{keyword::keywords, money::Money},
};

keywords! {
    /// Why money moves.
    pub enum BillReason {
        Start = "start",
        Renewal = "renewal",
        Change = "change",
        Reversal = "reversal",
        PayOut = "pay_out",
    }
}

/// Everything that time brings at one instant, or one change that is made now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bill {
    pub reason: BillReason,
    /// The change that it bills; of several at one instant, the last. On a renewal, the backdated change that issued it.
    pub change_id: Option<Uuid>,
    pub at: Instant,
    pub date: NaiveDate,
    pub lines: Vec<Line>,
    pub opening_balance: Money,
    /// Before tax, and net of carried credit.
    pub amount_due: Money,
    pub carry_forward: Money,
    /// Tax on the charges, less tax on the credits.
    pub net_tax: Money,
    /// The cash to collect, with tax. Negative only on a reversal or a pay-out.
    pub total: Money,
    /// Carried tax credit after it: zero or negative.
    pub tax_balance: Money,
    /// Whether a change that was waiting takes effect with this bill.
    pub includes_pending_change: bool,
}

impl Bill {
    /// A renewal that takes the balance from `opening` to `closing`. With no lines there is no bill.
    pub(crate) fn new(
        calendar: Calendar,
        at: Instant,
        lines: Vec<Line>,
        opening: Balance,
        closing: Balance,
        payment: Payment,
    ) -> Option<Self> {
        (!lines.is_empty()).then(|| Self {
            reason: BillReason::Renewal,
            change_id: None,
            at,
            date: calendar.date_of(at),
            lines,
            opening_balance: opening.amount,
            amount_due: payment.amount_due,
            carry_forward: closing.amount,
            net_tax: payment.net_tax,
            total: payment.total,
            tax_balance: closing.tax,
            includes_pending_change: false,
        })
    }

    /// The bill of a change that is made now, or of a reversal. Its total is whatever its lines and the balances leave.
    pub(crate) fn of(record: &Record, opening: Balance, closing: Balance) -> Option<Self> {
        let lines: Vec<Line> = record.billed_lines().cloned().collect();
        let amount_due = lines.iter().fold(opening.amount - closing.amount, |sum, line| sum + line.signed());
        let net_tax = super::balance::net_tax(&lines, record.currency());
        let payment = Payment { amount_due, net_tax, total: amount_due + net_tax + opening.tax - closing.tax };
        Some(Self::new(record.calendar, record.effective_at, lines, opening, closing, payment)?.because_of(record))
    }

    pub(crate) fn because_of(self, record: &Record) -> Self {
        let reason = match record.kind {
            ChangeKind::Reversal => BillReason::Reversal,
            _ if self.lines.iter().any(|line| line.kind == LineKind::PayOut) => BillReason::PayOut,
            _ if self.reason == BillReason::Start => BillReason::Start,
            _ => BillReason::Change,
        };
        Self { reason, change_id: Some(record.id), ..self }
    }
}

/// The lines that the changes of one instant have brought so far. They make one bill, so they net out.
#[derive(Clone, Debug)]
pub(crate) struct DraftBill {
    pub opening: Balance,
    pub lines: Vec<Line>,
}

impl DraftBill {
    pub fn new(opening: Balance) -> Self {
        Self { opening, lines: Vec::new() }
    }

    pub fn add(&mut self, record: &Record) {
        self.lines.retain(|line| !record.supersedes.contains(line));
        self.lines.extend(record.billed_lines().cloned());
    }
}
