//! An override of a rate plan's one charge: its price, its seats and its interval.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::engine::{Amount, BillingPeriod, ChangeAction, Label, Pricing, Quantity, Refusal, keywords};

/// Zuora's own notes on an object. They alter no money, and are not kept.
pub(super) type CustomFields = Box<RawValue>;

/// Its ids, `description` and `customFields` are not kept.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct ZuoraChargeOverride {
    // Zuora reads this name in either spelling, and some clients send the second.
    #[serde(alias = "productRateplanChargeId")]
    product_rate_plan_charge_id: Option<Label>,
    product_rate_plan_charge_number: Option<Label>,
    charge_number: Option<Label>,
    unique_token: Option<Label>,
    description: Option<String>,
    #[schema(value_type = Option<Object>)]
    custom_fields: Option<CustomFields>,
    /// False is refused.
    is_billable: Option<bool>,
    pricing: Option<ZuoraPricing>,
    billing: Option<ZuoraBilling>,
    start_date: Option<ZuoraChargeStart>,
    end_date: Option<ZuoraChargeEnd>,
}

/// At most one of these. A flat fee is one seat at `listPrice`. Tiers stay the catalog's, and take only a `quantity`.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraPricing {
    recurring_flat_fee: Option<ZuoraPrice>,
    recurring_per_unit: Option<ZuoraPrice>,
    recurring_tiered: Option<ZuoraPrice>,
    recurring_volume: Option<ZuoraPrice>,
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraPrice {
    list_price: Option<Amount>,
    /// A whole number, which clients may write as `3.0`.
    quantity: Option<Amount>,
    list_price_base: Option<ZuoraPriceBase>,
    price_change_option: Option<ZuoraPriceChange>,
}

// Each of these four has only the value of Zuora's that planshift follows, so that any other is refused by name.

keywords! {
    /// A price is for one billing period.
    enum ZuoraPriceBase { PerBillingPeriod = "Per_Billing_Period", }
}

keywords! {
    /// A renewal keeps the price.
    enum ZuoraPriceChange { NoChange = "NoChange", }
}

keywords! {
    /// The charge starts with the change.
    enum ZuoraChargeTrigger { ContractEffective = "ContractEffective", }
}

keywords! {
    /// The charge lasts as long as the subscription.
    enum ZuoraEndCondition { SubscriptionEnd = "Subscription_End", }
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraChargeStart {
    trigger_event: Option<ZuoraChargeTrigger>,
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraChargeEnd {
    end_date_condition: Option<ZuoraEndCondition>,
}

keywords! {
    /// The last three need `specificBillingPeriod`.
    enum ZuoraPeriod {
        Week = "Week",
        Month = "Month",
        Quarter = "Quarter",
        SemiAnnual = "Semi_Annual",
        Annual = "Annual",
        EighteenMonths = "Eighteen_Months",
        TwoYears = "Two_Years",
        ThreeYears = "Three_Years",
        FiveYears = "Five_Years",
        SpecificDays = "Specific_Days",
        SpecificWeeks = "Specific_Weeks",
        SpecificMonths = "Specific_Months",
    }
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraBilling {
    billing_period: ZuoraPeriod,
    #[schema(minimum = 1, maximum = 1000)]
    specific_billing_period: Option<i64>,
}

impl ZuoraChargeOverride {
    pub fn apply(&self, change: &mut ChangeAction) -> Result<(), Refusal> {
        if self.is_billable == Some(false) {
            return Err(Refusal::invalid("/isBillable", "every charge is billed; give it a listPrice of 0"));
        }
        if let Some(billing) = &self.billing {
            let (period, count) = billing.interval().map_err(|refusal| refusal.under("/billing"))?;
            (change.period, change.count) = (Some(period), Some(count));
        }
        self.pricing.as_ref().map_or(Ok(()), |pricing| pricing.apply(change)).map_err(|it| it.under("/pricing"))
    }
}

impl ZuoraBilling {
    fn interval(&self) -> Result<(BillingPeriod, i64), Refusal> {
        use BillingPeriod::{Annual, Daily, HalfYearly, Monthly, Quarterly, Weekly};
        Ok(match (self.billing_period, self.specific_billing_period) {
            (ZuoraPeriod::Week, None) => (Weekly, 1),
            (ZuoraPeriod::Month, None) => (Monthly, 1),
            (ZuoraPeriod::Quarter, None) => (Quarterly, 1),
            (ZuoraPeriod::SemiAnnual, None) => (HalfYearly, 1),
            (ZuoraPeriod::Annual, None) => (Annual, 1),
            (ZuoraPeriod::EighteenMonths, None) => (Monthly, 18),
            (ZuoraPeriod::TwoYears, None) => (Annual, 2),
            (ZuoraPeriod::ThreeYears, None) => (Annual, 3),
            (ZuoraPeriod::FiveYears, None) => (Annual, 5),
            (ZuoraPeriod::SpecificDays, Some(count @ 1..=1000)) => (Daily, count),
            (ZuoraPeriod::SpecificWeeks, Some(count @ 1..=1000)) => (Weekly, count),
            (ZuoraPeriod::SpecificMonths, Some(count @ 1..=1000)) => (Monthly, count),
            _ => {
                let detail = "give 1 to 1,000 with a billingPeriod that is Specific, and nothing with any other";
                return Err(Refusal::invalid("/specificBillingPeriod", detail));
            }
        })
    }
}

impl ZuoraPricing {
    fn apply(&self, change: &mut ChangeAction) -> Result<(), Refusal> {
        let models = [
            ("/recurringFlatFee", &self.recurring_flat_fee),
            ("/recurringPerUnit", &self.recurring_per_unit),
            ("/recurringTiered", &self.recurring_tiered),
            ("/recurringVolume", &self.recurring_volume),
        ];
        let mut given = models.into_iter().filter_map(|(pointer, price)| Some((pointer, price.as_ref()?)));
        let Some((model, price)) = given.next() else { return Ok(()) };
        if let Some((second, _)) = given.next() {
            return Err(Refusal::invalid(second, "a charge has one pricing model"));
        }
        let quantity = price.quantity.map(|quantity| quantity.to_string().parse::<Quantity>()).transpose();
        change.quantity = quantity.map_err(|refusal| refusal.under("/quantity").under(model))?;
        change.price = price.list_price.map(Pricing::UnitAmount);
        if self.recurring_flat_fee.is_some() {
            if change.quantity.replace(Quantity::ONE).is_some() {
                return Err(Refusal::invalid("/quantity", "a flat fee has no quantity").under(model));
            }
        } else if self.recurring_per_unit.is_none() && change.price.is_some() {
            return Err(Refusal::invalid("/listPrice", "tiers take their prices from the catalog").under(model));
        }
        Ok(())
    }
}
