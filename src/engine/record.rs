//! The record of a change: its explained lines and the amounts that they add up to.

use chrono::NaiveDate;

use super::{
    Calendar, ChangeType, Currency, EffectivePolicy, Id, Instant, Label, Money, ProrationUnit, Quantity, SubType,
    Terms, keywords,
};

keywords! {
    /// What a record did.
    pub enum ChangeKind {
        PlanChange = "plan_change",
        AddOnAdded = "add_on_added",
        AddOnRemoved = "add_on_removed",
        SubscriptionEnded = "subscription_ended",
        Reversal = "reversal",
    }
}

keywords! {
    /// `credit`: unused value given back. `charge`: a period billed in advance. `arrears`: used time billed
    /// afterwards. `deferred_charge`: a period in arrears, not due until it ends.
    pub enum LineKind {
        Credit = "credit",
        Charge = "charge",
        Arrears = "arrears",
        DeferredCharge = "deferred_charge",
    }
}

/// One credit or charge: `amount` is `basis × part ÷ whole`, rounded once.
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
    /// Whether it takes back a line of a reverted change.
    pub(crate) reverses: bool,
}

impl Line {
    /// What the line adds to the bill that it is on.
    pub(crate) fn signed(&self) -> Money {
        match self.kind {
            LineKind::Credit => -self.amount,
            LineKind::Charge | LineKind::Arrears => self.amount,
            LineKind::DeferredCharge => Money::zero(self.amount.currency()),
        }
    }

    /// A sentence that a customer can read.
    pub(crate) fn sentence(&self, calendar: Calendar) -> String {
        let Self { plan_name, basis, part, whole, amount, .. } = self;
        let (what, when) = match (self.kind, self.reverses) {
            (LineKind::Credit, false) => ("Credit for unused time on", ""),
            (LineKind::Credit, true) => ("Reversal of the charge for", ""),
            (LineKind::Charge, false) => ("Charge for", ""),
            (LineKind::Charge, true) => ("Reversal of the credit for", ""),
            (LineKind::Arrears, _) => ("Charge for time used on", ""),
            (LineKind::DeferredCharge, _) => ("Charge for", ", due when the period ends"),
        };
        let seats = if self.quantity == Quantity::ONE { String::new() } else { format!(" × {}", self.quantity.get()) };
        let (start, end, currency) = (calendar.spell(self.start), calendar.spell(self.end), amount.currency());
        let unit = if calendar.unit == ProrationUnit::Day { "days" } else { "seconds" };
        let share = if part == whole { String::new() } else { format!(" ({part} of {whole} {unit} of {basis})") };
        format!("{what} {plan_name}{seats} from {start} until {end}: {amount} {currency}{share}{when}.")
    }
}

/// What a change owes, before tax. Unless the credit bought days:
///
/// `first_billing + carry_forward = charge − deferred + arrears − credit + opening_balance`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amounts {
    /// The first interval's charge before any credit.
    pub charge: Money,
    /// The part of `charge` that is in arrears, and so not due yet.
    pub deferred: Money,
    /// Used time on a plan in arrears that leaves.
    pub arrears: Money,
    /// Unused value of the plan that leaves.
    pub credit: Money,
    /// Credit still carried from earlier changes: zero or negative.
    pub opening_balance: Money,
    pub credit_applied: Money,
    /// Due when the first interval starts: never negative.
    pub first_billing: Money,
    /// Credit left for later periods: zero or negative.
    pub carry_forward: Money,
    /// On a reversal, the payment to give back.
    pub refund: Money,
    pub credit_tax: Money,
    pub charge_tax: Money,
}

impl Amounts {
    /// Adds up the lines and sets credit against what is due now. Credit that bought days is not money any more.
    pub(crate) fn settle(lines: &[Line], opening_balance: Money, bought_days: bool) -> Self {
        let zero = Money::zero(opening_balance.currency());
        let [mut charge, mut deferred, mut arrears, mut credit, mut credit_tax, mut charge_tax] = [zero; 6];
        for line in lines {
            let (total, tax) = match line.kind {
                LineKind::Credit => (&mut credit, &mut credit_tax),
                LineKind::Charge => (&mut charge, &mut charge_tax),
                LineKind::Arrears => (&mut arrears, &mut charge_tax),
                LineKind::DeferredCharge => (&mut deferred, &mut charge_tax),
            };
            *total += line.amount;
            *tax += line.tax;
        }
        let available = if bought_days { -opening_balance } else { credit - opening_balance };
        let due = charge + arrears;
        let credit_applied = available.min(due);
        Self {
            charge: charge + deferred,
            deferred,
            arrears,
            credit,
            opening_balance,
            credit_applied,
            first_billing: due - credit_applied,
            carry_forward: credit_applied - available,
            refund: zero,
            credit_tax,
            charge_tax,
        }
    }
}

/// What a change decided. Nothing in it depends on whether it is then stored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    pub kind: ChangeKind,
    /// `None` when an add-on is added.
    pub from_plan_id: Option<Id>,
    /// `None` when an add-on is removed or the subscription ends.
    pub to_plan_id: Option<Id>,
    pub sub_type: SubType,
    pub change_type: ChangeType,
    pub effective_policy: EffectivePolicy,
    pub effective_at: Instant,
    pub first_interval_starts: NaiveDate,
    /// The date that the first interval is over, credit days included.
    pub next_interval_starts: NaiveDate,
    pub credit_days: i32,
    pub amounts: Amounts,
    pub lines: Vec<Line>,
    pub warnings: Vec<String>,
    /// False during a trial or before a future start. The amounts then describe the first bill, which a later
    /// change may still replace.
    pub billing_started: bool,
    /// The subscription version that this change makes.
    pub(crate) version: i64,
    /// The version of the state that it builds on.
    pub(crate) prior_state: i64,
    pub(crate) calendar: Calendar,
    /// The rate plan that results; for a removal or an ending, the one that leaves.
    pub(crate) slot: i32,
    pub(crate) revision: i64,
    pub(crate) terms: Terms,
}

/// The tax on charges that are due, less the tax on credits that are money. Deferred charges and credit turned into
/// days are taxed, or untaxed, by the later lines that settle them.
pub(super) fn net_tax(lines: &[Line], currency: Currency, bought_days: bool) -> Money {
    lines.iter().fold(Money::zero(currency), |sum, line| match line.kind {
        LineKind::Charge | LineKind::Arrears => sum + line.tax,
        LineKind::Credit if !bought_days => sum - line.tax,
        LineKind::Credit | LineKind::DeferredCharge => sum,
    })
}

impl Record {
    pub(crate) fn net_tax(&self) -> Money {
        net_tax(&self.lines, self.amounts.charge.currency(), self.credit_days > 0)
    }

    /// The last of the days that the credit bought, counted from the first interval's start.
    pub fn credit_period_ends(&self) -> Option<NaiveDate> {
        let after_first = u64::try_from(self.credit_days - 1).ok()?;
        self.first_interval_starts.checked_add_days(chrono::Days::new(after_first))
    }
}
