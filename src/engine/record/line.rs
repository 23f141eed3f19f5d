//! One credit or charge, with the sentence that explains it.

use std::sync::Arc;

use crate::engine::{
    catalog::{discount::Off, terms::Terms, tiers::TierShare},
    time::instant::Instant,
    values::{
        counters::RatePlanKey,
        keyword::keywords,
        money::Money,
        percent::Percent,
        quantity::Quantity,
        text::{Id, Label},
    },
};

keywords! {
    /// `credit`: unused value given back. `charge`: a period billed in advance. `arrears`: used time billed
    /// afterwards. `deferred_charge`: a period in arrears, not due until it ends. `pay_out`: carried credit paid to
    /// the customer.
    pub enum LineKind {
        Credit = "credit",
        Charge = "charge",
        Arrears = "arrears",
        DeferredCharge = "deferred_charge",
        PayOut = "pay_out",
    }
}

/// A tax rate, and whether prices already hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tax {
    pub percent: Percent,
    pub inclusive: bool,
}

impl Tax {
    /// A priced amount as what it is before tax, and its tax.
    pub fn split(self, priced: Money) -> (Money, Money) {
        if !self.inclusive {
            return (priced, self.percent.of(priced));
        }
        let tax = self.percent.within(priced);
        (priced - tax, tax)
    }
}

/// How tiers and a discount led to a period's amount.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Working {
    pub listed: Money,
    pub tiers: Vec<TierShare>,
    pub off: Option<Off>,
}

impl Working {
    /// `None` for a plain price, which needs no explaining.
    pub fn of(terms: &Terms, off: Option<Off>) -> Option<Arc<Self>> {
        (terms.price.tiers.is_some() || off.is_some()).then(|| {
            let tiers = terms.price.tiers.iter().flat_map(|tiers| tiers.shares(terms.quantity)).collect();
            Arc::new(Self { listed: terms.period_amount(None), tiers, off })
        })
    }
}

/// One credit or charge: `basis × part ÷ whole`, rounded once, is its `amount`, or with tax included in the prices,
/// its `amount` and `tax` together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    pub kind: LineKind,
    pub plan_id: Id,
    pub(crate) plan_name: Label,
    pub quantity: Quantity,
    pub start: Instant,
    pub end: Instant,
    pub basis: Money,
    pub part: i64,
    pub whole: i64,
    /// Zero or more, for a credit too.
    pub amount: Money,
    pub tax: Money,
    /// For a customer to read.
    pub description: String,
    pub(crate) key: RatePlanKey,
    pub(crate) rate: Tax,
    pub(crate) working: Option<Arc<Working>>,
    /// Whether it takes back a line of a reverted change.
    pub(crate) reverses: bool,
    /// Whether this credit bought days, and so is not money any more.
    pub(crate) as_days: bool,
}

impl Line {
    /// Whether it adds to a bill or takes from it. A deferred charge, and credit turned into days, are settled with
    /// their tax by later lines.
    pub(crate) fn sign(&self) -> i64 {
        match self.kind {
            LineKind::Charge | LineKind::Arrears => 1,
            LineKind::Credit if !self.as_days => -1,
            LineKind::Credit | LineKind::DeferredCharge | LineKind::PayOut => 0,
        }
    }

    pub(crate) fn signed(&self) -> Money {
        self.amount.times(self.sign())
    }

    /// In the terms of the prices: with its tax, if they include it.
    pub(crate) fn priced(&self) -> Money {
        if self.rate.inclusive { self.amount + self.tax } else { self.amount }
    }
}
