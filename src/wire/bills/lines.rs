//! A line, with all that a customer needs to check it on a calculator.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    engine::{Amount, Id, Instant, Label, Line, LineKind, Money, Percent, ProrationUnit, Quantity},
    wire::subscriptions::split,
};

/// One credit or charge. Its span is half-open.
#[derive(Serialize, ToSchema)]
pub(crate) struct RecordLine {
    kind: LineKind,
    plan_id: Id,
    /// As it was when the line was priced.
    plan_name: Label,
    quantity: Quantity,
    #[schema(examples(
        "Credit for unused time on Starter from 2025-04-16 until 2025-05-01: 5.00 USD (15 of 30 days of 10.00)."
    ))]
    description: String,
    period_start: Instant,
    period_end: Instant,
    /// What the fraction is taken of. It holds the tax if `tax_inclusive` is true.
    basis_amount: Money,
    /// How tiers and a discount led to `basis_amount`. Null for a plain price, and for a span that was billed at
    /// another amount than its terms now give.
    pricing: Option<LinePricing>,
    fraction: Fraction,
    /// Before tax. Zero or more, for a credit too.
    amount: Money,
    tax_amount: Money,
    #[schema(value_type = String, examples("19"))]
    tax_percent: Percent,
    tax_inclusive: bool,
}

#[derive(Serialize, ToSchema)]
struct Fraction {
    numerator: i64,
    denominator: i64,
    unit: ProrationUnit,
}

/// `list_amount` less `discount_amount` is the line's `basis_amount`.
#[derive(Serialize, ToSchema)]
struct LinePricing {
    /// The period's amount before any discount: the sum of the tiers, rounded once.
    list_amount: Money,
    /// Empty for a price that has none.
    tiers: Vec<LineTier>,
    #[schema(value_type = Option<String>, examples("12.5"))]
    discount_percent: Option<Percent>,
    discount_amount: Money,
}

/// It adds `quantity` times `unit_amount`, and `flat_amount`.
#[derive(Serialize, ToSchema)]
struct LineTier {
    quantity: i64,
    #[schema(value_type = String, examples("17.50"))]
    unit_amount: Amount,
    #[schema(value_type = String, examples("0.00"))]
    flat_amount: Amount,
}

impl RecordLine {
    pub fn all(lines: &[Line], unit: ProrationUnit) -> Vec<Self> {
        lines.iter().map(|line| Self::new(line, unit)).collect()
    }

    fn new(line: &Line, unit: ProrationUnit) -> Self {
        let currency = line.amount.currency();
        let pricing = line.working.as_ref().map(|working| LinePricing {
            list_amount: working.listed,
            tiers: working
                .tiers
                .iter()
                .map(|it| LineTier {
                    quantity: it.seats,
                    unit_amount: it.tier.unit(currency),
                    flat_amount: it.tier.flat(currency),
                })
                .collect(),
            discount_percent: working.off.and_then(|off| split(off).0),
            discount_amount: working.listed - line.basis,
        });
        Self {
            kind: line.kind,
            plan_id: line.plan_id.clone(),
            plan_name: line.plan_name.clone(),
            quantity: line.quantity,
            description: line.description.clone(),
            period_start: line.start,
            period_end: line.end,
            basis_amount: line.basis,
            pricing,
            fraction: Fraction { numerator: line.part, denominator: line.whole, unit },
            amount: line.amount,
            tax_amount: line.tax,
            tax_percent: line.rate.percent,
            tax_inclusive: line.rate.inclusive,
        }
    }
}
