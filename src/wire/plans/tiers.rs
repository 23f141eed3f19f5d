//! A price's tiers.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::engine::{Amount, Tariff, Tier};

/// The rate for the seats after the tier before.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
pub(super) struct NewTier {
    /// Its last seat. Null on the last tier, and only there.
    #[schema(minimum = 1)]
    up_to: Option<i64>,
    /// Up to 12 decimal places. Default 0.
    unit_amount: Option<Amount>,
    /// Charged once when the tier is used. Default 0.
    flat_amount: Option<Amount>,
}

impl NewTier {
    pub fn read(&self) -> Tier {
        Tier {
            up_to: self.up_to,
            unit_amount: self.unit_amount.unwrap_or_default(),
            flat_amount: self.flat_amount.unwrap_or_default(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct PriceTier {
    up_to: Option<i64>,
    #[schema(value_type = String, examples("17.50"))]
    unit_amount: Amount,
    #[schema(value_type = String, examples("0.00"))]
    flat_amount: Amount,
}

impl PriceTier {
    pub fn all(price: &Tariff) -> Option<Vec<Self>> {
        let view = |tier: &Tier| Self {
            up_to: tier.up_to,
            unit_amount: tier.unit(price.currency()),
            flat_amount: tier.flat(price.currency()),
        };
        price.tiers.as_ref().map(|tiers| tiers.tiers.iter().map(view).collect())
    }
}
