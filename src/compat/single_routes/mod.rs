//! The routes that each make one kind of change, and share one slot for a change that waits.

mod add_ons_and_end;
mod change;

pub(crate) use add_ons_and_end::{AddAddOnRequest, EndRequest, RemoveAddOnRequest};
pub(crate) use change::DtoSubscriptionChangeRequest;
