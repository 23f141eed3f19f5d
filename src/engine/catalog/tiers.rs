//! Prices that depend on the number of seats.

use rust_decimal::Decimal;

use crate::engine::values::{
    amount::{Amount, scaled},
    currency::Currency,
    keyword::keywords,
    money::Money,
    quantity::Quantity,
    refusal::Refusal,
    rounding::Rounding,
};

const MAX_TIERS: usize = 50;
/// A tier's unit amount may be far under one minor unit.
const FINE_DIGITS: u32 = 12;

keywords! {
    /// `graduated`: each seat at its own tier's rate. `volume`: all seats at the rate of the tier that holds the total.
    pub enum TiersMode {
        Graduated = "graduated",
        Volume = "volume",
    }
}

/// The rate for the seats after the tier before, up to and including `up_to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tier {
    /// `None` on the last tier.
    pub up_to: Option<i64>,
    /// Up to 12 decimal places.
    pub unit_amount: Amount,
    /// Charged once when the tier is used.
    pub flat_amount: Amount,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tiers {
    pub mode: TiersMode,
    pub tiers: Vec<Tier>,
}

/// The seats that one tier prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TierShare {
    pub seats: i64,
    pub tier: Tier,
}

fn fine(amount: Amount) -> Option<i128> {
    scaled(amount.0, FINE_DIGITS)
}

fn to_money(fine: i128, currency: Currency) -> Money {
    Money::from_minor_units(Rounding::HalfUp.divide(fine, 10_i128.pow(FINE_DIGITS - currency.digits())), currency)
}

impl Tiers {
    pub fn check(&self, currency: Currency) -> Result<(), Refusal> {
        if !(1..=MAX_TIERS).contains(&self.tiers.len()) {
            return Err(Refusal::invalid("/tiers", format!("a price takes 1 to {MAX_TIERS} tiers")));
        }
        let mut floor = 0;
        for (index, tier) in self.tiers.iter().enumerate() {
            let is_last = index + 1 == self.tiers.len();
            tier.check(floor, is_last, currency).map_err(|refusal| refusal.under(&format!("/tiers/{index}")))?;
            floor = tier.up_to.unwrap_or(floor);
        }
        Ok(())
    }

    pub fn shares(&self, quantity: Quantity) -> impl Iterator<Item = TierShare> {
        let total = i64::from(quantity.get());
        let floors = std::iter::once(0).chain(self.tiers.iter().filter_map(|tier| tier.up_to));
        self.tiers.iter().zip(floors).filter(move |(_, floor)| *floor < total).filter_map(move |(tier, floor)| {
            let top = tier.up_to.unwrap_or(total).min(total);
            match self.mode {
                TiersMode::Graduated => Some(TierShare { seats: top - floor, tier: *tier }),
                TiersMode::Volume => (top == total).then_some(TierShare { seats: total, tier: *tier }),
            }
        })
    }

    /// Summed exactly, and rounded once, half up.
    pub fn amount(&self, quantity: Quantity, currency: Currency) -> Money {
        let exact = |TierShare { seats, tier }| {
            fine(tier.unit_amount).unwrap_or_default() * i128::from(seats) + fine(tier.flat_amount).unwrap_or_default()
        };
        to_money(self.shares(quantity).map(exact).sum(), currency)
    }

    /// Every amount times `part ÷ whole`, rounded half up to the digits that it may have.
    pub fn scaled(&self, (part, whole): (i64, i64), currency: Currency) -> Result<Self, Refusal> {
        let scale = |amount: Amount, digits| {
            let units = Rounding::HalfUp.divide(scaled(amount.0, digits)?.checked_mul(part.into())?, whole.into());
            Decimal::try_from_i128_with_scale(units, digits).ok().map(|value| Amount(value.normalize()))
        };
        let tiers = self.tiers.iter().map(|tier| {
            let unit_amount = scale(tier.unit_amount, FINE_DIGITS)?;
            Some(Tier { unit_amount, flat_amount: scale(tier.flat_amount, currency.digits())?, ..*tier })
        });
        let tiers = tiers.collect::<Option<_>>().map(|tiers| Self { tiers, ..*self });
        tiers
            .filter(|tiers| tiers.check(currency).is_ok())
            .ok_or_else(|| Refusal::invalid("", "a tier would be over the limit of 10^15 minor units"))
    }
}

impl Tier {
    fn check(&self, floor: i64, is_last: bool, currency: Currency) -> Result<(), Refusal> {
        let bound = |detail: String| Err(Refusal::invalid("/up_to", detail));
        match self.up_to {
            Some(_) if is_last => bound("the last tier must be open: give it an up_to of null".into()),
            None if !is_last => bound("only the last tier may be open".into()),
            Some(up_to) if up_to <= floor => bound(format!("up_to must be above {floor}, where the tier starts")),
            _ => Ok(()),
        }?;
        let unit = fine(self.unit_amount).filter(|fine| to_money(*fine, currency).within_limit().is_ok());
        unit.ok_or_else(|| Refusal::invalid("/unit_amount", "use up to 12 decimal places and 10^15 minor units"))?;
        Money::from_amount(self.flat_amount, currency).map(drop).map_err(|refusal| refusal.under("/flat_amount"))
    }

    /// The unit amount, with at least the currency's digits.
    pub(crate) fn unit(&self, currency: Currency) -> Amount {
        padded(self.unit_amount, currency)
    }

    pub(crate) fn flat(&self, currency: Currency) -> Amount {
        padded(self.flat_amount, currency)
    }
}

fn padded(Amount(mut value): Amount, currency: Currency) -> Amount {
    value.rescale(value.scale().max(currency.digits()));
    Amount(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seats_are_priced_tier_by_tier_or_all_at_one_rate() {
        let tier = |up_to, unit: &str, flat: &str| Tier {
            up_to,
            unit_amount: unit.parse().unwrap(),
            flat_amount: flat.parse().unwrap(),
        };
        let tiers = vec![tier(Some(10), "30", "5"), tier(None, "0.125", "100")];
        let cost = |mode, seats: i64| {
            Tiers { mode, tiers: tiers.clone() }.amount(seats.try_into().unwrap(), "USD".parse().unwrap()).to_string()
        };
        assert_eq!(cost(TiersMode::Graduated, 10), "305.00");
        // 305 + 100 + 0.125, and 100 + 11 × 0.125.
        assert_eq!(cost(TiersMode::Graduated, 11), "405.13");
        assert_eq!(cost(TiersMode::Volume, 11), "101.38");
        assert_eq!(cost(TiersMode::Volume, 10), "305.00");
    }
}
