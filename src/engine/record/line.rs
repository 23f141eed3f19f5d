//! One credit or charge, with the sentence that explains it.

use std::{fmt::Write, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::engine::{
    catalog::{discount::Off, terms::Terms, tiers::TierShare},
    time::{
        calendar::{Calendar, ProrationUnit},
        instant::Instant,
    },
    values::{
        keyword::keywords,
        money::Money,
        percent::Percent,
        quantity::Quantity,
        stored::{self, is_default},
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tax {
    #[serde(with = "stored")]
    pub percent: Percent,
    #[serde(default, skip_serializing_if = "is_default")]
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Working {
    #[serde(with = "stored")]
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

    /// A lone percentage has no sentence, because callers compare the sentences that it has always had.
    fn explain(&self, basis: Money, text: &mut String) -> std::fmt::Result {
        if self.tiers.is_empty() && !matches!(self.off, Some(Off::Amount(_))) {
            return Ok(());
        }
        let currency = basis.currency();
        let parts = self.tiers.iter().map(|TierShare { seats, tier }| match tier.flat_amount.0.is_zero() {
            true => format!("{seats} × {}", tier.unit(currency)),
            false => format!("{seats} × {} + {}", tier.unit(currency), tier.flat(currency)),
        });
        let sum = if self.tiers.is_empty() { self.listed.to_string() } else { parts.collect::<Vec<_>>().join(" + ") };
        write!(text, " The period's {basis} is {sum}")?;
        match self.off {
            Some(Off::Percent(percent)) => write!(text, ", less {}%.", percent.to_decimal()),
            Some(Off::Amount(_)) => write!(text, ", less a discount of {}.", self.listed - basis),
            None => write!(text, "."),
        }
    }
}

/// One credit or charge: `basis × part ÷ whole`, rounded once, is its `amount`, or with tax included in the prices,
/// its `amount` and `tax` together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Line {
    pub kind: LineKind,
    pub plan_id: Id,
    pub(crate) plan_name: Label,
    pub quantity: Quantity,
    #[serde(with = "stored")]
    pub start: Instant,
    #[serde(with = "stored")]
    pub end: Instant,
    #[serde(with = "stored")]
    pub basis: Money,
    pub part: i64,
    pub whole: i64,
    /// Zero or more, for a credit too.
    #[serde(with = "stored")]
    pub amount: Money,
    #[serde(with = "stored")]
    pub tax: Money,
    /// For a customer to read.
    pub description: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) slot: i32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) rate: Tax,
    pub(crate) working: Option<Arc<Working>>,
    /// Whether it takes back a line of a reverted change.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) reverses: bool,
    /// Whether this credit bought days, and so is not money any more.
    #[serde(default, skip_serializing_if = "is_default")]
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

    /// Writes its sentence, once: a stored line keeps the words that it was given.
    pub(crate) fn described(mut self, calendar: Calendar) -> Self {
        let mut text = String::with_capacity(160);
        self.describe(calendar, &mut text).expect("a String takes any write");
        self.description = text;
        self
    }

    fn describe(&self, calendar: Calendar, text: &mut String) -> std::fmt::Result {
        let Self { plan_name, basis, part, whole, amount, tax, .. } = self;
        let currency = amount.currency();
        let what = match (self.kind, self.reverses) {
            (LineKind::Credit, false) => "Credit for unused time on",
            (LineKind::Credit, true) => "Reversal of the charge for",
            (LineKind::Charge, true) => "Reversal of the credit for",
            (LineKind::Charge | LineKind::DeferredCharge, _) => "Charge for",
            (LineKind::Arrears, _) => "Charge for time used on",
            (LineKind::PayOut, reverses) => {
                let what = if reverses { "Reversal of the pay-out" } else { "Pay-out" };
                return write!(text, "{what} of carried credit: {amount} {currency}, and {tax} of tax.");
            }
        };
        write!(text, "{what} {plan_name}")?;
        if self.quantity != Quantity::ONE {
            write!(text, " × {}", self.quantity.get())?;
        }
        write!(
            text,
            " from {} until {}: {} {currency}",
            calendar.spell(self.start),
            calendar.spell(self.end),
            self.priced()
        )?;
        if part != whole {
            let unit = if calendar.unit == ProrationUnit::Day { "days" } else { "seconds" };
            write!(text, " ({part} of {whole} {unit} of {basis})")?;
        }
        if self.rate.inclusive {
            write!(text, ", which includes {tax} of tax at {}%", self.rate.percent.to_decimal())?;
        }
        text.push_str(if self.kind == LineKind::DeferredCharge { ", due when the period ends." } else { "." });
        self.working.as_ref().map_or(Ok(()), |working| working.explain(*basis, text))
    }
}
