//! Plans, prices and discounts.

use serde::{Deserialize, Serialize};

use super::form::{self, remote, stored, with_serde};
use crate::engine::*;

stored!(Grade { "group" => group, "rank" => rank });
stored!(Listing { "id" => id, "name" => name, "number" => number, "grade" => grade });
stored!(Plan { "listing" => listing, "prices" => prices, "archived" => archived, "self_serve" => self_serve });
stored!(Tier { "up_to" => up_to, "unit_amount" => unit_amount, "flat_amount" => flat_amount });
stored!(Tiers { "mode" => mode, "tiers" => tiers });
stored!(Terms { "price" => price, "quantity" => quantity, "cycle" => cycle, "cadence" => cadence });
stored!(Coupon { "off" => off, "lasts" => lasts });
stored!(Discount { "off" => off, "ends_at" => ends_at, "periods" => periods });
stored!(Tariff {
    "interval" => interval,
    "amount" => amount,
    "timing" => timing,
    "tiers" => tiers,
    "external_id" => external_id,
});

#[derive(Serialize, Deserialize)]
#[serde(remote = "Off", rename_all = "snake_case")]
enum StoredOff {
    Percent(#[serde(with = "form")] Percent),
    Amount(#[serde(with = "form")] Amount),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Lasts", rename_all = "snake_case")]
enum StoredLasts {
    Forever,
    Until(Moment),
    Periods(i64),
}

remote!(Off => StoredOff, Lasts => StoredLasts);
with_serde!(Grade, Plan, Tariff, Tier, Coupon, Off, Lasts);
