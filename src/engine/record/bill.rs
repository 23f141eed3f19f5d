//! Bills: every movement of money is one.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    change::Record,
    line::{Line, LineKind},
    purse::{Payment, Purse},
};
use crate::engine::{
    request::order::ChangeKind,
    time::{calendar::Calendar, instant::Instant},
    values::{
        keyword::keywords,
        money::Money,
        stored::{self, is_default},
    },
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Bill {
    pub reason: BillReason,
    /// The change that it bills; of several at one instant, the last. On a renewal, the backdated change that issued it.
    pub change_id: Option<Uuid>,
    #[serde(with = "stored")]
    pub at: Instant,
    pub date: NaiveDate,
    pub lines: Vec<Line>,
    #[serde(with = "stored")]
    pub opening_balance: Money,
    /// Before tax, and net of carried credit.
    #[serde(with = "stored")]
    pub amount_due: Money,
    #[serde(with = "stored")]
    pub carry_forward: Money,
    /// Tax on the charges, less tax on the credits.
    #[serde(with = "stored")]
    pub net_tax: Money,
    /// The cash to collect, with tax. Negative only on a reversal or a pay-out.
    #[serde(with = "stored")]
    pub total: Money,
    /// Carried tax credit after it: zero or negative.
    #[serde(with = "stored")]
    pub tax_balance: Money,
    /// Whether a change that was waiting takes effect with this bill.
    #[serde(default, skip_serializing_if = "is_default")]
    pub includes_pending_change: bool,
}

impl Bill {
    /// A renewal that takes the purse from `opening` to `closing`. With no lines there is no bill.
    pub(crate) fn new(
        calendar: Calendar,
        at: Instant,
        lines: Vec<Line>,
        [opening, closing]: [Purse; 2],
        payment: Payment,
    ) -> Option<Self> {
        (!lines.is_empty()).then(|| Self {
            reason: BillReason::Renewal,
            change_id: None,
            at,
            date: calendar.date_of(at),
            lines,
            opening_balance: opening.balance,
            amount_due: payment.amount_due,
            carry_forward: closing.balance,
            net_tax: payment.net_tax,
            total: payment.total,
            tax_balance: closing.tax,
            includes_pending_change: false,
        })
    }

    /// The bill of a change that is made now, or of a reversal. Its total is whatever its lines and the purses leave.
    pub(crate) fn of(record: &Record, [opening, closing]: [Purse; 2]) -> Option<Self> {
        let lines: Vec<Line> = record.billed_lines().cloned().collect();
        let amount_due = lines.iter().fold(opening.balance - closing.balance, |sum, line| sum + line.signed());
        let net_tax = super::purse::net_tax(&lines, record.currency());
        let payment = Payment { amount_due, net_tax, total: amount_due + net_tax + opening.tax - closing.tax };
        Some(Self::new(record.calendar, record.effective_at, lines, [opening, closing], payment)?.because_of(record))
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
pub(crate) struct Tab {
    pub opening: Purse,
    pub lines: Vec<Line>,
}

impl Tab {
    pub fn new(opening: Purse) -> Self {
        Self { opening, lines: Vec::new() }
    }

    pub fn add(&mut self, record: &Record) {
        self.lines.retain(|line| !record.supersedes.contains(line));
        self.lines.extend(record.billed_lines().cloned());
    }

    /// The purse that is left, and what is to pay.
    pub fn settled(&self) -> (Purse, Payment) {
        let mut purse = self.opening;
        let payment = purse.settle(&self.lines);
        (purse, payment)
    }
}
