//! Who is calling, and what each kind of caller may do.

use super::{Code, Error, Operation, Result};
use crate::{
    engine::{
        BillingTiming, ChangeKind, EffectivePolicy, Id, Instant, Label, ProrationBehavior, Record, SubType,
        Subscription, Timing,
    },
    store::{IdempotencyKey, StoredPlan},
};

#[derive(Clone, Debug)]
pub(crate) enum Caller {
    /// Does everything. Holds the key's name.
    Admin(Label),
    /// Reads and previews.
    Viewer(Label),
    /// A customer's browser, confined to one subscription.
    Customer(Id),
}

/// A request's caller, and the conditions in its headers.
pub(crate) struct Call {
    pub caller: Caller,
    pub key: Option<IdempotencyKey>,
    pub precondition: Precondition,
}

/// The subscription versions that `If-Match` allows.
pub(crate) enum Precondition {
    Any,
    OneOf(Vec<i64>),
}

impl Call {
    /// For work that the operator starts on the command line.
    pub fn local() -> Self {
        Self { caller: Caller::Admin(Label::generated("operator".into())), key: None, precondition: Precondition::Any }
    }

    pub(super) fn check_version(&self, version: i64) -> Result<()> {
        match &self.precondition {
            Precondition::OneOf(allowed) if !allowed.contains(&version) => {
                Err(Error::new(Code::VersionMismatch, format!("the subscription is now at version {version}")))
            }
            _ => Ok(()),
        }
    }
}

impl Caller {
    /// As records name it. A key's name holds no colon, so no key can pass for a customer.
    pub fn name(&self) -> Label {
        match self {
            Self::Admin(name) | Self::Viewer(name) => name.clone(),
            Self::Customer(subscription) => Label::generated(format!("customer:{subscription}")),
        }
    }

    pub fn must_be_admin(&self) -> Result<()> {
        if matches!(self, Self::Admin(_)) { Ok(()) } else { Err(Error::forbidden("this needs an admin key")) }
    }

    pub fn must_be_staff(&self) -> Result<()> {
        match self {
            Self::Customer(_) => Err(Error::forbidden("a customer token reaches only its own subscription")),
            _ => Ok(()),
        }
    }

    pub fn may_read(&self, subscription: &Id) -> Result<()> {
        match self {
            Self::Customer(own) if own == subscription => Ok(()),
            _ => self.must_be_staff(),
        }
    }

    pub(super) fn may_write(&self) -> Result<()> {
        if matches!(self, Self::Viewer(_)) {
            Err(Error::forbidden("a viewer key only reads and previews"))
        } else {
            Ok(())
        }
    }

    /// A customer changes plan, and never on its own price or terms.
    pub(super) fn may_ask(&self, operation: &Operation) -> Result<()> {
        let Self::Customer(_) = self else { return Ok(()) };
        let Operation::ChangePlan { request, .. } = operation else {
            return Err(Error::forbidden("a customer token can only change plan"));
        };
        let terms = [
            ("/proration_behavior", request.proration == ProrationBehavior::None),
            ("/new_product_rate_plan/unit_amount", request.unit_amount.is_some()),
            ("/new_product_rate_plan/subscription_rate_plan_number", request.new_number.is_some()),
            ("/effective_date", matches!(request.timing, Timing::On(_))),
            ("/round", request.round.is_some()),
            ("/sub_type", request.sub_type.is_some()),
            ("/end_trial", request.end_trial),
        ];
        match terms.into_iter().find(|(_, set)| *set) {
            Some((pointer, _)) => Err(Error::at(Code::Forbidden, pointer, "a customer token cannot set this")),
            None => Ok(()),
        }
    }

    pub(super) fn may_choose(&self, plan: &StoredPlan) -> Result<()> {
        if matches!(self, Self::Customer(_)) && !plan.self_serve {
            return Err(Error::at(Code::Forbidden, "/target_plan_id", "this plan is not self-serve"));
        }
        Ok(())
    }

    /// The limits that show only once the change is priced.
    pub(super) fn may_take(
        &self,
        record: &Record,
        plan: Option<&StoredPlan>,
        before: &Subscription,
        now: Instant,
    ) -> Result<()> {
        let Self::Customer(_) = self else { return Ok(()) };
        if record.sub_type == SubType::Downgrade && record.effective_policy != EffectivePolicy::EndOfPeriod {
            return Err(Error::at(Code::Forbidden, "/change_at", "a customer's downgrade waits for the period's end"));
        }
        // Any count has a price, so in arrears a large one would put off payment for decades.
        let (price, current) = (record.terms.price, before.settled(now));
        let listed = plan.into_iter().flat_map(|stored| &stored.plan.prices);
        let mut offered = listed.chain(current.state.rate_plans.iter().map(|held| &held.terms.price));
        let is_offered = offered.any(|it| {
            (it.interval, it.timing, it.amount.currency()) == (price.interval, price.timing, price.amount.currency())
        });
        if price.timing == BillingTiming::Arrears && !is_offered {
            return Err(Error::at(
                Code::Forbidden,
                "/billing_period_count",
                "in arrears, a customer takes an interval that the plan lists",
            ));
        }
        current.pending.map_or(Ok(()), |replaced| self.may_cancel(replaced.record.kind))
    }

    /// A customer cannot undo an ending or an add-on's removal, since it could not have made one.
    pub(super) fn may_cancel(&self, kind: ChangeKind) -> Result<()> {
        if matches!(self, Self::Customer(_)) && kind != ChangeKind::PlanChange {
            return Err(Error::forbidden("a customer token can only cancel or replace a change of plan"));
        }
        Ok(())
    }
}
