//! What a caller asks of a subscription, by any route, and its translation into an order.
//! Quotes and idempotency keys hold digests of these types' JSON: add only optional fields, and at the end.

use serde::Serialize;

use super::{flexprice::swap_request::FlexpriceSwapRequest, request::Request};
use crate::{
    engine::{
        Action, AddAction, Amount, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAt, ChangeKind,
        ChangeRequest, Instant, Label, Metadata, Order, ProrationBehavior, Quantity, Refusal, Rounding, Selector,
        Subscription,
    },
    model::Catalog,
};

#[derive(Serialize)]
pub(crate) struct Command {
    pub operation: Operation,
    pub metadata: Metadata,
    pub quote: Option<String>,
    keep_pending: Option<bool>,
    hold: Option<bool>,
}

/// Plans are named by id or number.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum Operation {
    ChangePlan { target: Label, request: Box<ChangeRequest> },
    AddAddOn { plan: Label, request: AddOnRequest },
    RemoveAddOn { selector: Selector, request: LeaveRequest },
    End(LeaveRequest),
    Order(Box<Order>),
    Swap(Box<FlexpriceSwapRequest>),
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct AddOnRequest {
    pub period: Option<BillingPeriod>,
    pub count: Option<i64>,
    pub cycle: Option<BillingCycle>,
    pub cadence: BillingCadence,
    pub quantity: Quantity,
    pub unit_amount: Option<Amount>,
    pub number: Option<Label>,
    pub anchor: AnchorMode,
    pub change_at: ChangeAt,
    pub replace_pending: bool,
}

/// How an add-on, or the whole subscription, leaves.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct LeaveRequest {
    pub change_at: ChangeAt,
    pub proration: ProrationBehavior,
    pub round: Option<Rounding>,
    pub replace_pending: bool,
}

impl Command {
    pub fn new(operation: Operation, metadata: Option<Metadata>, quote: Option<String>) -> Self {
        Self { operation, metadata: metadata.unwrap_or_default(), quote, keep_pending: None, hold: None }
    }

    pub fn keeping_pending(self, keep_pending: Option<bool>) -> Self {
        Self { keep_pending: keep_pending.filter(|keep| *keep), ..self }
    }

    pub fn holding(self, hold: Option<bool>) -> Self {
        Self { hold: hold.filter(|hold| *hold), ..self }
    }

    pub fn keeps_pending(&self) -> bool {
        self.keep_pending.is_some()
    }

    pub fn plans(&self) -> Vec<Label> {
        match &self.operation {
            Operation::ChangePlan { target: plan, .. } | Operation::AddAddOn { plan, .. } => vec![plan.clone()],
            Operation::Order(order) => order.plans().cloned().collect(),
            Operation::Swap(request) => vec![request.target_plan_id.clone()],
            Operation::RemoveAddOn { .. } | Operation::End(_) => Vec::new(),
        }
    }

    pub fn to_request(&self, catalog: &Catalog, subscription: &Subscription, now: Instant) -> Result<Request, Refusal> {
        let timed = |action, change_at: ChangeAt| Order { timing: change_at.into(), ..Order::new(vec![action]) };
        let leaving = |kind, action, request: &LeaveRequest| {
            let order =
                Order { proration: request.proration, round: request.round, ..timed(action, request.change_at) };
            Request::single(kind, order, request.replace_pending)
        };
        let mut request = match &self.operation {
            Operation::ChangePlan { target, request } => {
                let found = catalog.plan(target).ok_or_else(|| Refusal::unknown_plan("/target_plan_id", target))?;
                request.to_request(&found.plan.listing)?
            }
            Operation::AddAddOn { plan, request } => {
                let AddOnRequest { period, count, cycle, cadence, quantity, unit_amount, number, anchor, .. } =
                    request.clone();
                let add = AddAction {
                    plan: plan.clone(),
                    period,
                    count,
                    cycle,
                    cadence,
                    quantity,
                    unit_amount,
                    number,
                    anchor,
                };
                Request::single(
                    ChangeKind::AddOnAdded,
                    timed(Action::Add(add), request.change_at),
                    request.replace_pending,
                )
            }
            Operation::RemoveAddOn { selector, request } => {
                leaving(ChangeKind::AddOnRemoved, Action::Remove(selector.clone()), request)
            }
            Operation::End(request) => leaving(ChangeKind::SubscriptionEnded, Action::End, request),
            Operation::Order(order) => Order::clone(order).into(),
            Operation::Swap(request) => request.to_request(catalog, subscription, now)?,
        };
        if self.keeps_pending() {
            if request.replaces_pending && request.order.policies.kind != ChangeKind::SubscriptionEnded {
                return Err(keeps_and_replaces());
            }
            (request.order.is_pending, request.order.keep_pending) = (false, true);
        }
        request.order.hold = self.hold.is_some();
        Ok(request)
    }
}

pub(crate) fn keeps_and_replaces() -> Refusal {
    Refusal::invalid("/keep_pending", "keep_pending disagrees with replace_pending")
}
