//! What a batch was asked to do, and to which subscriptions.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::engine::{Action, BillingPeriod, ChangeRequest, Currency, Id, Instant, Label, Metadata, Order, Selector};

/// Which subscriptions a batch takes: those that meet every condition given.
#[request]
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema)]
pub(crate) struct BatchFilter {
    /// The base plan; or any rate plan, when the change, or the order's first action, has a selector.
    pub plan_id: Option<Id>,
    pub currency: Option<Currency>,
    pub billing_period: Option<BillingPeriod>,
    #[schema(minimum = 0, maximum = 1000)]
    pub billing_period_count: Option<i16>,
    /// An id that does not exist is reported as a refusal.
    #[serde(alias = "ids")]
    pub subscription_ids: Option<Vec<Id>>,
    /// Subscriptions to leave out, even if they are listed.
    pub exclude_ids: Option<Vec<Id>>,
}

/// What is done to each subscription. Once the batch is stored, its plans are named by id.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum Instruction {
    Change { target: Label, request: Box<ChangeRequest>, keep_pending: bool },
    Order(Order),
}

#[derive(Clone, Debug)]
pub(crate) struct BatchOrder {
    pub id: Uuid,
    /// Without its `subscription_ids`, once it is stored.
    pub filter: BatchFilter,
    pub listed_ids: Option<i32>,
    pub instruction: Instruction,
    pub metadata: Metadata,
    pub created_at: Instant,
    pub created_by: Label,
    /// On a retry, the first batch of its line.
    pub retry_of: Option<Uuid>,
}

impl BatchOrder {
    /// The batch that this one retries, or else itself.
    pub fn first_try(&self) -> Uuid {
        self.retry_of.unwrap_or(self.id)
    }

    /// Whether the filter looks at add-ons as well as at the base plan.
    pub fn reaches_add_ons(&self) -> bool {
        let selector = match &self.instruction {
            Instruction::Change { request, .. } => Some(&request.selector),
            Instruction::Order(order) => order.actions.first().and_then(Action::selector),
        };
        selector.is_some_and(|selector| *selector != Selector::default())
    }

    /// Whether the filter is judged when the order would take effect, rather than now.
    pub fn looks_ahead(&self) -> bool {
        matches!(self.instruction, Instruction::Order(_))
    }

    /// The one plan that a `change` moves to.
    pub fn target(&self) -> Option<&Label> {
        match &self.instruction {
            Instruction::Change { target, .. } => Some(target),
            Instruction::Order(_) => None,
        }
    }
}

impl Instruction {
    /// The plans that it names.
    pub fn plans(&self) -> Vec<&str> {
        match self {
            Self::Change { target, .. } => vec![target],
            Self::Order(order) => order.plans().map(|id| &**id).collect(),
        }
    }
}
