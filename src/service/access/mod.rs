//! Who is calling, what they may do, and the signatures that prove it.

mod caller;
mod signer;
mod tokens;

pub(crate) use caller::{Call, Caller, Precondition};
pub(crate) use signer::TOKEN_PREFIX;
pub(super) use signer::{Sealed, Signer};
