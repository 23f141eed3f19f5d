//! Finding the rate plan that a selector names.

use super::rate_plan::RatePlan;
use crate::engine::{
    request::action::Selector,
    values::{
        counters::{RatePlanKey, Version},
        refusal::Refusal,
        text::{Id, Label},
    },
};

impl Selector {
    /// The key of the one rate plan that every given selector names.
    pub(crate) fn select(
        &self,
        subscription: &Id,
        version: Version,
        rate_plans: &[RatePlan],
    ) -> Result<RatePlanKey, Refusal> {
        if *self == Self::default() {
            return Ok(RatePlanKey::BASE);
        }
        let by_id = |id: &str, held: &RatePlan| {
            let named = subscription.parse_rate_plan_id(id);
            named.is_some_and(|(key, revision)| key == held.key && (Version::FIRST..=version).contains(&revision))
        };
        type Names<'a> = &'a dyn Fn(&str, &RatePlan) -> bool;
        let selectors: [(&str, &Option<Label>, Names); 4] = [
            ("/rate_plan_id", &self.rate_plan_id, &by_id),
            ("/subscription_rate_plan_number", &self.subscription_rate_plan_number, &|text, held| {
                *held.number == *text
            }),
            ("/product_rate_plan_id", &self.product_rate_plan_id, &|text, held| *held.plan.id == *text),
            ("/product_rate_plan_number", &self.product_rate_plan_number, &|text, held| {
                held.plan.number.as_deref() == Some(text)
            }),
        ];
        let mut candidates: Vec<&RatePlan> = rate_plans.iter().collect();
        let mut last = "";
        for (pointer, text, names) in selectors {
            let Some(text) = text.as_deref() else { continue };
            if !rate_plans.iter().any(|held| names(text, held)) {
                return Err(Refusal::invalid(pointer, format!("{text:?} names no rate plan of this subscription")));
            }
            candidates.retain(|held| names(text, held));
            if candidates.is_empty() {
                return Err(Refusal::invalid(pointer, "the selectors name different rate plans"));
            }
            last = pointer;
        }
        match candidates[..] {
            [held] => Ok(held.key),
            _ => Err(Refusal::invalid(last, "several rate plans match: name one by its rate_plan_id")),
        }
    }
}
