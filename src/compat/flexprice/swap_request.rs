//! The request of version 2, which swaps the plan in place, and its translation into an order.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    compat::request::Request,
    engine::{
        Action, AnchorMode, BillingCycle, BillingPeriod, ChangeAction, ChangeAt, ChangeKind, Id, Instant, Label,
        Metadata, Moment, Order, ProrationBehavior, RatePlan, Refusal, Selector, Subscription, keywords,
    },
    model::Catalog,
};

keywords! {
    /// `unchanged` keeps the period, `anchor_at_effect` starts a new one with the change, and `anchor_at_config` takes
    /// it from `billing_period_config`.
    pub(crate) enum FlexpricePeriodBehaviour {
        Unchanged = "unchanged",
        AnchorAtEffect = "anchor_at_effect",
        AnchorAtConfig = "anchor_at_config",
    }
}

keywords! {
    /// What becomes of an add-on.
    pub(crate) enum FlexpriceAddOnBehaviour {
        Carry = "carry",
        Drop = "drop",
    }
}

keywords! {
    /// `supersede` cancels a pending change of plan. Any other pending change still refuses the request.
    enum FlexpricePendingPolicy {
        Reject = "reject",
        Supersede = "supersede",
    }
}

/// Moves the base plan to another. Seats, interval and billing day stay, unless `billing_period_behaviour` moves them.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"target_plan_id": "pro", "proration_behavior": "create_prorations"})))]
pub(crate) struct FlexpriceSwapRequest {
    /// A plan's id or number.
    pub target_plan_id: Label,
    /// Must be `none` at the period's end.
    proration_behavior: ProrationBehavior,
    /// Default `immediate`.
    change_at: Option<ChangeAt>,
    billing_period_behaviour: Option<FlexpricePeriodBehaviour>,
    billing_period_config: Option<FlexpricePeriodConfig>,
    entity_policies: Option<FlexpriceEntityPolicies>,
    on_conflict_policies: Option<FlexpriceConflictPolicies>,
    /// Serves as the `Idempotency-Key` header does.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 255)]
    pub idempotency_key: Option<String>,
    pub metadata: Option<Metadata>,
}

/// What it leaves out stays as it is.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FlexpricePeriodConfig {
    billing_anchor: Option<Moment>,
    billing_cycle: Option<BillingCycle>,
    billing_period_unit: Option<BillingPeriod>,
    #[schema(minimum = 0, maximum = 1000)]
    billing_period_count: Option<i64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FlexpriceEntityPolicies {
    addons: Option<FlexpriceAddOnPolicy>,
}

#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FlexpriceAddOnPolicy {
    /// Default `carry`.
    default_behaviour: Option<FlexpriceAddOnBehaviour>,
    /// By any `rate_plan_id` that an add-on has had.
    overrides: Option<BTreeMap<String, FlexpriceAddOnBehaviour>>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FlexpriceConflictPolicies {
    /// Default `reject`.
    on_pending_schedule: Option<FlexpricePendingPolicy>,
}

/// The request's add-on policy, applied to a subscription.
pub(super) struct AddOnFates<'a> {
    pub fates: Vec<(&'a RatePlan, FlexpriceAddOnBehaviour)>,
    /// The overrides that name no add-on.
    pub unmatched: Vec<&'a str>,
}

impl FlexpriceSwapRequest {
    pub(super) fn period_behaviour(&self) -> FlexpricePeriodBehaviour {
        self.billing_period_behaviour.unwrap_or(FlexpricePeriodBehaviour::Unchanged)
    }

    /// `current` is as of now.
    pub(super) fn add_on_fates<'a>(&'a self, current: &'a Subscription) -> AddOnFates<'a> {
        let policy = self.entity_policies.as_ref().and_then(|policies| policies.addons.as_ref());
        let default = policy.and_then(|policy| policy.default_behaviour).unwrap_or(FlexpriceAddOnBehaviour::Carry);
        let add_ons = &current.state.rate_plans[1..];
        let mut fates: Vec<_> = add_ons.iter().map(|held| (held, default)).collect();
        let mut unmatched = Vec::new();
        for (id, behaviour) in policy.and_then(|policy| policy.overrides.as_ref()).into_iter().flatten() {
            let selector = id.parse().map(|id| Selector { rate_plan_id: Some(id), ..Selector::default() });
            let slot = selector.and_then(|it| it.select(&current.id, current.version, &current.state.rate_plans)).ok();
            match fates.iter_mut().find(|(held, _)| Some(held.key) == slot) {
                Some((_, fate)) => *fate = *behaviour,
                None => unmatched.push(id.as_str()),
            }
        }
        AddOnFates { fates, unmatched }
    }

    /// It is a change of plan in the slot that the single routes share, so one that waits is a schedule.
    pub fn to_request(&self, catalog: &Catalog, subscription: &Subscription, now: Instant) -> Result<Request, Refusal> {
        let change_at = self.change_at.unwrap_or(ChangeAt::Immediate);
        if change_at == ChangeAt::EndOfPeriod && self.proration_behavior != ProrationBehavior::None {
            return Err(Refusal::invalid("/proration_behavior", "nothing is prorated at the period's end; use none"));
        }
        let (key, current) = (&self.target_plan_id, subscription.as_of(now));
        let target = catalog.plan(key).ok_or_else(|| Refusal::unknown_plan("/target_plan_id", key))?;
        let change = Action::Change(self.change(&target.plan.listing.id, current.state.base())?);
        let fates = self.add_on_fates(&current).fates.into_iter();
        let removals = fates
            .filter(|(_, fate)| *fate == FlexpriceAddOnBehaviour::Drop)
            .map(|(held, _)| Action::Remove(Selector::numbered(held.number.clone())));

        let policy = self.on_conflict_policies.and_then(|policies| policies.on_pending_schedule);
        let pending = current.settled(now).pending();
        let supersedes = policy == Some(FlexpricePendingPolicy::Supersede)
            && pending.is_some_and(|pending| pending.record.kind == ChangeKind::PlanChange);
        let order = Order {
            timing: change_at.into(),
            // At the period's end `none` is only Flexprice's way of saying that no time is left. An add-on with a
            // longer period may have some, and keeps its credit.
            proration: match change_at {
                ChangeAt::Immediate => self.proration_behavior,
                ChangeAt::EndOfPeriod => ProrationBehavior::CreateProrations,
            },
            ..Order::new(std::iter::once(change).chain(removals).collect())
        };
        Ok(Request::single(ChangeKind::PlanChange, order, supersedes))
    }

    fn change(&self, target: &Id, base: &RatePlan) -> Result<ChangeAction, Refusal> {
        if *target == base.plan.id {
            return Err(Refusal::invalid("/target_plan_id", "the subscription is already on this plan"));
        }
        let anchor = match (self.period_behaviour(), self.billing_period_config) {
            (FlexpricePeriodBehaviour::Unchanged, None) => Some(AnchorMode::Keep),
            (FlexpricePeriodBehaviour::AnchorAtEffect, None) if base.terms.cycle == BillingCycle::Calendar => {
                let detail = "a calendar cycle keeps its periods on the calendar; use unchanged";
                return Err(Refusal::invalid("/billing_period_behaviour", detail));
            }
            (FlexpricePeriodBehaviour::AnchorAtEffect, None) => Some(AnchorMode::Reset),
            (FlexpricePeriodBehaviour::AnchorAtConfig, Some(_)) => None,
            _ => {
                let detail = "give it together with billing_period_behaviour: anchor_at_config, or give neither";
                return Err(Refusal::invalid("/billing_period_config", detail));
            }
        };
        let config = self.billing_period_config.unwrap_or_default();
        Ok(ChangeAction {
            plan: Some(target.into()),
            period: config.billing_period_unit,
            count: config.billing_period_count,
            cycle: config.billing_cycle,
            billing_anchor: config.billing_anchor,
            anchor,
            ..ChangeAction::default()
        })
    }
}
