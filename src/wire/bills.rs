//! Bills: those that have been issued, and those to come.

use std::{fmt, str::FromStr};

use chrono::NaiveDate;
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{fingerprint::short, lines::RecordLine};
use crate::{
    engine::{self, BillReason, Currency, Id, Instant, Label, Money, ProrationUnit, Subscription, text_form},
    store::StoredBill,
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

/// A bill's key, and a digest of what it is for: a number that is reused after a restore from backup must not look
/// like a repeat. Callers hold these, so the recipe must not change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BillId {
    pub subscription: Id,
    pub number: i64,
    pub tail: u32,
}

impl BillId {
    pub fn of(stored: &StoredBill) -> Self {
        Self::new(&stored.subscription_id, stored.number, &stored.bill)
    }

    pub fn new(subscription: &Id, number: i64, bill: &engine::Bill) -> Self {
        let digest = Sha256::new_with_prefix(bill.at.seconds().to_be_bytes())
            .chain_update(bill.total.minor_units().to_be_bytes())
            .chain_update(bill.change_id.unwrap_or_default());
        Self { subscription: subscription.clone(), number, tail: u128::from_be_bytes(short(digest)) as u32 }
    }
}

impl fmt::Display for BillId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bill_{}_{:08x}_{}", self.number, self.tail, self.subscription)
    }
}

impl FromStr for BillId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || {
            let ["bill", number, tail, subscription] = text.splitn(4, '_').collect::<Vec<_>>()[..] else { return None };
            Some(Self {
                subscription: subscription.parse().ok()?,
                number: number.parse().ok()?,
                tail: u32::from_str_radix(tail, 16).ok()?,
            })
        };
        read().ok_or("this is not a bill's id")
    }
}

text_form!(BillId);
