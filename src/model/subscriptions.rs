//! A subscription with what the service keeps beside it.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::engine::{Id, Instant, Label, Metadata, Status, Subscription};

#[derive(Clone, Debug)]
pub(crate) struct StoredSubscription {
    pub subscription: Subscription,
    pub customer_id: Option<Label>,
    pub metadata: Metadata,
    pub created_at: Instant,
    /// How often the row has been written.
    pub stamp: i64,
    pub bills_issued: i64,
    /// On a subscription that has not been written since the upgrade from format 1: when that was.
    pub bills_from: Option<Instant>,
}

impl StoredSubscription {
    pub fn new(
        subscription: Subscription,
        customer_id: Option<Label>,
        metadata: Metadata,
        created_at: Instant,
    ) -> Self {
        Self { subscription, customer_id, metadata, created_at, stamp: 0, bills_issued: 0, bills_from: None }
    }
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct SubscriptionFilter {
    pub customer_id: Option<Label>,
    /// The start of a subscription's id or of a customer's.
    pub search: Option<Label>,
    /// Any part of a subscription's id or of a customer's, in any letter case.
    pub contains: Option<Label>,
    /// The base plan, as of now.
    pub plan_id: Option<Id>,
    /// As of now.
    pub status: Option<Status>,
}
