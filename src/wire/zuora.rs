//! Zuora's `ChangePlan` order action: a `change` in its words.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::actions::action;
use crate::engine::{
    Action, AnchorMode, ChangeAction, EffectivePolicy, Label, Moment, Refusal, Selector, SubType, Timing, keywords,
};

action! {
    /// A `change` as Zuora's clients send it. By default a `Downgrade` waits for the period's end, and anything else
    /// takes effect now.
    ActionChangePlan, ChangePlanTag = "ChangePlan", {
        #[serde(rename = "changePlan", alias = "change_plan")]
        change_plan: ZuoraChangePlan,
        #[serde(rename = "triggerDates", alias = "trigger_dates")]
        trigger_dates: Option<Vec<ZuoraTriggerDate>>,
    }
}

/// The first four fields name the rate plan that leaves; with none, it is the base plan.
#[derive(Default, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct ZuoraChangePlan {
    #[serde(alias = "rate_plan_id")]
    rate_plan_id: Option<Label>,
    #[serde(alias = "subscription_rate_plan_number")]
    subscription_rate_plan_number: Option<Label>,
    #[serde(alias = "product_rate_plan_id")]
    product_rate_plan_id: Option<Label>,
    #[serde(alias = "product_rate_plan_number")]
    product_rate_plan_number: Option<Label>,
    #[serde(alias = "new_product_rate_plan")]
    new_product_rate_plan: ZuoraNewRatePlan,
    #[serde(alias = "effective_policy")]
    effective_policy: Option<EffectivePolicy>,
    #[serde(alias = "sub_type")]
    sub_type: Option<SubType>,
    /// Starts a new period with the change.
    #[serde(alias = "reset_bcd")]
    reset_bcd: Option<bool>,
}

/// Names the target by its id or its number.
#[derive(Default, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct ZuoraNewRatePlan {
    #[serde(alias = "product_rate_plan_id")]
    product_rate_plan_id: Option<Label>,
    #[serde(alias = "product_rate_plan_number")]
    product_rate_plan_number: Option<Label>,
    #[serde(alias = "subscription_rate_plan_number")]
    subscription_rate_plan_number: Option<Label>,
}

keywords! {
    /// Which of Zuora's dates this is. A change takes effect on `ContractEffective`.
    enum ZuoraTrigger {
        ContractEffective = "ContractEffective",
        ServiceActivation = "ServiceActivation",
        CustomerAcceptance = "CustomerAcceptance",
    }
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct ZuoraTriggerDate {
    name: ZuoraTrigger,
    #[serde(alias = "trigger_date")]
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
        let date = self.trigger_dates.iter().flatten().find(|date| date.name == ZuoraTrigger::ContractEffective);
        let timing = Timing::agreed(None, effective_policy, date.map(|date| date.trigger_date));
        let change = ChangeAction {
            selector: Selector {
                rate_plan_id,
                subscription_rate_plan_number,
                product_rate_plan_id,
                product_rate_plan_number,
            },
            plan: Some(plan),
            anchor: reset_bcd.filter(|reset| *reset).map(|_| AnchorMode::Reset),
            number: new.subscription_rate_plan_number,
            sub_type,
            by_grade: true,
            ..ChangeAction::default()
        };
        Ok((Action::Change(change), timing.map_err(|refusal| refusal.repointed(|_| "/triggerDates".into()))?))
    }
}
