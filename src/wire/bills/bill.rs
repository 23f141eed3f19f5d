//! Bills: those that have been issued, and those to come.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::lines::RecordLine;
use crate::{
    engine::{self, BillReason, Currency, Id, Instant, Label, Money, ProrationUnit, Subscription},
    model::{BillId, StoredBill},
};

/// Everything that falls due at one instant.
#[derive(Serialize, ToSchema)]
pub(crate) struct UpcomingBill {
    date: NaiveDate,
    due_at: Instant,
    reason: BillReason,
    lines: Vec<RecordLine>,
    /// Carried credit before this bill; zero or negative.
    opening_balance: Money,
    /// Before tax, and net of carried credit.
    amount_due: Money,
    /// Carried credit after this bill.
    carry_forward: Money,
    /// Tax on the charges, less tax on the credits.
    net_tax_amount: Money,
    /// Carried tax credit after this bill.
    tax_balance: Money,
    /// The cash to collect, with tax. Negative only on a reversal or a pay-out.
    total: Money,
    /// Whether a change that waited takes effect with this bill. What it owes is then part of `amount_due`.
    includes_pending_change: bool,
}

impl UpcomingBill {
    fn new(bill: &engine::Bill, unit: ProrationUnit) -> Self {
        Self {
            date: bill.date,
            due_at: bill.at,
            reason: bill.reason,
            lines: RecordLine::all(&bill.lines, unit),
            opening_balance: bill.opening_balance,
            amount_due: bill.amount_due,
            carry_forward: bill.carry_forward,
            net_tax_amount: bill.net_tax,
            tax_balance: bill.tax_balance,
            total: bill.total,
            includes_pending_change: bill.includes_pending_change,
        }
    }

    pub fn next(subscription: &Subscription, now: Instant, count: usize) -> Vec<Self> {
        subscription
            .upcoming(now)
            .take(count)
            .map(|bill| Self::new(&bill, subscription.contract.calendar.unit))
            .collect()
    }
}

/// One movement of money. It never changes. Move each bill's `total` once, and nothing else.
#[derive(Serialize, ToSchema)]
pub(crate) struct Bill {
    #[schema(value_type = String, examples("bill_2_9f3c51d0_acme"))]
    id: BillId,
    subscription_id: Id,
    customer_id: Option<Label>,
    currency: Currency,
    /// The change that it bills; of several at one instant, the last. On a renewal, the backdated change that issued it.
    change_id: Option<Uuid>,
    #[serde(flatten)]
    figures: UpcomingBill,
}

impl Bill {
    pub fn new(stored: &StoredBill) -> Self {
        Self {
            id: BillId::of(stored),
            subscription_id: stored.subscription_id.clone(),
            customer_id: stored.customer_id.clone(),
            currency: stored.bill.total.currency(),
            change_id: stored.bill.change_id,
            figures: UpcomingBill::new(&stored.bill, stored.unit),
        }
    }
}
