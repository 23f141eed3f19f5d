//! Format 1 kept what a waiting change came to, but not its request. This is the request that comes to the same.

use crate::{
    engine::{
        AcceptedOrder, Action, AddAction, AnchorMode, Author, ChangeAction, ChangeKind, Plan, Policies, Pricing,
        Prorate, ProrationBehavior, RatePlan, Rounding, Selector, State, Step, Tariff,
    },
    model::Change,
};

pub(super) fn accepted_order(change: &Change, before: &State, after: &State) -> AcceptedOrder {
    let record = &change.record;
    let (old, new) = (before.held(record.key), after.held(record.key));
    let mut step = Step::new(Action::End, record.key);
    match (record.kind, old, new) {
        (ChangeKind::PlanChange, Some(old), Some(new)) => step = changing(old, new, record.credit_days > 0),
        (ChangeKind::AddOnAdded, _, Some(new)) => step.action = Action::Add(adding(new, after.base())),
        (ChangeKind::AddOnRemoved, ..) => step.action = Action::Remove(Selector::default()),
        _ => {}
    }
    let given = |new: &RatePlan| {
        let prices = vec![Tariff::clone(&new.terms.price)];
        Plan { listing: new.plan.clone(), prices, archived: false, self_serve: false }
    };
    let rides_out = record.kind == ChangeKind::PlanChange && record.lines.is_empty();
    let gives_up = record.warnings.iter().any(|warning| warning.ends_with("proration_behavior is none."));
    AcceptedOrder {
        id: record.id,
        version: record.version,
        revision: record.version,
        policies: Policies { kind: record.kind, rounding: Rounding::Up, restates: true },
        replaces: None,
        author: match change.batch_id {
            Some(_) => Author::Batch,
            None if change.created_by.starts_with("customer:") => Author::Customer { may_end: false },
            None => Author::Staff,
        },
        is_pending: true,
        steps: vec![step],
        plans: new.filter(|_| record.to_plan_id.is_some()).map(given).into_iter().collect(),
        proration: if rides_out || gives_up { ProrationBehavior::None } else { ProrationBehavior::CreateProrations },
        round: None,
        policy: record.effective_policy,
        at: record.effective_at,
        not_before: None,
        withdraws: Vec::new(),
        displaced_by: None,
    }
}

fn changing(old: &RatePlan, new: &RatePlan, bought_days: bool) -> Step {
    let (interval, amount) = (new.terms.price.interval, new.terms.price.amount);
    let stays = (&old.plan.id, old.terms.price.interval) == (&new.plan.id, interval);
    let reprices = stays && old.terms.price.amount != amount;
    let change = ChangeAction {
        plan: (!reprices).then(|| (&new.plan.id).into()),
        period: (!reprices).then_some(interval.period()),
        count: (!reprices).then_some(interval.count().into()),
        quantity: Some(new.terms.quantity).filter(|quantity| *quantity != old.terms.quantity),
        cycle: Some(new.terms.cycle),
        cadence: Some(new.terms.cadence),
        prorate: Some(if bought_days { Prorate::Period } else { Prorate::Price }),
        anchor: Some(if new.anchor == old.anchor { AnchorMode::Keep } else { AnchorMode::Reset }),
        price: reprices.then(|| Pricing::UnitAmount(amount.into())),
        number: Some(new.number.clone()).filter(|number| *number != old.number),
        by_grade: true,
        ..ChangeAction::default()
    };
    Step { meant_for: reprices.then(|| new.product()), ..Step::new(Action::Change(change), new.key) }
}

fn adding(new: &RatePlan, base: &RatePlan) -> AddAction {
    AddAction {
        period: Some(new.terms.price.interval.period()),
        count: Some(new.terms.price.interval.count().into()),
        cycle: Some(new.terms.cycle),
        cadence: new.terms.cadence,
        quantity: new.terms.quantity,
        number: Some(new.number.clone()),
        anchor: if new.anchor == base.anchor { AnchorMode::Keep } else { AnchorMode::Reset },
        ..AddAction::new((&new.plan.id).into())
    }
}
