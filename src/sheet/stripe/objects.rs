//! The members of Stripe's objects that bear on what is owed, under their names in old and new versions of its API.

use std::collections::BTreeMap;

use chrono::DateTime;
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, Error, IgnoredAny},
};
use serde_json::value::RawValue;

use crate::{
    engine::{Amount, Currency, Id, Label, Metadata, Moment, Percent, Refusal},
    sheet::cells::numbers::shifted,
};

/// Stripe's amounts are in minor units, but for three currencies it counts them otherwise than ISO 4217 does.
pub(super) fn major(minor: Amount, currency: Currency) -> Result<Amount, Refusal> {
    let digits = match currency.code() {
        "ISK" | "UGX" => 2,
        "MGA" => 0,
        _ => currency.digits(),
    };
    shifted(minor, digits)
}

/// Unix seconds.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "i64")]
pub(super) struct Time(pub Moment);

impl TryFrom<i64> for Time {
    type Error = Refusal;

    fn try_from(seconds: i64) -> Result<Self, Refusal> {
        let time = DateTime::from_timestamp(seconds, 0);
        let time = time.ok_or_else(|| Refusal::unreadable(&seconds.to_string(), "a time in Unix seconds"))?;
        Ok(Self(Moment::Instant(time.try_into()?)))
    }
}

/// An id, or the object itself if the request expanded it.
pub(super) enum Expandable<T> {
    Id(Label),
    Object(T),
}

impl<T> Expandable<T> {
    pub fn object(&self) -> Option<&T> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }
}

impl Expandable<Named> {
    pub fn id(&self) -> &Label {
        match self {
            Self::Id(id) | Self::Object(Named { id, .. }) => id,
        }
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Expandable<T> {
    // An untagged enum would buffer numbers as floats.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let is_id = raw.get().starts_with('"');
        let read = if is_id {
            serde_json::from_str(raw.get()).map(Self::Id)
        } else {
            serde_json::from_str(raw.get()).map(Self::Object)
        };
        read.map_err(D::Error::custom)
    }
}

/// A product or a customer.
#[derive(Deserialize)]
pub(super) struct Named {
    pub id: Label,
    pub name: Option<String>,
}

/// A price, or one of the plans that came before prices.
#[derive(Deserialize)]
pub(super) struct Price {
    pub id: Label,
    pub product: Option<Expandable<Named>>,
    pub active: Option<bool>,
    pub created: Option<Time>,
    pub currency: Currency,
    pub currency_options: Option<BTreeMap<String, IgnoredAny>>,
    pub billing_scheme: Option<String>,
    #[serde(alias = "amount")]
    unit_amount: Option<Amount>,
    #[serde(alias = "amount_decimal")]
    unit_amount_decimal: Option<Amount>,
    pub tiers_mode: Option<String>,
    pub tiers: Option<Vec<Tier>>,
    pub tax_behavior: Option<String>,
    #[serde(alias = "transform_usage")]
    pub transform_quantity: Option<Packages>,
    recurring: Option<Recurring>,
    interval: Option<String>,
    interval_count: Option<i64>,
    usage_type: Option<String>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Recurring {
    pub interval: String,
    pub interval_count: Option<i64>,
    usage_type: Option<String>,
}

impl Recurring {
    pub fn is_metered(&self) -> bool {
        self.usage_type.as_deref() == Some("metered")
    }
}

impl Price {
    pub fn recurring(&self) -> Option<Recurring> {
        let of_plan =
            |interval| Recurring { interval, interval_count: self.interval_count, usage_type: self.usage_type.clone() };
        self.recurring.clone().or_else(|| self.interval.clone().map(of_plan))
    }

    pub fn is_tiered(&self) -> bool {
        self.billing_scheme.as_deref() == Some("tiered")
    }

    pub fn amount(&self) -> Result<Option<Amount>, Refusal> {
        self.unit_amount_decimal.or(self.unit_amount).map(|minor| major(minor, self.currency)).transpose()
    }
}

#[derive(Deserialize)]
pub(super) struct Tier {
    pub up_to: Option<i64>,
    #[serde(alias = "amount")]
    pub unit_amount: Option<Amount>,
    pub unit_amount_decimal: Option<Amount>,
    pub flat_amount: Option<Amount>,
    pub flat_amount_decimal: Option<Amount>,
}

/// The price is for so many seats at a time.
#[derive(Deserialize)]
pub(super) struct Packages {
    pub divide_by: std::num::NonZeroU32,
    pub round: String,
}

#[derive(Deserialize)]
pub(super) struct Subscription {
    pub id: Id,
    pub customer: Option<Expandable<Named>>,
    pub currency: Option<Currency>,
    pub status: String,
    pub start_date: Option<Time>,
    pub created: Option<Time>,
    pub billing_cycle_anchor: Option<Time>,
    pub trial_end: Option<Time>,
    /// Newer versions have these two on each item.
    pub current_period_start: Option<Time>,
    pub current_period_end: Option<Time>,
    pub cancel_at_period_end: Option<bool>,
    pub cancel_at: Option<Time>,
    pub pause_collection: Option<Pause>,
    pub metadata: Option<Metadata>,
    pub items: Items,
    pub discount: Option<Discount>,
    pub discounts: Option<Vec<Expandable<Discount>>>,
    pub tax_percent: Option<Percent>,
    pub default_tax_rates: Option<Vec<TaxRate>>,
    pub automatic_tax: Option<AutomaticTax>,
    pub schedule: Option<IgnoredAny>,
    pub pending_update: Option<IgnoredAny>,
}

#[derive(Deserialize)]
pub(super) struct Items {
    pub data: Vec<Item>,
    pub has_more: Option<bool>,
}

#[derive(Deserialize)]
pub(super) struct Item {
    pub price: Option<Price>,
    pub plan: Option<Price>,
    pub quantity: Option<u32>,
    pub current_period_start: Option<Time>,
    pub current_period_end: Option<Time>,
    pub discounts: Option<Vec<IgnoredAny>>,
    pub tax_rates: Option<Vec<TaxRate>>,
}

#[derive(Deserialize)]
pub(super) struct Pause {
    pub resumes_at: Option<Time>,
}

#[derive(Deserialize)]
pub(super) struct AutomaticTax {
    pub enabled: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub(super) struct TaxRate {
    pub percentage: Percent,
    pub inclusive: bool,
}

#[derive(Deserialize)]
pub(super) struct Discount {
    coupon: Option<Expandable<Coupon>>,
    source: Option<Source>,
    pub end: Option<Time>,
}

#[derive(Deserialize)]
struct Source {
    coupon: Option<Expandable<Coupon>>,
}

impl Discount {
    pub fn coupon(&self) -> Option<&Coupon> {
        self.coupon.as_ref().or(self.source.as_ref().and_then(|source| source.coupon.as_ref()))?.object()
    }
}

#[derive(Deserialize)]
pub(super) struct Coupon {
    pub percent_off: Option<Percent>,
    pub amount_off: Option<Amount>,
    pub currency: Option<Currency>,
    pub duration: Option<String>,
    pub applies_to: Option<IgnoredAny>,
}
