//! The catalog.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::tiers::{NewTier, PriceTier};
use crate::{
    engine::{
        self, Amount, BillingPeriod, BillingTiming, Currency, Id, Instant, Interval, Label, Money, Refusal, Tariff,
        TiersMode,
    },
    model::{PlanEdit, StoredPlan},
    wire::json::present,
};

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({
    "id": "team", "name": "Team", "number": "PRP-002", "catalog_group": "core", "grade": 2,
    "prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": "30.00"}]
})))]
pub(crate) struct NewPlan {
    /// Generated when absent.
    pub id: Option<Id>,
    name: Label,
    /// A second, unique name by which requests may give the plan.
    number: Option<Label>,
    catalog_group: Option<Label>,
    /// Its rank in the group, which it needs.
    grade: Option<i32>,
    #[schema(min_items = 1, max_items = 500)]
    prices: Vec<NewPrice>,
    /// Whether a customer token may choose it. Default false.
    self_serve: Option<bool>,
    archived: Option<bool>,
}

/// A field that is absent stays as it is. Null clears `number`, `catalog_group` and `grade`.
#[request]
#[derive(Deserialize, ToSchema)]
#[schema(examples(json!({"self_serve": true})))]
pub(crate) struct PlanPatch {
    name: Option<Label>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Label>)]
    number: Option<Option<Label>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Label>)]
    catalog_group: Option<Option<Label>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<i32>)]
    grade: Option<Option<i32>>,
    /// Replaces the list.
    #[schema(min_items = 1, max_items = 500)]
    prices: Option<Vec<NewPrice>>,
    self_serve: Option<bool>,
    /// Bars it as a target, and for new subscriptions.
    archived: Option<bool>,
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
struct NewPrice {
    currency: Currency,
    billing_period: BillingPeriod,
    /// Default 1; 0 means 1.
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
    /// For one seat. Give this, or `tiers_mode` and `tiers`.
    amount: Option<Amount>,
    /// Default `advance`.
    billing_timing: Option<BillingTiming>,
    tiers_mode: Option<TiersMode>,
    #[schema(min_items = 1, max_items = 50)]
    tiers: Option<Vec<NewTier>>,
    /// Its id in another system. In an import of subscriptions, that names the plan and the interval.
    external_id: Option<Label>,
}

impl NewPrice {
    fn read(&self) -> Result<Tariff, Refusal> {
        let interval = Interval::new(self.billing_period, self.billing_period_count.unwrap_or(1))?;
        let amount = self
            .amount
            .map(|amount| Money::from_amount(amount, self.currency))
            .transpose()
            .map_err(|refusal| refusal.under("/amount"))?;
        let price = match (amount, self.tiers_mode, &self.tiers) {
            (_, Some(mode), Some(tiers)) => {
                Tariff::tiered(interval, self.currency, mode, tiers.iter().map(NewTier::read).collect())?
            }
            (Some(amount), None, None) => engine::Price::new(interval, amount).into(),
            (None, None, None) => {
                return Err(Refusal::invalid("/amount", "missing field `amount`; give it, or tiers_mode and tiers"));
            }
            (_, None, Some(_)) => return Err(Refusal::invalid("/tiers_mode", "tiers need a tiers_mode")),
            (_, Some(_), None) => return Err(Refusal::invalid("/tiers", "a tiers_mode needs tiers")),
        };
        // An answer gives a tiered price the cost of one seat, and may be sent back as it is.
        if amount.is_some_and(|amount| amount != price.amount) {
            return Err(Refusal::invalid("/amount", "give amount or tiers, not both"));
        }
        Ok(Tariff {
            timing: self.billing_timing.unwrap_or(BillingTiming::Advance),
            external_id: self.external_id.clone(),
            ..price
        })
    }
}

fn read_prices(prices: &[NewPrice]) -> Result<Vec<Tariff>, Refusal> {
    let prices = prices.iter().enumerate();
    prices.map(|(index, price)| price.read().map_err(|refusal| refusal.under(&format!("/prices/{index}")))).collect()
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Plan {
    id: Id,
    name: Label,
    number: Option<Label>,
    catalog_group: Option<Label>,
    grade: Option<i32>,
    prices: Vec<Price>,
    self_serve: bool,
    archived: bool,
    created_at: Instant,
}

#[derive(Serialize, ToSchema)]
struct Price {
    currency: Currency,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    /// What one seat costs.
    amount: Money,
    billing_timing: BillingTiming,
    tiers_mode: Option<TiersMode>,
    tiers: Option<Vec<PriceTier>>,
    external_id: Option<Label>,
}

impl Plan {
    pub fn new(stored: &StoredPlan) -> Self {
        let listing = &stored.plan.listing;
        let prices = stored.plan.prices.iter().map(|price| Price {
            currency: price.amount.currency(),
            billing_period: price.interval.period(),
            billing_period_count: price.interval.count(),
            amount: price.amount,
            billing_timing: price.timing,
            tiers_mode: price.tiers.as_ref().map(|tiers| tiers.mode),
            tiers: PriceTier::all(price),
            external_id: price.external_id.clone(),
        });
        Self {
            id: listing.id.clone(),
            name: listing.name.clone(),
            number: listing.number.clone(),
            catalog_group: stored.catalog_group.clone(),
            grade: listing.grade.as_ref().map(|grade| grade.rank),
            prices: prices.collect(),
            self_serve: stored.plan.self_serve,
            archived: stored.plan.archived,
            created_at: stored.created_at,
        }
    }
}

impl TryFrom<NewPlan> for PlanEdit {
    type Error = Refusal;

    fn try_from(new: NewPlan) -> Result<Self, Refusal> {
        Ok(Self {
            name: Some(new.name),
            number: Some(new.number),
            catalog_group: Some(new.catalog_group),
            grade: Some(new.grade),
            prices: Some(read_prices(&new.prices)?),
            self_serve: new.self_serve,
            archived: new.archived,
        })
    }
}

impl TryFrom<PlanPatch> for PlanEdit {
    type Error = Refusal;

    fn try_from(patch: PlanPatch) -> Result<Self, Refusal> {
        let PlanPatch { name, number, catalog_group, grade, prices, self_serve, archived } = patch;
        Ok(Self {
            name,
            number,
            catalog_group,
            grade,
            prices: prices.as_deref().map(read_prices).transpose()?,
            self_serve,
            archived,
        })
    }
}
