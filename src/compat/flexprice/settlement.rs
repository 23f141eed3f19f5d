//! A change's bill in the words of version 2: an invoice for what it asks, or a wallet credit for what it gives back.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    engine::{Bill, Currency, Id, Instant, Label, Line, Money},
    model::{BillId, ChangeStatus, Decided},
};

#[derive(Serialize, ToSchema)]
pub(super) struct FlexpriceSettlement {
    /// The bill's id. Null in a preview.
    id: Option<String>,
    /// `created` with an invoice, `wallet_credit` with a wallet transaction.
    action: &'static str,
    /// `preview` or `issued`.
    status: &'static str,
    invoice: Option<FlexpriceSwapInvoice>,
    wallet_transaction: Option<FlexpriceWalletCredit>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceSwapInvoice {
    id: Option<String>,
    subscription_id: Id,
    customer_id: Option<Label>,
    currency: Currency,
    /// The sum of the lines.
    subtotal: Money,
    total_tax: Money,
    /// Carried credit that the bill uses, with its tax.
    total_prepaid_credits_applied: Money,
    /// The bill's `total`.
    total: Money,
    /// The same.
    amount_due: Money,
    due_date: Instant,
    line_items: Vec<FlexpriceSwapLine>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceSwapLine {
    display_name: String,
    /// The plan's id.
    entity_id: Id,
    plan_display_name: Label,
    /// Negative for a credit.
    amount: Money,
    currency: Currency,
    quantity: String,
    period_start: Instant,
    period_end: Instant,
}

/// What joins the subscription's `balance` and `tax_balance`.
#[derive(Serialize, ToSchema)]
struct FlexpriceWalletCredit {
    id: Option<String>,
    customer_id: Option<Label>,
    /// Always `credit`.
    r#type: &'static str,
    amount: Money,
    /// The same.
    credit_amount: Money,
    currency: Currency,
}

impl FlexpriceSettlement {
    pub fn all(decided: &Decided) -> Vec<Self> {
        let numbered = decided.decision.bills.iter().zip(decided.before.bills_issued + 1..);
        numbered.flat_map(|(bill, number)| Self::of(decided, bill, number)).flatten().collect()
    }

    /// There are both only where a bill owes tax though it gives credit, as after a change of the tax rate.
    fn of(Decided { change, .. }: &Decided, bill: &Bill, number: i64) -> [Option<Self>; 2] {
        let (currency, is_preview) = (bill.total.currency(), change.status == ChangeStatus::Preview);
        let id = (!is_preview).then(|| BillId::new(&change.subscription_id, number, bill).to_string());
        let zero = Money::zero(currency);
        let subtotal = bill.lines.iter().fold(zero, |sum, line| sum + line.signed());
        let net = subtotal + bill.net_tax;
        let line = |line: &Line| FlexpriceSwapLine {
            display_name: line.description.clone(),
            entity_id: line.plan_id.clone(),
            plan_display_name: line.plan_name.clone(),
            amount: line.signed(),
            currency,
            quantity: line.quantity.get().to_string(),
            period_start: line.start,
            period_end: line.end,
        };
        let invoice = (net.max(bill.total).minor_units() > 0).then(|| FlexpriceSwapInvoice {
            id: id.clone(),
            subscription_id: change.subscription_id.clone(),
            customer_id: change.customer_id.clone(),
            currency,
            subtotal,
            total_tax: bill.net_tax,
            total_prepaid_credits_applied: (net - bill.total).max(zero),
            total: bill.total,
            amount_due: bill.total,
            due_date: bill.at,
            line_items: bill.lines.iter().filter(|line| line.sign() != 0).map(line).collect(),
        });
        let credit = (bill.total.minor_units() > net.minor_units()).then(|| FlexpriceWalletCredit {
            id: id.clone(),
            customer_id: change.customer_id.clone(),
            r#type: "credit",
            amount: bill.total - net,
            credit_amount: bill.total - net,
            currency,
        });
        let status = if is_preview { "preview" } else { "issued" };
        let entry =
            |action, invoice, wallet_transaction| Self { id: id.clone(), action, status, invoice, wallet_transaction };
        [invoice.map(|it| entry("created", Some(it), None)), credit.map(|it| entry("wallet_credit", None, Some(it)))]
    }
}
