//! The action: a `change` in Zuora's words.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::charge::{CustomFields, ZuoraChargeOverride};
use crate::engine::{
    Action, AnchorMode, ChangeAction, EffectivePolicy, Label, Moment, Refusal, Selector, SubType, Timing, keywords,
};

keywords! {
    /// The kind of action.
    enum ChangePlanTag { ChangePlan = "ChangePlan", }
}

/// A `change` as Zuora's clients send it. By default a `Downgrade` waits for the period's end, and anything else
/// takes effect now.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ActionChangePlan {
    #[schema(inline)]
    r#type: ChangePlanTag,
    change_plan: ZuoraChangePlan,
    trigger_dates: Option<Vec<ZuoraTriggerDate>>,
    /// Not kept: use the order's `metadata`.
    change_reason: Option<String>,
    /// Not kept.
    #[schema(value_type = Option<Object>)]
    custom_fields: Option<CustomFields>,
}

/// The first four fields name the rate plan that leaves; with none, it is the base plan.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraChangePlan {
    rate_plan_id: Option<Label>,
    subscription_rate_plan_number: Option<Label>,
    product_rate_plan_id: Option<Label>,
    product_rate_plan_number: Option<Label>,
    new_product_rate_plan: ZuoraNewRatePlan,
    effective_policy: Option<EffectivePolicy>,
    sub_type: Option<SubType>,
    /// Starts a new period with the change. Otherwise the billing day stays, even on another interval.
    reset_bcd: Option<bool>,
}

/// Names the target by its id or its number. The fields after `chargeOverrides` alter no money, and are not kept.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraNewRatePlan {
    product_rate_plan_id: Option<Label>,
    product_rate_plan_number: Option<Label>,
    subscription_rate_plan_number: Option<Label>,
    #[schema(max_items = 1)]
    charge_overrides: Option<Vec<ZuoraChargeOverride>>,
    unique_token: Option<Label>,
    externally_managed_plan_id: Option<Label>,
    #[schema(value_type = Option<Object>)]
    custom_fields: Option<CustomFields>,
    clearing_existing_features: Option<bool>,
    #[schema(value_type = Option<Vec<Object>>)]
    subscription_product_features: Option<Vec<CustomFields>>,
}

keywords! {
    /// Which of Zuora's dates this is. A change takes effect and is billed at one instant, so those given must agree.
    enum ZuoraTrigger {
        ContractEffective = "ContractEffective",
        ServiceActivation = "ServiceActivation",
        CustomerAcceptance = "CustomerAcceptance",
    }
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ZuoraTriggerDate {
    name: ZuoraTrigger,
    trigger_date: Moment,
}

impl ActionChangePlan {
    /// The change, and the timing that it states.
    pub fn translate(self) -> Result<(Action, Timing), Refusal> {
        let ZuoraChangePlan {
            rate_plan_id,
            subscription_rate_plan_number,
            product_rate_plan_id,
            product_rate_plan_number,
            new_product_rate_plan: new,
            effective_policy,
            sub_type,
            reset_bcd,
        } = self.change_plan;
        let plan = match (new.product_rate_plan_id, new.product_rate_plan_number) {
            (Some(plan), None) | (None, Some(plan)) => plan,
            _ => {
                return Err(Refusal::invalid(
                    "/changePlan/newProductRatePlan",
                    "give one of productRatePlanId and productRatePlanNumber",
                ));
            }
        };
        let date = agreed_date(self.trigger_dates.as_deref().unwrap_or_default())?;
        let timing = Timing::agreed(None, effective_policy, date);
        let mut change = ChangeAction {
            selector: Selector {
                rate_plan_id,
                subscription_rate_plan_number,
                product_rate_plan_id,
                product_rate_plan_number,
            },
            plan: Some(plan),
            anchor: Some(if reset_bcd == Some(true) { AnchorMode::Reset } else { AnchorMode::Keep }),
            number: new.subscription_rate_plan_number,
            sub_type,
            by_grade: true,
            ..ChangeAction::default()
        };
        let overridden = match new.charge_overrides.as_deref().unwrap_or_default() {
            [] => Ok(()),
            [charge] => charge.apply(&mut change).map_err(|refusal| refusal.under("/0")),
            _ => Err(Refusal::invalid("/1", "a rate plan has one charge; make any other an add-on")),
        };
        overridden.map_err(|refusal| refusal.under("/changePlan/newProductRatePlan/chargeOverrides"))?;
        Ok((Action::Change(change), timing.map_err(|refusal| refusal.repointed(|_| "/triggerDates".into()))?))
    }
}

fn agreed_date(dates: &[ZuoraTriggerDate]) -> Result<Option<Moment>, Refusal> {
    let Some(first) = dates.first() else { return Ok(None) };
    match dates.iter().position(|date| date.trigger_date != first.trigger_date) {
        None => Ok(Some(first.trigger_date)),
        Some(place) => Err(Refusal::invalid(
            &format!("/triggerDates/{place}/triggerDate"),
            format!(
                "{} differs from {}, but a change is billed from the day that it takes effect",
                dates[place].name, first.name
            ),
        )),
    }
}
