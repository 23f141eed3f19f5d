//! The one path from a request to a decision. Previews, commits, quotes and batches all take it.

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::{
    engine::{AddOnRequest, ChangeRequest, Decision, Instant, Label, LeaveRequest, Refusal, Selector, Subscription},
    store::StoredPlan,
};

/// What a caller asks of a subscription. Plans are named by id or number.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum Operation {
    ChangePlan { target: Label, request: Box<ChangeRequest> },
    AddAddOn { plan: Label, request: AddOnRequest },
    RemoveAddOn { selector: Selector, request: LeaveRequest },
    End(LeaveRequest),
}

impl Operation {
    pub(super) fn plan(&self) -> Option<&Label> {
        match self {
            Self::ChangePlan { target: plan, .. } | Self::AddAddOn { plan, .. } => Some(plan),
            Self::RemoveAddOn { .. } | Self::End(_) => None,
        }
    }

    pub(super) fn decide(
        &self,
        subscription: &Subscription,
        found: Option<&StoredPlan>,
        now: Instant,
    ) -> Result<Decision, Refusal> {
        let plan =
            |pointer, key: &Label| found.map(|stored| &stored.plan).ok_or_else(|| Refusal::unknown_plan(pointer, key));
        match self {
            Self::ChangePlan { target, request } => {
                subscription.change_plan(plan("/target_plan_id", target)?, request, now)
            }
            Self::AddAddOn { plan: key, request } => subscription.add_add_on(plan("/plan_id", key)?, request, now),
            Self::RemoveAddOn { selector, request } => subscription.remove_add_on(selector, *request, now),
            Self::End(request) => subscription.end(*request, now),
        }
    }
}

/// Whether a decision priced earlier can still be applied as it stands: no period of the old or the new plan has
/// turned since.
pub(super) fn still_holds(before: &Subscription, decision: &Decision, now: Instant) -> bool {
    let priced_at = decision.next.updated_at;
    !before.moves_between(priced_at, now) && !decision.next.renews_between(priced_at, now)
}

/// A digest of what a person reviews: every amount and date, the plans, and the price from then on. The version is in
/// it too, so a quote or a batch's row dies with any competing change, its own commit included.
/// Names are left out, so renaming a plan spoils no quote. Batches store it, so its recipe must not change.
pub(super) fn figures(decision: &Decision) -> [u8; 16] {
    let record = &decision.record;
    let (amounts, terms) = (&record.amounts, &record.terms);
    let mut digest = Sha256::new();
    for amount in [
        amounts.charge,
        amounts.deferred,
        amounts.arrears,
        amounts.credit,
        amounts.opening_balance,
        amounts.first_billing,
        amounts.carry_forward,
        amounts.credit_tax,
        amounts.charge_tax,
        terms.price.amount,
    ] {
        digest.update(amount.minor_units().to_be_bytes());
    }
    let dates = [record.first_interval_starts, record.next_interval_starts].map(|date| i64::from(date.to_epoch_days()));
    for number in [
        record.version,
        record.effective_at.seconds(),
        dates[0],
        dates[1],
        record.slot.into(),
        terms.quantity.get().into(),
    ] {
        digest.update(number.to_be_bytes());
    }
    let plans = [&record.from_plan_id, &record.to_plan_id].map(|id| id.as_deref().unwrap_or_default());
    for word in [plans[0], plans[1], terms.price.timing.as_str(), record.sub_type.as_str()] {
        digest.update(word);
        digest.update([0]);
    }
    short(digest)
}

pub(super) fn short(digest: Sha256) -> [u8; 16] {
    let whole = digest.finalize();
    std::array::from_fn(|index| whole[index])
}
