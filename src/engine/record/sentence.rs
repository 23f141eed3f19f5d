//! The sentence that explains a line to a customer.
//!
//! Every line has one, so it is put together from its pieces: `format!` took most of the time of pricing an order.

use super::line::{Line, LineKind, Working};
use crate::engine::{
    catalog::{discount::Off, tiers::TierShare},
    time::{calendar::Calendar, fraction::Fraction},
    values::{money::Money, quantity::Quantity},
};

impl Line {
    /// Writes its sentence, once: a stored line keeps the words that it was given.
    pub(crate) fn described(self, calendar: Calendar) -> Self {
        Self { description: self.sentence(calendar), ..self }
    }

    fn sentence(&self, calendar: Calendar) -> String {
        let Self { amount, tax, .. } = *self;
        let currency = amount.currency();
        let opening = match (self.kind, self.reverses) {
            (LineKind::Credit, false) => "Credit for unused time on ",
            (LineKind::Credit, true) => "Reversal of the charge for ",
            (LineKind::Charge, true) => "Reversal of the credit for ",
            (LineKind::Charge | LineKind::DeferredCharge, _) => "Charge for ",
            (LineKind::Arrears, _) => "Charge for time used on ",
            (LineKind::PayOut, reverses) => {
                let what = if reverses { "Reversal of the pay-out" } else { "Pay-out" };
                return format!("{what} of carried credit: {amount} {currency}, and {tax} of tax.");
            }
        };
        let mut text = String::with_capacity(160);
        text.extend([opening, &self.plan_name]);
        if self.quantity != Quantity::ONE {
            text.extend([" × ", itoa::Buffer::new().format(self.quantity.get())]);
        }
        text.extend([" from ", &calendar.spell(self.start), " until ", &calendar.spell(self.end)]);
        text.extend([": ", &self.priced().text(), " ", currency.code()]);
        if self.part != self.whole {
            text.push_str(" (");
            Fraction { part: self.part, whole: self.whole }.spell(calendar, &mut text);
            text.extend([" of ", &self.basis.text(), ")"]);
        }
        if self.rate.inclusive {
            text += &format!(", which includes {tax} of tax at {}%", self.rate.percent.to_decimal());
        }
        text.push_str(if self.kind == LineKind::DeferredCharge { ", due when the period ends." } else { "." });
        text.extend(self.working.as_ref().and_then(|working| working.sentence(self.basis)));
        text
    }
}

impl Working {
    /// A lone percentage has none, because callers compare the sentences that it has always had.
    fn sentence(&self, basis: Money) -> Option<String> {
        if self.tiers.is_empty() && !matches!(self.off, Some(Off::Amount(_))) {
            return None;
        }
        let currency = basis.currency();
        let parts = self.tiers.iter().map(|TierShare { seats, tier }| match tier.flat_amount.0.is_zero() {
            true => format!("{seats} × {}", tier.unit(currency)),
            false => format!("{seats} × {} + {}", tier.unit(currency), tier.flat(currency)),
        });
        let sum = if self.tiers.is_empty() { self.listed.to_string() } else { parts.collect::<Vec<_>>().join(" + ") };
        let less = match self.off {
            Some(Off::Percent(percent)) => format!(", less {}%", percent.to_decimal()),
            Some(Off::Amount(_)) => format!(", less a discount of {}", self.listed - basis),
            None => String::new(),
        };
        Some(format!(" The period's {basis} is {sum}{less}."))
    }
}
