//! The request for an order.

use planshift_macros::request;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::actions::OrderAction;
use crate::{
    compat::{
        command::{Command, Operation},
        zuora::change_plan::ActionChangePlan,
    },
    engine::{Action, ChangeAt, Metadata, Moment, Order, ProrationBehavior, Refusal, Rounding, Timing, keywords},
    wire::json::parse_object,
};

/// Actions that take effect at one instant, all or none. With no timing, it waits if any of its actions would. A period
/// is that of the rate plan which the first action names.
#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"actions": [{"type": "change", "plan_id": "pro", "quantity": 3}]})))]
pub(crate) struct OrderRequest {
    #[schema(value_type = Vec<RequestedAction>, min_items = 1, max_items = 50)]
    actions: Actions,
    change_at: Option<ChangeAt>,
    /// May go back to the start of the current period, but not before the last change.
    effective_date: Option<Moment>,
    /// The first period end on or after this date.
    not_before: Option<Moment>,
    /// Default `create_prorations`.
    proration_behavior: Option<ProrationBehavior>,
    /// Default `half_up`.
    round: Option<Rounding>,
    pub metadata: Option<Metadata>,
    /// From a dry run of this same request: commits exactly its amounts and dates, or fails as `quote_stale`.
    pub quote: Option<String>,
    /// Holds an order that would take effect now until it is confirmed. It may be added to a quoted request.
    pub hold: Option<bool>,
    /// Withdraws nothing from the changes that wait.
    #[serde(skip_serializing_if = "Option::is_none")]
    keep_pending: Option<bool>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Actions {
    /// Kept as text until each one's `type` is known: serde cannot read a number exactly inside a tagged enum.
    Sent(Vec<Box<RawValue>>),
    Restated(Vec<OrderAction>),
}

impl<'de> Deserialize<'de> for Actions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::Sent)
    }
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum RequestedAction {
    Own(OrderAction),
    Zuora(ActionChangePlan),
}

keywords! {
    /// What an action does.
    enum ActionType {
        Change = "change",
        Add = "add",
        Remove = "remove",
        End = "end",
        SetTerms = "set_terms",
        Pause = "pause",
        Resume = "resume",
        SetPaid = "set_paid",
        PayOut = "pay_out",
        ChangePlan = "ChangePlan",
    }
}

impl RequestedAction {
    fn parse(text: &str) -> Result<Self, Refusal> {
        #[derive(Deserialize)]
        struct Typed {
            r#type: ActionType,
        }
        Ok(Self::Own(match parse_object::<Typed>(text)?.r#type {
            ActionType::Change => OrderAction::Change(parse_object(text)?),
            ActionType::Add => OrderAction::Add(parse_object(text)?),
            ActionType::Remove => OrderAction::Remove(parse_object(text)?),
            ActionType::End => OrderAction::End(parse_object(text)?),
            ActionType::SetTerms => OrderAction::SetTerms(parse_object(text)?),
            ActionType::Pause => OrderAction::Pause(parse_object(text)?),
            ActionType::Resume => OrderAction::Resume(parse_object(text)?),
            ActionType::SetPaid => OrderAction::SetPaid(parse_object(text)?),
            ActionType::PayOut => OrderAction::PayOut(parse_object(text)?),
            ActionType::ChangePlan => return parse_object(text).map(Self::Zuora),
        }))
    }

    /// The action, and any timing that it states.
    fn translate(self) -> Result<(Action, Timing), Refusal> {
        match self {
            Self::Own(action) => Ok((action.try_into()?, Timing::ByGrade)),
            Self::Zuora(action) => action.translate(),
        }
    }
}

impl OrderRequest {
    /// An order, spelled out again.
    pub fn restate(order: &Order) -> Self {
        let (change_at, effective_date) = order.timing.stated();
        Self {
            actions: Actions::Restated(order.actions.iter().cloned().map(OrderAction::from).collect()),
            change_at,
            effective_date,
            not_before: order.not_before,
            proration_behavior: Some(order.proration),
            round: order.round,
            metadata: None,
            quote: None,
            hold: None,
            keep_pending: None,
        }
    }

    pub fn to_order(&self) -> Result<Order, Refusal> {
        let sent = if let Actions::Sent(sent) = &self.actions { &sent[..] } else { &[] };
        let mut order = Order::new(Vec::with_capacity(sent.len()));
        order.timing = Timing::agreed(self.change_at, None, self.effective_date)?;
        for (index, text) in sent.iter().enumerate() {
            let read = RequestedAction::parse(text.get()).and_then(RequestedAction::translate);
            let (action, timing) = read.map_err(|refusal| refusal.under(&format!("/actions/{index}")))?;
            if order.timing == Timing::ByGrade {
                order.timing = timing;
            } else if ![Timing::ByGrade, order.timing].contains(&timing) {
                return Err(Refusal::invalid(&format!("/actions/{index}"), "its timing disagrees with the order's"));
            }
            order.actions.push(action);
        }
        (order.not_before, order.round) = (self.not_before, self.round);
        order.proration = self.proration_behavior.unwrap_or(order.proration);
        order.check()?;
        Ok(order)
    }

    pub fn into_command(self) -> Result<Command, Refusal> {
        let command = Command::new(Operation::Order(Box::new(self.to_order()?)), self.metadata, self.quote);
        Ok(command.holding(self.hold).keeping_pending(self.keep_pending))
    }
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"metadata": {"payment": "pi_3141"}})))]
pub(crate) struct Confirmation {
    /// Added to the record's own.
    pub metadata: Option<Metadata>,
}
