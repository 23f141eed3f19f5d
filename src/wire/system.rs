//! Health, the caller's identity, and the test clock.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::access::TokenAccess;
use crate::engine::{Id, Instant, Label, keywords};

#[derive(Serialize, ToSchema)]
pub(crate) struct Health {
    #[schema(examples("ok"))]
    pub status: &'static str,
}

keywords! {
    /// What a caller may do.
    pub(crate) enum Role {
        Admin = "admin",
        Viewer = "viewer",
        Customer = "customer",
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Identity {
    /// As records name the caller.
    pub name: Label,
    pub role: Role,
    /// These three are a customer token's, and null for a key.
    pub subscription_id: Option<Id>,
    pub access: Option<TokenAccess>,
    pub may_end: Option<bool>,
    /// The service's clock.
    pub now: Instant,
}

#[request]
#[derive(Deserialize, Serialize, ToSchema)]
pub(crate) struct TestClock {
    pub now: Instant,
}
