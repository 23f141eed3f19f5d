//! Customer tokens.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::engine::{Instant, keywords};

keywords! {
    /// `preview`: it reads and previews. `hold`: it also makes changes, but what costs money now must be held.
    /// `commit`: it makes them outright.
    pub(crate) enum TokenAccess {
        Preview = "preview",
        Hold = "hold",
        Commit = "commit",
    }
}

#[request]
#[derive(Deserialize, ToSchema)]
#[schema(examples(json!({"expires_in": 900})))]
pub(crate) struct NewToken {
    /// Seconds. Default 3,600.
    #[schema(minimum = 1, maximum = 3600)]
    pub expires_in: Option<i64>,
    /// Default `commit`.
    pub access: Option<TokenAccess>,
    /// Whether it may end the subscription at the period's end, and cancel that. Default false.
    pub may_end: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Token {
    pub token: String,
    pub expires_at: Instant,
    pub access: TokenAccess,
    pub may_end: bool,
}
