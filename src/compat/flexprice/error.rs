//! A failure.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::Code;

/// One body in the shapes of both clients: TypeScript reads `error`, and Python the fields beside it.
#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceError<'a> {
    pub code: &'a str,
    pub message: &'a str,
    pub http_status_code: u16,
    /// `planshift_code` is the code that the native API gives.
    pub details: BTreeMap<&'a str, Code>,
    pub success: bool,
    pub error: FlexpriceErrorMessage<'a>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceErrorMessage<'a> {
    pub message: &'a str,
    pub internal_error: Option<&'a str>,
}
