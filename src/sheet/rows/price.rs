//! A price of the catalog.

use serde::Deserialize;

use crate::engine::{Amount, BillingTiming, Currency, Id, Interval, Label, Moment, Refusal};

/// One price, with what the row says of its plan.
#[derive(Clone, Debug)]
pub(crate) struct PriceRow {
    pub plan_id: Id,
    pub name: Option<Label>,
    pub number: Option<Label>,
    pub catalog_group: Option<Label>,
    pub grade: Option<i32>,
    pub self_serve: Option<bool>,
    pub external_id: Option<Label>,
    pub currency: Currency,
    pub interval: Interval,
    pub cost: Cost,
    pub timing: Option<BillingTiming>,
    /// Stripe keeps a product's former prices beside its present one. These two tell them apart.
    pub is_retired: bool,
    pub created: Option<Moment>,
}

/// What is said of Stripe's prices, in its CSV and its JSON alike.
impl PriceRow {
    pub const METERED: &str = "the price is billed by usage, so it is skipped";
    pub const ONE_TIME: &str = "the price does not recur, so it is skipped";
    pub const NO_TIERS: &str =
        "the file lacks this price's tiers, so it is skipped; export JSON with data.tiers expanded";
    pub const INCLUSIVE: &str = "the price includes tax; here a subscription says that, with tax_inclusive";
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    PerSeat(Amount),
    Graduated(Vec<TierRow>),
    Volume(Vec<TierRow>),
}

impl Cost {
    pub fn tiered(mode: &str, tiers: Vec<TierRow>) -> Result<Self, Refusal> {
        // A catalog is held whole, so this cannot wait for the engine's own check.
        if tiers.len() > 50 {
            return Err(Refusal::invalid("", "a price takes 1 to 50 tiers"));
        }
        match mode.to_ascii_lowercase().as_str() {
            "graduated" => Ok(Self::Graduated(tiers)),
            "volume" => Ok(Self::Volume(tiers)),
            _ => Err(Refusal::unreadable(mode, "graduated or volume")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TierRow {
    pub up_to: Option<i64>,
    pub unit_amount: Option<Amount>,
    pub flat_amount: Option<Amount>,
}
