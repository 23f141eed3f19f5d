//! Orders, as they are asked for and once they are accepted.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::form::{self, plain, remote, stored, stored_as, with_serde};
use crate::engine::*;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Action", rename_all = "snake_case", deny_unknown_fields)]
enum StoredAction {
    Change(ChangeAction),
    Add(AddAction),
    Remove(Selector),
    End,
    SetTerms(TermsAction),
    Pause {
        #[serde(skip_serializing_if = "Option::is_none")]
        resume_at: Option<Moment>,
    },
    Resume,
    SetPaid {
        selector: Selector,
        #[serde(with = "form")]
        amount: Amount,
    },
    PayOut,
}

/// It keeps its nulls, which the first release's digests have.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Selector", deny_unknown_fields)]
struct StoredSelector {
    rate_plan_id: Option<Label>,
    subscription_rate_plan_number: Option<Label>,
    product_rate_plan_id: Option<Label>,
    product_rate_plan_number: Option<Label>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Pricing", rename_all = "snake_case")]
enum StoredPricing {
    UnitAmount(#[serde(with = "form")] Amount),
    ChangeBy(#[serde(with = "form")] PriceChange),
    Catalog,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Author", rename_all = "snake_case", deny_unknown_fields)]
enum StoredAuthor {
    Staff,
    Batch,
    Customer { may_end: bool },
}

remote!(Action => StoredAction, Selector => StoredSelector, Pricing => StoredPricing, Author => StoredAuthor);

stored!(ChangeAction {
    "selector" => selector optional,
    "plan" => plan,
    "quantity" => quantity,
    "period" => period,
    "count" => count,
    "cycle" => cycle,
    "cadence" => cadence,
    "prorate" => prorate,
    "anchor" => anchor,
    "billing_anchor" => billing_anchor,
    "price" => price,
    "number" => number,
    "sub_type" => sub_type,
    "by_grade" => by_grade optional,
    "end_trial" => end_trial optional,
});

stored!(AddAction {
    "plan" => plan,
    "period" => period,
    "count" => count,
    "cycle" => cycle,
    "cadence" => cadence,
    "quantity" => quantity,
    "unit_amount" => unit_amount,
    "number" => number,
    "anchor" => anchor,
});

stored!(TermsAction {
    "discount" => discount,
    "remove_discount" => remove_discount optional,
    "tax" => tax,
    "trial_end" => trial_end,
});

// The kind of record says all: the single routes were the only others.
stored_as!(Policies => ChangeKind, |policies| policies.kind, |kind| Ok(match kind {
    ChangeKind::Order => Policies::ORDER,
    kind => Policies { kind, rounding: Rounding::Up, restates: true },
}));

/// Only orders proper are stored or digested, and those ignore the single routes' slot.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Slot {
    Ignore,
}

struct StoredOrder {
    actions: Vec<Action>,
    timing: Timing,
    not_before: Option<Moment>,
    proration: ProrationBehavior,
    round: Option<Rounding>,
    hold: bool,
    id: Option<Uuid>,
    keep_pending: bool,
    policies: Policies,
    slot: Slot,
    author: Author,
}

stored!(StoredOrder {
    "actions" => actions,
    "timing" => timing,
    "not_before" => not_before,
    "proration" => proration,
    "round" => round,
    "hold" => hold,
    "id" => id,
    "kind" => policies,
    "slot" => slot,
    "author" => author,
    "keep_pending" => keep_pending optional,
});

stored_as!(
    Order => StoredOrder,
    |order| {
        let Order { timing, not_before, proration, round, hold, id, keep_pending, policies, author, .. } = *order;
        let (actions, slot) = (order.actions.clone(), Slot::Ignore);
        StoredOrder { actions, timing, not_before, proration, round, hold, id, keep_pending, policies, slot, author }
    },
    |StoredOrder { actions, timing, not_before, proration, round, hold, id, keep_pending, policies, author, .. }| {
        Ok(Order { timing, not_before, proration, round, hold, id, keep_pending, policies, author, ..Order::new(actions) })
    }
);

stored!(AcceptedOrder {
    "id" => id,
    "version" => version,
    "revision" => revision,
    "kind" => policies,
    "author" => author,
    "in_slot" => is_pending,
    "steps" => steps,
    "plans" => plans,
    "proration" => proration,
    "round" => round,
    "policy" => policy,
    "at" => at,
    "not_before" => not_before,
    "withdraws" => withdraws optional,
    "displaced_by" => displaced_by;
    replaces: None,
});

stored!(Step { "action" => action, "slot" => key, "meant_for" => meant_for, "withdrawn" => withdrawn optional, "also_for" => also_for });
stored!(Withdrawal { "from" => from, "slot" => key, "statement" => statement });
stored!(Withdrawn { "statement" => statement, "by" => by });
stored_as!(Product => (Id, Interval), |it| (it.plan.clone(), it.interval), |(plan, interval)| Ok(Product { plan, interval }));

plain!(Slot, (Id, Interval));
with_serde!(Action, ChangeAction, AddAction, TermsAction, Selector, Pricing, Order, AcceptedOrder);
